"""The one-fits-all module in closed form (L. Zhao, CUHK, 2014, section 2.3.2).

    port ── C3 ── line θ1 ──┬── C2 ──┬── line θ1 ── C3 ── port
                         L1 ∥ C1   L1 ∥ C1

The chip holds L1, C1 and C2, and is fixed for a band. C3, or an inductor, and θ1 adapt it to each pair.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.algebra import chain_from_s
from layoutgen.circuit.chain import Chain
from layoutgen.circuit.lumped import NANO, PICO, Elements
from layoutgen.circuit.matrix import CouplingMatrix, from_couplings
from layoutgen.circuit.response import REFERENCE_OHM
from layoutgen.synthesis.matching import Section, single_stub
from layoutgen.synthesis.shunt import FRACTIONAL_BANDWIDTH, behind_lines, nulling_lines

INDUCTOR_OHM = 64.65  # L1's reactance at the centre: 4.2 nH at 2.45 GHz
STANDARD_COUPLING = 15.0  # makes C2 six times C1


@dataclass(frozen=True)
class Setting:
    """What adapts a chip to a pair at its centre frequency. `reactance` and `mutual`, Im Y21, are normalised."""

    antenna_lines_degrees: tuple[float, float]
    mutual: float
    reactance: float
    line_degrees: float
    matching: tuple[Section, Section]


def standard_matrix(centre_hz: float) -> CouplingMatrix:
    """Two resonators whose even mode lies at the centre, and whose odd mode lies far below it."""
    couplings = {"1-2": -STANDARD_COUPLING, "1-1": STANDARD_COUPLING, "2-2": STANDARD_COUPLING}
    return from_couplings(("S", "L"), 2, couplings, centre_hz, FRACTIONAL_BANDWIDTH)


def elements_of(matrix: CouplingMatrix, inductor_ohm: float = INDUCTOR_OHM) -> Elements:
    """The chip with the susceptances and the susceptance slope that two equal resonators have at their centre."""
    omega, own = 2 * np.pi * matrix.centre_hz, matrix["1-1"] * matrix.fractional_bandwidth
    slope = 1 / inductor_ohm / (1 - own / 2)
    across = abs(matrix["1-2"]) * matrix.fractional_bandwidth * slope
    to_ground = own * slope + 1 / inductor_ohm - across
    return Elements(inductor_ohm / omega / NANO, to_ground / omega / PICO, across / omega / PICO)


def matrix_of(elements: Elements, centre_hz: float, feeds: Sequence[Chain]) -> CouplingMatrix:
    """Exact at the centre for a lossless chip behind these two-ports, each of which is an inverter between two stubs.

    The lead in series with C2 is left to the feeds.
    """
    omega = 2 * np.pi * centre_hz * REFERENCE_OHM
    inductive, across = REFERENCE_OHM**2 / (omega * elements.l1_nh * NANO), omega * elements.c2_pf * PICO
    capacitive = omega * elements.c1_pf * PICO + across
    scale = FRACTIONAL_BANDWIDTH * (capacitive + inductive) / 2
    couplings = {"1-2": -across / scale}
    for port, node, feed in zip("SL", "12", feeds, strict=True):
        a, b, d = (complex(np.asarray(each).item()) for each in (feed.a, feed.b, feed.d))
        couplings[f"{port}-{port}"], couplings[f"{port}-{node}"] = (d / b).imag, 1 / abs(b) / np.sqrt(scale)
        couplings[f"{node}-{node}"] = (capacitive - inductive + (a / b).imag) / scale
    q = (elements.loss_ohm or np.inf) / REFERENCE_OHM * scale / FRACTIONAL_BANDWIDTH
    return from_couplings(("S", "L"), 2, couplings, centre_hz, FRACTIONAL_BANDWIDTH, q)


def couplings(chip: Complexes, reactance: float) -> list[tuple[float, float]]:
    """Each θ1 under 180° at which Im Y11 = 0, and Im Y21 there. The two have opposite signs. `chip` is its S."""
    core = Chain(*chain_from_s(chip).ravel())

    def whole(degrees: Floats) -> Chain:
        cos, sin = np.cos(np.radians(degrees)), 1j * np.sin(np.radians(degrees))
        part, line = Chain(b=1j * reactance), Chain(cos, sin, sin, cos)
        return part @ line @ core @ line @ part

    grid = np.linspace(0, 180, 181)
    changes = np.flatnonzero(np.diff(np.asarray(whole(grid).d).real > 0))
    roots = [brentq(lambda degrees: np.real(whole(degrees).d), grid[k], grid[k + 1]) for k in changes]
    return [(float(root), complex(-1 / whole(root).b).imag) for root in roots]


def reach(chip: Complexes, reactances: Floats, sign: float) -> Floats:
    """A row for each reactance: θ1 and abs(Im Y21), on the branch where Im Y21 has this sign."""
    rows = [max(couplings(chip, reactance), key=lambda root: sign * root[1]) for reactance in reactances]
    return np.abs(rows)


def reactance_for(chip: Complexes, mutual: float, reactances: Floats) -> tuple[float, float]:
    """The series reactance and θ1 that give this Im Y21, or come nearest within the span of `reactances`."""

    def excess(reactance: float) -> float:
        return float(reach(chip, np.array([reactance]), np.sign(mutual))[0, 1] - abs(mutual))

    excesses = np.array([excess(each) for each in reactances])
    crossings = np.flatnonzero(np.diff(excesses > 0))
    found = reactances[np.argmin(np.abs(excesses))]
    if len(crossings):
        found = brentq(excess, *reactances[crossings[-1] : crossings[-1] + 2])
    return float(found), float(reach(chip, np.array([found]), np.sign(mutual))[0, 0])


def settings(chip: Complexes, antennas: Complexes, reactances: Floats) -> list[Setting]:
    """One for each choice of antenna lines, and so for both signs of coupling."""
    found = []
    for lines in nulling_lines(antennas):
        y = behind_lines(antennas, np.array(lines))
        mutual = -float(y[1, 0].imag)
        matching = single_stub(y[0, 0]), single_stub(y[1, 1])
        found.append(Setting(lines, mutual, *reactance_for(chip, mutual, reactances), matching))
    return found
