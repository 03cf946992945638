"""Variants of a board for permittivities either side of nominal, and the chance that one of a panel's boards works."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from layoutgen.arrays import Flags, Floats
from layoutgen.circuit.variation import Effect
from layoutgen.geometry.layout import DIRECTIONS, Layout
from layoutgen.metrics.goals import Scorecard
from layoutgen.tuning.tolerances.model import ToleranceModel
from layoutgen.tuning.tolerances.sampling import draw, passing

DRAWS = 4000
OVERLAP = 0.8  # of the span in which one variant works, by which the next lies from it
TRUSTED = 1.5  # of the permittivity's limit: beyond this reach of its sensitivities, a variant counts as failed
GROWTHS = (0.04, 0.15, 0.35)  # of each side, until the largest variant fits between fixed ports


@dataclass(frozen=True, eq=False)
class Variant:
    """It was designed for a permittivity that is off by the share `offset`."""

    card: Scorecard
    varied: ToleranceModel
    offset: float = 0.0

    @property
    def laminate(self) -> Flags:
        return np.array([each.effect == Effect.PERMITTIVITY and not each.solver for each in self.varied.variations])

    @property
    def limit(self) -> float:
        return float(self.laminate @ [each.limit for each in self.varied.variations])

    def works(self, errors: Floats) -> Flags:
        """`errors` are shares of the limits, about the nominal process."""
        own = errors * [not each.solver for each in self.varied.variations]
        if self.limit:
            own[:, self.laminate] = ((1 + own[:, self.laminate] * self.limit) / (1 + self.offset) - 1) / self.limit
        return passing(self.varied, self.card, own) & (np.abs(own[:, self.laminate]) <= TRUSTED).all(axis=1)


def chances(variants: Sequence[Variant], seed: int = 0) -> tuple[list[float], float]:
    """Of each board and of at least one. They share their laminate and their etch, but not their feeds and parts."""
    works = []
    for k, each in enumerate(variants):
        errors = draw(DRAWS, len(each.varied.variations), "normal", seed + 1 + k)
        for column, own in enumerate(each.varied.variations):
            if own.port is None and "parts" not in own.name:
                errors[:, column] = draw(DRAWS, 1, "normal", seed + sum(own.name.encode()))[:, 0]
        works.append(each.works(errors))
    return np.mean(works, axis=1).tolist(), float(np.any(works, axis=0).mean())


def covered(variants: Sequence[Variant]) -> tuple[float, float] | None:
    """The shares by which the permittivity alone may be off, downward and upward, with one of the boards working."""
    shares = np.linspace(0, 2 + TRUSTED, 351)
    reached = [
        np.cumprod(np.any([each.works(np.outer(way * shares, each.laminate)) for each in variants], axis=0)).sum()
        for way in (-1, 1)
    ]
    if not (all(reached) and variants[0].limit):
        return None
    low, high = (round(variants[0].limit * float(shares[count - 1]), 4) for count in reached)
    return -low, high


def offsets_for(nominal: Variant, count: int) -> list[float]:
    """As far apart as leaves no permittivity between two at which both miss, and no wider than the spread needs."""
    shares = np.linspace(-TRUSTED, TRUSTED, 121)
    span = nominal.works(np.outer(shares, nominal.laminate)).mean() * np.ptp(shares)
    step = nominal.limit * np.clip(OVERLAP * span, 0.5 / count, 2 / count)
    return [round(float(step * (k - (count - 1) / 2)), 4) + 0.0 for k in range(count)]


def boards_for(given: Mapping[str, Any], layout: Layout, largest_offset: float) -> Iterator[dict[str, Any]]:
    """Tables for [board] that fix the area and every port, the smallest first. Ports on one edge keep their pitch."""
    places = np.array([(port.x_mm, port.y_mm) for port in layout.ports])
    if "width" in given:
        yield dict(given) | {"ports": _ports(layout, places)}
        return
    bounds = np.reshape(layout.ground.bounds, (2, 2))
    for growth in GROWTHS:
        size = np.ceil(np.ptp(bounds, axis=0) * (1 + largest_offset / 2 + growth))
        moved = places - bounds.mean(axis=0) + size / 2
        ways = np.array([DIRECTIONS[port.facing] for port in layout.ports])
        ports = _ports(layout, np.where(ways, size * (ways > 0), moved))
        yield dict(given) | {"width": f"{size[0]:g} mm", "height": f"{size[1]:g} mm", "ports": ports}


def _ports(layout: Layout, places: Floats) -> dict[str, list[str]]:
    return {port.name: [f"{mm:z.3f} mm" for mm in at] for port, at in zip(layout.ports, places, strict=True)}
