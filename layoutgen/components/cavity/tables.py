"""The tables of coaxial cavities, as stored and as read at one frequency. They are never extrapolated."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.components.cavity import shapes
from layoutgen.components.cavity.shapes import Joint, Tap
from layoutgen.components.curve import Curve, at_frequency
from layoutgen.components.store import StoredTable
from layoutgen.geometry.housing import Sizes
from layoutgen.inputs.dimension_table import DimensionTable
from layoutgen.model.empirical import sampled

TABULATED_S_PER_M = 5.8e7


class Tapped(StoredTable):
    """The line from the connector to the matrix's port turns the phase by `phase` radians and delays by `periods`."""

    external_q: float
    pull: float
    phase: float
    periods: float


class Row(StoredTable):
    """One frequency, on the axes of `shapes`, with the screws at mid travel unless they are the axis.

    A tuning or a pull is the logarithm of a ratio of frequencies. k is negative if it is electric. Screws are tabulated
    at a joint's third position.
    """

    hertz: float
    unloaded_q: float
    tuning_by_gap: list[float]
    tuning_by_screw: list[float]
    k: dict[Joint, list[float]]
    pull: dict[Joint, list[float]]
    k_by_screw: dict[Joint, list[float]]
    taps: dict[Tap, list[Tapped]]


class CavityTables(StoredTable):
    format: Literal[1] = 1
    evidence: Literal["full-wave"] = "full-wave"
    wall_mm: float
    rim_mm: float
    rows: tuple[Row, ...] = ()

    def unloaded_q(self, hertz: float, conductivity_s_per_m: float) -> float:
        """NaN outside the tables."""
        known = np.log([(row.hertz, row.unloaded_q) for row in self.rows]).T
        q = np.exp(np.interp(np.log(hertz), known[0], known[1], left=np.nan, right=np.nan))
        return float(q * np.sqrt(conductivity_s_per_m / TABULATED_S_PER_M))


@dataclass(frozen=True, eq=False)
class Cavities:
    """The tables at one frequency. A tap gives the logarithm of the external Q, the pull, the phase and the periods."""

    hertz: float
    sizes: Sizes
    unloaded_q: float
    tuning_by_gap: Curve
    tuning_by_screw: Curve
    k: dict[Joint, Curve]
    pull: dict[Joint, Curve]
    k_by_screw: dict[Joint, Curve]
    taps: dict[Tap, Curve]

    def curves(self) -> dict[str, DimensionTable]:
        """As a user's own tables give them, with the screws at mid travel."""
        depth, tuning = self.sizes.depth_mm, self.tuning_by_gap
        found = [sampled(joint, "k", curve.x.tolist(), curve) for joint, curve in self.k.items()]
        for tap, curve in self.taps.items():
            found.append(sampled(f"{tap} tap", "external Q", curve.x.tolist(), partial(_external_q, curve)))
        posts = (depth - tuning.x[::-1]).tolist()
        found.append(
            sampled("post", "frequency", posts, lambda mm: self.hertz * np.exp(tuning(tuning.within(depth - mm))))
        )
        return {each.dimension: each for each in found}

    def coupling(self, joint: Joint, mm: Floats, screw_share: Floats) -> Floats:
        """A screw's effect grows with its window, and does not depend on a wire's height."""
        k = self.k[joint](mm)
        if joint not in self.k_by_screw:
            return k
        added = self.k_by_screw[joint](np.clip(screw_share, *shapes.SCREW_SHARES[[0, -1]]))
        return k + added * (k / self.k[joint].y[2] if joint == "window" else 1)


def _external_q(tap: Curve, mm: Floats) -> Floats:
    return np.exp(tap(mm)[:, 0])


def look_up_cavities(tables: CavityTables, hertz: float, sizes: Sizes, conductivity_s_per_m: float) -> Cavities:
    known, first = [row.hertz for row in tables.rows], tables.rows[0]

    def curve(name: str, x: Floats, pick: Callable[..., Any], *keys: str) -> Curve:
        return Curve(name, x, at_frequency(known, hertz, [pick(row, *keys) for row in tables.rows]))

    def by_joint(pick: Callable[[Row, Joint], Any]) -> dict[Joint, Curve]:
        return {joint: curve(joint, shapes.positions(joint, sizes), pick, joint) for joint in first.k}

    def tapped(row: Row, tap: Tap) -> Floats:
        return np.array([(np.log(each.external_q), each.pull, each.phase, each.periods) for each in row.taps[tap]])

    shares = shapes.SCREW_SHARES
    return Cavities(
        hertz,
        sizes,
        tables.unloaded_q(hertz, conductivity_s_per_m),
        curve("gap", shapes.gaps(sizes), lambda row: row.tuning_by_gap),
        curve("screw", shares, lambda row: row.tuning_by_screw),
        by_joint(lambda row, joint: row.k[joint]),
        by_joint(lambda row, joint: row.pull[joint]),
        {
            each: curve("screw", shares[::2], lambda row, joint: row.k_by_screw[joint], each)
            for each in first.k_by_screw
        },
        {tap: curve("tap", shapes.taps(tap, sizes), tapped, tap) for tap in first.taps},
    )
