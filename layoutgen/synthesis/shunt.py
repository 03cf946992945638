"""What the shunt networks share: lines that make the antennas' mutual admittance imaginary, and the whole circuit."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.algebra import y_from_s
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.synthesis.matching import Section, single_stub

FRACTIONAL_BANDWIDTH = 0.1  # only the matrix's scale: a physical coupling coefficient is this times its entry


@dataclass(frozen=True)
class Step:
    """A line of another impedance, between an antenna's 50 ohm line and the network. Its impedance is normalised."""

    impedance: float
    degrees: float


@dataclass(frozen=True)
class Circuit:
    """Ideal lines, a matrix and stubs. Lengths are at the centre of the lowest band."""

    antenna_lines_degrees: tuple[float, ...]
    matrix: CouplingMatrix
    matching: tuple[Section, ...]
    step: Step | None = None

    @property
    def symmetric(self) -> bool:
        return bool(np.ptp(self.antenna_lines_degrees) < 0.5)


def with_stubs(lines: tuple[float, ...], y: Complexes, matrix: CouplingMatrix, centre_hz: float) -> Circuit:
    """`y` is the antennas' admittance behind the lines, which the matrix leaves diagonal."""
    left = np.diag(y + matrix.admittance(np.array([centre_hz]))[0])
    return Circuit(lines, matrix, tuple(map(single_stub, left)))


def circuits_behind(
    antennas: Complexes,
    choices: Iterable[tuple[float, ...]],
    cancelling: Callable[[Complexes, float, float], CouplingMatrix],
    largest_coupling: float,
    centre_hz: float,
) -> list[Circuit]:
    """One for each choice of lines. `cancelling` takes the admittance behind them, the largest entry and the centre."""
    behind = [(lines, behind_lines(antennas, np.array(lines))) for lines in choices]
    largest = largest_coupling / FRACTIONAL_BANDWIDTH
    return [with_stubs(lines, y, cancelling(y, largest, centre_hz), centre_hz) for lines, y in behind]


def behind_lines(antennas: Complexes, degrees: Floats) -> Complexes:
    """The antennas' admittance through a 50 ohm line at each; the last axis of `degrees` runs over them."""
    delay = np.exp(-1j * np.radians(degrees))
    return y_from_s(antennas * delay[..., :, None] * delay[..., None, :])


def nulling_lines(antennas: Complexes) -> list[tuple[float, float]]:
    """Pairs of lengths for which Re Y21 = 0: equal ones first, then some that differ.

    The thesis's θ = (arg S21 − 90°)/2 holds for matched antennas only, so the roots are found numerically.
    """
    found = []
    for difference in (0, -30, 30, -60, 60, 90):
        offsets = np.array([max(difference, 0), max(-difference, 0)])

        def conductance(shorter: Floats, offsets: Floats = offsets) -> Floats:
            return behind_lines(antennas, np.asarray(shorter)[..., None] + offsets)[..., 1, 0].real

        grid = np.linspace(0, 180, 61)
        for k in np.flatnonzero(np.diff(conductance(grid) > 0)):
            first, second = brentq(conductance, grid[k], grid[k + 1]) + offsets
            found.append((float(first), float(second)))
    return found
