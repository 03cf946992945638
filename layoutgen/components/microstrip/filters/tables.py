"""The tables of printed resonators, as stored and as read at one frequency. They are never extrapolated."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.components.curve import Curve, at_frequency
from layoutgen.components.microstrip.filters.families import (
    LENGTH_RANGE,
    SIZE_RANGE,
    FeedKind,
    Pairing,
    Proportions,
    Style,
    Width,
    proportions,
)
from layoutgen.components.store import StoredTable
from layoutgen.geometry.process import Process
from layoutgen.inputs.dimension_table import DimensionTable
from layoutgen.inputs.stackup import StoredStackup
from layoutgen.model.empirical import sampled

WEAK = 0.002  # couplings interpolate as logarithms above this, and linearly through a change of sign below it


class Resonator(StoredTable):
    """One style at one frequency. `pull` is the relative shift of its resonance that a feed causes."""

    size_mm: float
    unloaded_q: float
    k_by_gap: dict[Pairing, list[float]]
    external_q: dict[FeedKind, list[float]]
    pull: dict[FeedKind, list[float]]


class Row(StoredTable):
    hertz: float
    styles: dict[Style, Resonator]


class ResonatorTables(StoredTable):
    """Feeds are tabulated at `feed_positions`. A mirror-image pair's k is negative if it is electric.

    Format 1 was for copper of no thickness, and format 2 is for the board as made.
    """

    format: Literal[1, 2] = 2
    evidence: Literal["full-wave"] = "full-wave"
    stackup: StoredStackup
    least_width_mm: float
    gaps_mm: list[float]
    rows: tuple[Row, ...] = ()


def feed_positions(kind: FeedKind, sizes: Proportions, size_mm: float, gaps_mm: list[float]) -> Floats:
    """From the weakest tap or the strongest coupled feed, as `Feed.draw` measures them."""
    half = sizes.strip_mm / 2
    if kind == "coupled":
        return np.geomspace(gaps_mm[0], np.sqrt(gaps_mm[-3] * gaps_mm[-2]), 3)
    if kind == "back tap":
        return np.geomspace(0.2, 1, 3) * (size_mm / 2 - half)
    if not sizes.family.size:
        return np.geomspace(half, max(0.3 * sizes.family.lengthening[0] * size_mm, 2.5 * half), 4)
    return np.linspace(half, max(0.42 * size_mm, 2.5 * half), 3)


@dataclass(frozen=True, eq=False)
class Resonators:
    """One style's tables at one frequency."""

    hertz: float
    sizes: Proportions
    size_mm: float
    unloaded_q: float
    squashed_k: dict[Pairing, Curve]
    log_external_q: dict[FeedKind, Curve]
    pull: dict[FeedKind, Curve]

    def k(self, pairing: Pairing, gap_mm: Floats | float) -> Floats:
        """Positive, for as long as it has the sign of the closest pair's."""
        curve = self.squashed_k[pairing]
        return np.asarray(WEAK * np.sinh(curve(gap_mm)) * np.sign(curve.y[0]))

    def k_range(self, pairing: Pairing) -> tuple[float, float]:
        """The weakest and the strongest coupling that has the sign of the closest pair's."""
        values = self.k(pairing, self.squashed_k[pairing].x)
        return float(max(values.min(), WEAK / 10)), float(values[0])

    def label(self, of: Pairing | FeedKind | None) -> str:
        """What a table calls the dimension of a coupling or a feed, or else the one that sets the frequency."""
        family = self.sizes.family
        if of in family.pairings:
            return f"{of} gap" if len(family.pairings) > 1 else "gap"
        return "feed gap" if of == "coupled" else of or family.size or family.trim

    def curves(self) -> dict[str, DimensionTable]:
        """As a user's own tables give them. The frequency is solved at one size, and scaled by the strip's length."""
        found, family = [], self.sizes.family
        for pairing, gaps in self.squashed_k.items():
            span = gaps.x[0], self.gap_for(pairing, 0)
            found.append(sampled(self.label(pairing), "k", span, partial(self.k, pairing)))
        for kind, curve in self.log_external_q.items():
            found.append(sampled(self.label(kind), "external Q", curve.x.tolist(), partial(_exp_of, curve)))
        sizes = self.size_mm * np.array((1 - SIZE_RANGE, 1 + SIZE_RANGE) if family.size else LENGTH_RANGE)
        per_mm = family.lengthening[0] / self.sizes.half_wave_mm
        found.append(
            sampled(
                self.label(None),
                "frequency",
                sizes.tolist(),
                lambda mm: self.hertz / (1 + per_mm * (mm - self.size_mm)),
            )
        )
        return {each.dimension: each for each in found}

    def gap_for(self, pairing: Pairing, k: float) -> float:
        """For a coupling of this size, or the nearest that the table holds."""
        curve = self.squashed_k[pairing]
        wanted = np.arcsinh(np.clip(abs(k), *self.k_range(pairing)) / WEAK) * np.sign(curve.y[0])
        return curve.where(float(np.clip(wanted, curve.y.min() + 1e-9, curve.y.max() - 1e-9)))


def _exp_of(curve: Curve, mm: Floats) -> Floats:
    return np.exp(curve(mm))


def look_up_resonators(
    tables: ResonatorTables, process: Process, style: Style, hertz: float, width: Width = "usual"
) -> Resonators:
    known, rows = [row.hertz for row in tables.rows], [row.styles[style] for row in tables.rows]
    across, sizes = partial(at_frequency, known, hertz), proportions(process, hertz, style, width)
    rough = [proportions(process, at, style, width).rough_size_mm for at in known]
    size = sizes.rough_size_mm * float(across(np.divide([row.size_mm for row in rows], rough)))
    places = {kind: feed_positions(kind, sizes, size, tables.gaps_mm) for kind in rows[0].external_q}
    return Resonators(
        hertz,
        sizes,
        size,
        float(np.exp(np.interp(np.log(hertz), np.log(known), np.log([row.unloaded_q for row in rows])))),
        {
            name: Curve(
                "gap", tables.gaps_mm, across([np.arcsinh(np.divide(row.k_by_gap[name], WEAK)) for row in rows])
            )
            for name in rows[0].k_by_gap
        },
        {kind: Curve(kind, x, across([np.log(row.external_q[kind]) for row in rows])) for kind, x in places.items()},
        {kind: Curve(kind, x, across([row.pull[kind] for row in rows])) for kind, x in places.items()},
    )
