"""The shunt network for three antennas: three resonators, each coupled to both others (L. Zhao, CUHK, 2014, 2.5)."""

from collections.abc import Sequence

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.matrix import CouplingMatrix, from_couplings
from layoutgen.synthesis.optimisers import descend_many
from layoutgen.synthesis.shunt import FRACTIONAL_BANDWIDTH, Circuit, behind_lines, circuits_behind

PORTS = ("P1", "P2", "P3")
OPPOSITE = ([1, 0, 0], [2, 2, 1])  # the pair that each antenna is not in
WEAKEST = 1e-3  # a pair that couples less would ask its opposite port for an endless coupling


def ring_matrix(port_couplings: Sequence[float], mutual: float, centre_hz: float) -> CouplingMatrix:
    """At its centre, Y between two ports is −j times the product of their couplings, over twice `mutual`."""
    feeds = {f"{port}-{k}": value for k, (port, value) in enumerate(zip(PORTS, port_couplings, strict=True), 1)}
    ring = dict.fromkeys(("1-2", "2-3", "1-3"), mutual)
    return from_couplings(PORTS, 3, feeds | ring, centre_hz, FRACTIONAL_BANDWIDTH)


def nulling_lines(antennas: Complexes) -> list[tuple[float, ...]]:
    """Three lengths that make all three mutual admittances imaginary, or as nearly as any do. Shortest first."""

    def conductances(points: Floats) -> Floats:
        return behind_lines(antennas, 360 * points - 90)[:, *OPPOSITE].real

    equal = np.linspace(0.3, 0.7, 4)[:, None] * np.ones(3)
    starts = np.vstack([equal, np.random.default_rng(0).uniform(0.25, 0.75, (20, 3))])
    points, costs = descend_many(conductances, starts, [(25, len(starts))])
    roots = (360 * points[costs < costs[0] + 1e-8] - 90) % 180
    roots = roots[np.unique(roots.round(), axis=0, return_index=True)[1]]
    return sorted(map(tuple, roots.tolist()), key=sum)


def cancelling_matrix(y: Complexes, mutual: float, centre_hz: float) -> CouplingMatrix:
    """Three port couplings cancel three unequal pairs, and the sign of the ring follows that of their product."""
    pairs = y[*OPPOSITE].imag
    pairs = np.where(np.abs(pairs) < WEAKEST, WEAKEST, pairs)
    mutual = float(np.copysign(mutual, pairs.prod()))
    products = 2 * mutual * pairs
    return ring_matrix((np.sqrt(products.prod()) / products).tolist(), mutual, centre_hz)


def synthesise(antennas: Complexes, centre_hz: float, largest_coupling: float) -> list[Circuit]:
    """A circuit for each choice of lines. `antennas` is S at the centre."""
    return circuits_behind(antennas, nulling_lines(antennas), cancelling_matrix, largest_coupling, centre_hz)
