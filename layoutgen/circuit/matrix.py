"""The coupling matrix of any number of ports and resonators, in the admittance form and with e^{+jωt}."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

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

    @property
    def order(self) -> int:
        return len(self.nodes) - self.ports

    @property
    def loss(self) -> float:
        """What a resonator's loss adds to s."""
        return 1 / (self.unloaded_q * self.fractional_bandwidth)

    @property
    def reading_order(self) -> list[int]:
        """The nodes as people list them: a filter's load comes last."""
        return [0, *range(2, len(self.nodes)), 1] if self.ports == 2 else list(range(len(self.nodes)))

    def name(self, row: int, column: int) -> str:
        return "-".join(self.nodes[k] for k in sorted((row, column), key=self.reading_order.index))

    def couplings(self, least: float = 5e-5) -> dict[str, float]:
        """The entries that are not zero, by name: the couplings, then the resonators' own tunings."""
        order = self.reading_order
        pairs = [(a, b) for k, a in enumerate(order) for b in order[k + 1 :]] + [(a, a) for a in order]
        return {self.name(*pair): float(self.values[pair]) for pair in pairs if abs(self.values[pair]) >= least}

    def lowpass(self, hertz: Floats) -> Floats:
        return lowpass(hertz, self.centre_hz, self.fractional_bandwidth)

    def hertz(self, omega: Floats) -> Floats:
        """The inverse of `lowpass`."""
        half = omega * self.fractional_bandwidth / 2
        return self.centre_hz * (half + np.sqrt(1 + half**2))

    def rescaled(self, fractional_bandwidth: float) -> "CouplingMatrix":
        """The same network, normalised to another bandwidth."""
        factors = np.ones(len(self.nodes))
        factors[self.ports :] = np.sqrt(self.fractional_bandwidth / fractional_bandwidth)
        return replace(self, values=self.values * np.outer(factors, factors), fractional_bandwidth=fractional_bandwidth)

    def recentred(self, centre_hz: float) -> "CouplingMatrix":
        """A matrix about another centre, with the same value and slope at this one's."""
        here, p = np.array(self.centre_hz), self.ports
        slope = (here / centre_hz + centre_hz / here) / 2
        values = self.rescaled(self.fractional_bandwidth / slope).values
        values[p:, p:] -= lowpass(here, centre_hz, self.fractional_bandwidth) * np.eye(self.order)
        return replace(self, values=values, centre_hz=centre_hz, unloaded_q=float(self.unloaded_q / slope))

    def s(self, hertz: Floats) -> Complexes:
        """The 50 ohm S-matrices, shaped (frequency, port, port)."""
        return scattering(self.values, self.ports, 1j * self.lowpass(hertz)[:, None] + self.loss)

    def admittance(self, hertz: Floats) -> Complexes:
        """Y = j·Mpp + Mpr·(s·I + j·Mrr)⁻¹·Mprᵀ, normalised to 50 ohm and shaped (frequency, port, port)."""
        p = self.ports
        s = 1j * self.lowpass(hertz) + self.loss
        resonators = s[:, None, None] * np.eye(self.order) + 1j * self.values[p:, p:]
        y: Complexes = 1j * self.values[:p, :p] + self.values[:p, p:] @ np.linalg.solve(
            resonators, self.values[None, p:, :p]
        )
        return y


def voltages(values: Floats | Complexes, ports: int, s: Complexes) -> Complexes:
    """Each node's voltage for a unit current into each loaded port, shaped (..., frequency, node, port).

    `s` is a column, with a row for each frequency. `values` may be a batch, and holds any loss of its own as −j.
    """
    size = values.shape[-1]
    diagonal = np.ones((len(s), size), dtype=complex)
    diagonal[:, ports:] = s
    system = 1j * values + diagonal[:, :, None] * np.eye(size)
    return np.asarray(np.linalg.solve(system, np.eye(size, ports, dtype=complex)))


def scattering(values: Floats | Complexes, ports: int, s: Complexes) -> Complexes:
    result: Complexes = 2 * voltages(values, ports, s)[..., :ports, :] - np.eye(ports)
    return result


def numbered(ports: Sequence[str], order: int) -> tuple[str, ...]:
    return (*ports, *(str(k + 1) for k in range(order)))


def from_couplings(
    ports: Sequence[str],
    order: int,
    couplings: Mapping[str, float],
    centre_hz: float,
    fractional_bandwidth: float,
    unloaded_q: float = np.inf,
) -> CouplingMatrix:
    """A matrix from entries named like "S-1" and "1-2". The resonators are numbered from 1."""
    nodes = numbered(ports, order)
    values = np.zeros((len(nodes), len(nodes)))
    for pair, value in couplings.items():
        row, column = (nodes.index(node) for node in pair.split("-"))
        values[row, column] = values[column, row] = value
    return CouplingMatrix(nodes, len(ports), values, centre_hz, fractional_bandwidth, unloaded_q)


def in_parallel(matrices: Sequence[CouplingMatrix]) -> CouplingMatrix:
    """Networks across the same ports as one, about the middle of their centres. All have the same bandwidth."""
    first, centre = matrices[0], float(np.exp(np.mean([np.log(each.centre_hz) for each in matrices])))
    p, parts = first.ports, [each.recentred(centre) for each in matrices]
    nodes = numbered(first.nodes[:p], sum(each.order for each in parts))
    values, start = np.zeros((len(nodes), len(nodes))), p
    for each in parts:
        own = np.r_[:p, start : start + each.order]
        values[np.ix_(own, own)] += each.values
        start += each.order
    return replace(parts[0], nodes=nodes, values=values)


def equivalent_matrix(
    admittance: Callable[[Floats], Complexes], ports: Sequence[str], centre_hz: float, fractional_bandwidth: float
) -> CouplingMatrix:
    """The matrix with a resonator for each port whose Y has this one's value and slope at the centre.

    Y⁻¹ = P⁻ᵀ·(s + jM)·P⁻¹ is a straight line in Ω, and its slope gives the symmetric block of port couplings P.
    """
    hertz, count = centre_hz * np.array([0.999, 1, 1.001]), len(ports)
    low, middle, high = np.linalg.inv(admittance(hertz))
    slopes, modes = np.linalg.eigh((high - low).imag / np.ptp(lowpass(hertz, centre_hz, fractional_bandwidth)))
    feeds = modes / np.sqrt(np.abs(slopes)) @ modes.T
    inner = feeds @ middle @ feeds
    values = np.block([[np.zeros((count, count)), feeds], [feeds, inner.imag]])
    q = count / (fractional_bandwidth * max(np.trace(inner.real), 1e-12))
    return CouplingMatrix(numbered(ports, count), count, values, centre_hz, fractional_bandwidth, float(q))


def lowpass(hertz: Floats, centre_hz: float, fractional_bandwidth: float) -> Floats:
    """Ω = (f/f0 − f0/f)/FBW."""
    return (hertz / centre_hz - centre_hz / hertz) / fractional_bandwidth
