"""Two coupled quarter-wave strips, each shorted by a via and tapped from the outside.

        ● ┃         `resonator` runs from a via to its strip's open end, and a `tap` counts from the via.
1 ──────┨ ┃
        ┃ ┠────── 2
        ┃ ●
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.chain import Chain
from layoutgen.circuit.coupled import impedances, loaded
from layoutgen.components.component import Block, Drawing, Footprint, Sizes
from layoutgen.components.microstrip.line_models import BEND_SHORTENING, TAP_SHORTENING, LineModels, Waves
from layoutgen.geometry.route import Route
from layoutgen.model.parameter import Parameter, Values

RESONATOR_RANGE = (0.7, 1.45)  # of the length that resonates at the band's centre
LONG_RESONATOR_WIDTHS = 35  # shorter strips leave a fold no room


@dataclass(frozen=True)
class CoupledStrips(Block):
    """`opposed` strips are shorted at opposite ends (interdigital), and the others at the same end (combline).

    They resonate in the `band` of that number, counted from 0. The placer chooses which way up they lie, and
    whether both are `folded` to the right, which shortens the board.
    """

    opposed: bool = True
    band: int = 0
    first_via_on_top: bool = False
    folded: bool = False
    symbol = "coupled"

    @property
    def vias_on_top(self) -> tuple[bool, bool]:
        return self.first_via_on_top, self.first_via_on_top != self.opposed

    @property
    def summary(self) -> str:
        ends = "opposite ends (interdigital)" if self.opposed else "the same end (combline)"
        return f"two coupled strips shorted at {ends}"

    @property
    def symmetric(self) -> bool:
        return not (self.opposed or self.folded)

    def parameters(self, models: LineModels) -> list[Parameter]:
        lookup, strip = models.bands[self.band].lookup, models.strip_mm
        tap = max(lookup.external_q.x[0], 0.6 * strip / lookup.resonator_mm), 0.88
        folds = [("fold_at", 3 * strip), ("fold", 4 * strip)] * self.folded
        return [
            models.length("resonator", *np.multiply(RESONATOR_RANGE, lookup.resonator_mm), steps=2),
            models.gap("gap"),
            models.length("tap_1", *tap, steps=4, share_of=lambda values: values["resonator"]),
            models.length("tap_2", *tap, steps=4, share_of=lambda values: values["resonator"], like="tap_1"),
            *(models.length(name, least, lookup.resonator_mm, kind="route") for name, least in folds),
        ]

    def fault(self, models: LineModels) -> str | None:
        return (
            None if self.band in range(len(models.bands)) else "band counts the spec's bands from 0; give one of those"
        )

    def fixed_mm(self, models: LineModels) -> dict[str, float]:
        return {"strip_width": models.strip_mm, "via_drill": models.drill_mm}

    def circuit(self, waves: Waves, values: Values) -> Chain:
        models = waves.models
        fringe = models.open_end_mm(models.strip_mm, models.strip)
        via = models.strip_mm / 2 + fringe
        total = via + values["resonator"] + fringe
        places = [via + values["tap_1"], via + values["tap_2"], via + 0 * total, via + 0 * total]
        if self.opposed:
            places[1], places[3] = total - places[1], total - places[3]
        return loaded(impedances(waves.coupled(values["gap"]), total, places), [waves.via()] * 2)

    def extent(self, models: LineModels, values: Values) -> tuple[Floats, Floats, Floats]:
        length, second = values["resonator"], values["tap_2"]
        taps = np.array([values["tap_1"], length - second if self.opposed else second])
        return 2 * models.strip_mm + values["gap"], length, taps

    def poses(self, models: LineModels, values: Sizes) -> list[Self]:
        folds = (False, True) if values["resonator"] > LONG_RESONATOR_WIDTHS * models.strip_mm else (False,)
        return [replace(self, first_via_on_top=top, folded=fold) for fold in folds for top in (False, True)]

    def footprint(self, models: LineModels, values: Values) -> Footprint:
        strip, gap, middle = models.strip_mm, values["gap"], self._middle(models, values)
        half, vias, lookup = strip + gap / 2, self._vias(models, values), models.bands[self.band].lookup
        resonator = values["resonator"] - (TAP_SHORTENING + middle.bends * BEND_SHORTENING) * strip
        slack = [resonator - RESONATOR_RANGE[0] * lookup.resonator_mm]
        slack.append(RESONATOR_RANGE[1] * lookup.resonator_mm - resonator)
        boxes, terminals = [(-half + 0j, half + middle.end)], []
        callouts = {"gap": (middle.end - gap / 2, middle.end + gap / 2)}
        callouts["resonator"] = vias[0], vias[0] + (-1j if self.first_via_on_top else 1j) * values["resonator"]
        if self.folded:
            _, upper, _, outer, lower, _ = middle.points
            boxes.append((upper + 1j * half, outer + half * (1 - 1j)))
            # These least lengths are for the widest gap that a folded pair may have.
            slack += [(lower - middle.end).imag - 3 * strip, strip - gap]
            del callouts["resonator"]
        for name, hand, via, on_top in zip(("tap_1", "tap_2"), (-1, 1), vias, self.vias_on_top, strict=True):
            tap, away = values[name], -1j if on_top else 1j
            terminals.append((via + hand * strip / 2 + away * tap, complex(hand)))
            callouts[name] = terminals[-1][0] - away * tap, terminals[-1][0]
            slack += [tap - lookup.external_q.x[0] * resonator, lookup.external_q.x[-1] * resonator - tap]
            slack += [tap - strip / 2, resonator - tap - strip]
            if self.folded:
                ahead = ((upper if on_top else lower) - terminals[-1][0]) / away
                slack.append(ahead.real - half - models.clearance_mm - strip / 2)
        return Footprint(boxes, terminals, slack, {"resonator": resonator}, callouts)

    def drawing(self, models: LineModels, values: Sizes) -> Drawing:
        half, middle = models.strip_mm / 2, self._middle(models, values).centre_line()
        strips = [middle.offset_curve(hand * (values["gap"] / 2 + half), join_style="mitre") for hand in (-1, 1)]
        copper = [strip.buffer(half, cap_style="flat", join_style="mitre") for strip in strips]
        return Drawing(copper, [((0,), 1), ((1,), 1)], self._vias(models, values))

    def _middle(self, models: LineModels, values: Values | Sizes) -> Route:
        """The middle of the gap, from the top down."""
        legs, rest = [], values["resonator"] + models.strip_mm / 2
        if self.folded:
            drop = 2 * models.strip_mm + values["gap"] + models.clearance_mm
            legs = [-1j * values["fold_at"], values["fold"], -1j * drop, -values["fold"]]
            rest = rest - values["fold_at"] - 2 * values["fold"] - drop
        return Route((0j,), 0.0).go(*legs, -1j * rest)

    def _vias(self, models: LineModels, values: Values | Sizes) -> list[Any]:
        half, bottom = models.strip_mm / 2, self._middle(models, values).end
        ends = [-1j * half if on_top else bottom + 1j * half for on_top in self.vias_on_top]
        return [end + hand * (values["gap"] / 2 + half) for end, hand in zip(ends, (-1, 1), strict=True)]
