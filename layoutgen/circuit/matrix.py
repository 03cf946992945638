"""The coupling matrix of any number of ports and resonators, in the admittance form and with e^{+jωt}."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from layoutgen.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class CouplingMatrix:
    """A real symmetric matrix over `nodes`, of which the first `ports` are ports and the rest resonators.

    A positive entry on a resonator's diagonal tunes it below the centre.
    """

    nodes: tuple[str, ...]
    ports: int
    values: Floats
    centre_hz: float
    fractional_bandwidth: float
    unloaded_q: float = np.inf

    def __getitem__(self, pair: str) -> float:
        """The coupling named like "S-1"."""
        row, column = (self.nodes.index(node) for node in pair.split("-"))
        return float(self.values[row, column])

    def admittance(self, hertz: Floats) -> Complexes:
        """Y = j·Mpp + Mpr·(s·I + j·Mrr)⁻¹·Mprᵀ, normalised to 50 ohm and shaped (frequency, port, port)."""
        p = self.ports
        s = 1j * lowpass(hertz, self.centre_hz, self.fractional_bandwidth)
        s = s + 1 / (self.unloaded_q * self.fractional_bandwidth)
        resonators = s[:, None, None] * np.eye(len(self.nodes) - p) + 1j * self.values[p:, p:]
        y: Complexes = 1j * self.values[:p, :p] + self.values[:p, p:] @ np.linalg.solve(
            resonators, self.values[None, p:, :p]
        )
        return y


def from_couplings(
    ports: Sequence[str],
    order: int,
    couplings: Mapping[str, float],
    centre_hz: float,
    fractional_bandwidth: float,
    unloaded_q: float = np.inf,
) -> CouplingMatrix:
    """A matrix from entries named like "S-1" and "1-2". The resonators are numbered from 1."""
    nodes = (*ports, *(str(k + 1) for k in range(order)))
    values = np.zeros((len(nodes), len(nodes)))
    for pair, value in couplings.items():
        row, column = (nodes.index(node) for node in pair.split("-"))
        values[row, column] = values[column, row] = value
    return CouplingMatrix(nodes, len(ports), values, centre_hz, fractional_bandwidth, unloaded_q)


def lowpass(hertz: Floats, centre_hz: float, fractional_bandwidth: float) -> Floats:
    """Ω = (f/f0 − f0/f)/FBW."""
    return (hertz / centre_hz - centre_hz / hertz) / fractional_bandwidth
