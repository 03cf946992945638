"""The all-pole second-order shunt network, S–1–2–L, in closed form (L. Zhao, CUHK, 2014, section 2.2.1).

A line at each antenna makes their mutual admittance imaginary, the resonators cancel it, and a stub matches each radio.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.algebra import y_from_s
from layoutgen.circuit.matrix import CouplingMatrix, from_couplings
from layoutgen.synthesis.matching import Section, single_stub

FRACTIONAL_BANDWIDTH = 0.1  # only the matrix's scale: a physical coupling coefficient is this times its entry


@dataclass(frozen=True)
class AllPole:
    """A circuit that decouples and matches the antennas exactly at its centre frequency."""

    antenna_lines_degrees: tuple[float, float]
    matrix: CouplingMatrix
    matching: tuple[Section, Section]


def synthesise(antennas: Complexes, centre_hz: float, largest_coupling: float) -> list[AllPole]:
    """A circuit for each choice of lines, and so for both signs of coupling. `antennas` is S at the centre."""
    circuits = []
    for lines in nulling_lines(antennas):
        y = behind_lines(antennas, np.array(lines))
        matrix = cancelling_matrix(y, largest_coupling / FRACTIONAL_BANDWIDTH, centre_hz)
        first, second = np.diag(y + matrix.admittance(np.array([centre_hz]))[0])
        circuits.append(AllPole(lines, matrix, (single_stub(first), single_stub(second))))
    return circuits


def behind_lines(antennas: Complexes, degrees: Floats) -> Complexes:
    """The antennas' admittance through a 50 ohm line at each; the last axis of `degrees` runs over the two."""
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


def cancelling_matrix(y: Complexes, pole: float, centre_hz: float) -> CouplingMatrix:
    """The matrix with poles at ±`pole` that cancels Im Y21, and Im Y11 and Im Y22 too where their signs differ."""
    gamma = -(pole**2) * y[1, 0].imag
    c = d = 1.0
    if y[0, 0].imag * y[1, 1].imag < 0:
        difference, product = -2 * pole**2 * y[0, 0].imag / abs(gamma), -y[0, 0].imag / y[1, 1].imag
        c = (np.sqrt(difference**2 + 4 * product) - difference) / 2
        d = c + difference
    return in_line_matrix(gamma, pole, c, d, centre_hz)


def in_line_matrix(gamma: float, pole: float, c: float, d: float, centre_hz: float) -> CouplingMatrix:
    """The thesis's equation (2.23), with m12 negated to agree with its (2.22) and with `CouplingMatrix`."""
    source = np.sqrt(abs(gamma) * (c + d) / (2 * pole))
    detuning = pole * (c - d) / (c + d)
    couplings = {
        "S-1": source,
        "2-L": source / np.sqrt(c * d),
        "1-2": -np.sign(gamma) * 2 * pole * np.sqrt(c * d) / (c + d),
        "1-1": detuning,
        "2-2": -detuning,
    }
    return from_couplings(("S", "L"), 2, couplings, centre_hz, FRACTIONAL_BANDWIDTH)
