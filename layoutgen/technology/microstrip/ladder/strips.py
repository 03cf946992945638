"""A rung of two shorted quarter-wave strips.

tee ── feed ── tap ── resonator ═ gap ═ resonator ── tap ── feed ── tee
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.coupled import between_feeds, impedances
from layoutgen.geometry.layout import Via
from layoutgen.geometry.route import DOWN, LEFT, RIGHT, Length, Route
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.ladder.rung import Extent, Rung
from layoutgen.technology.microstrip.shunt.bay import Bay, FeedShape, Frame
from layoutgen.technology.microstrip.shunt.circuit import SIDES, Lengths
from layoutgen.technology.microstrip.shunt.drawing import HANDS
from layoutgen.technology.microstrip.shunt.search import Range
from layoutgen.technology.microstrip.shunt.walk import BEND_SHORTENING, TAP_SHORTENING

RESONATOR_RANGE = (0.7, 1.45)  # of the length that resonates at the band's centre
LONG_RESONATOR_WIDTHS = 35  # shorter strips leave a fold no room


@dataclass(frozen=True)
class Strips(Rung):
    """`opposed` strips are shorted at opposite ends (interdigital), the others at the same end (combline).

    `band` counts from 0. `folded` strips take a loop to the right together, which shortens a board that they would
    otherwise dominate.
    """

    opposed: bool
    band: int = 0
    first_via_on_top: bool = False
    folded: bool = False

    @property
    def vias_on_top(self) -> tuple[bool, bool]:
        return self.first_via_on_top, self.first_via_on_top != self.opposed

    @property
    def summary(self) -> str:
        ends = "opposite ends (interdigital)" if self.opposed else "the same end (combline)"
        return f"two coupled strips shorted at {ends}" + f" for the {self.prefix[:-1]} band" * bool(self.prefix)

    def ranges(self, kit: Kit) -> tuple[dict[str, Range], dict[str, Range]]:
        """A tap counts as a share of its strip, and the gap as a logarithm."""
        own, lookup = kit.bands[self.band], kit.bands[self.band].lookup
        feed = kit.clearance_mm, kit.clearance_mm + 190 * own.mm_per_degree
        tap = max(lookup.external_q.x[0], 0.6 * kit.strip_mm / lookup.resonator_mm), 0.88
        resonator = np.multiply(RESONATOR_RANGE, lookup.resonator_mm)
        return {"resonator": resonator, "gap": np.log(lookup.even.x[[0, -1]])}, {"feed": feed, "tap": tap}

    def decoded(self, kit: Kit, variables: Lengths) -> dict[str, Floats]:
        taps = {f"tap_{side}": variables[f"tap_{side}"] * variables["resonator"] for side in SIDES}
        return taps | {"gap": np.exp(variables["gap"])}

    def encoded(self, kit: Kit, lengths: Mapping[str, float]) -> dict[str, float]:
        taps = {f"tap_{side}": lengths[f"tap_{side}"] / lengths["resonator"] for side in SIDES}
        return taps | {"gap": np.log(lengths["gap"])}

    def admittance(self, kit: Kit, mm: Lengths, hertz: Floats, corners: Floats) -> Complexes:
        fringe = kit.open_end_mm(kit.strip_mm, kit.strip)
        via = kit.strip_mm / 2 + fringe
        total = via + mm["resonator"] + fringe
        places = [via + mm["tap_1"], via + mm["tap_2"], via + 0 * total, via + 0 * total]
        if self.opposed:
            places[1], places[3] = total - places[1], total - places[3]
        narrow, z = kit.wave(kit.strip_mm, hertz, corners), kit.coupled_waves(mm["gap"], hertz, corners)
        feeds = [narrow.line(mm[f"feed_{side}"]) for side in SIDES]
        return between_feeds(impedances(z, total, places), [kit.via(hertz, corners)] * 2, feeds)

    def extent(self, kit: Kit, mm: Lengths) -> Extent:
        width, length, taps = 2 * kit.strip_mm + mm["gap"], mm["resonator"], mm["tap_1"] + mm["tap_2"]
        if self.opposed:
            return Extent(width, length / 2, length / 2, np.abs(length - taps))
        near = np.minimum(taps / 2, length - taps / 2)
        return Extent(width, near, length - near, np.abs(mm["tap_1"] - mm["tap_2"]))

    def poses(self, kit: Kit, lengths: Mapping[str, float]) -> list[Self]:
        folds = (False, True) if lengths["resonator"] > LONG_RESONATOR_WIDTHS * kit.strip_mm else (False,)
        return [replace(self, first_via_on_top=top, folded=fold) for top in (False, True) for fold in folds]

    def bay(self, frame: Frame) -> Bay:
        return _StripBay(frame, self)

    def copper(self, kit: Kit, middle: Route, lengths: Mapping[str, float]) -> tuple[list[shapely.Polygon], list[Via]]:
        half, points = kit.strip_mm / 2, middle.centre_line()
        offsets = [hand * (lengths["gap"] / 2 + half) for hand in HANDS]
        # Going down the middle, a positive offset lies to the right of the page.
        lines = [shapely.LineString(points).offset_curve(offset, join_style="mitre") for offset in offsets]
        heights = [float(points[0, 1] - half if top else points[-1, 1] + half) for top in self.vias_on_top]
        vias = [Via(x, y, kit.lookup.strip.drill_mm) for x, y in zip(offsets, heights, strict=True)]
        return [line.buffer(half, cap_style="flat", join_style="mitre") for line in lines], vias


class _StripBay(Bay):
    def __init__(self, frame: Frame, strips: Strips) -> None:
        super().__init__(frame, frame.kit.strip_mm)
        self.strips, self.half_pair = strips, self.narrow + self.mm("gap") / 2

    def core(self) -> tuple[Route, list[Length]]:
        """The middle of the gap, from top to bottom, and the height of each tap."""
        mm, narrow = self.mm, self.narrow
        total, top = mm("resonator") + narrow / 2, -mm("resonator_top")
        pair = Route(0.0, top, 0.0)
        if self.strips.folded:
            # The least lengths are those of the widest gap that a folded pair may have.
            pair.go(DOWN, mm("fold_at"), 3 * narrow).go(RIGHT, mm("fold"), 4 * narrow)
            pair.go(DOWN, 2 * self.half_pair + self.clear).go(LEFT, mm("fold"))
            fold_bottom = pair.y - self.half_pair
            pair.go(DOWN, total - pair.length, 3 * narrow)
            self.slack.append(narrow - mm("gap"))
        else:
            pair.go(DOWN, total)
        self.lengths["resonator"] = mm("resonator") - (TAP_SHORTENING + pair.bends * BEND_SHORTENING) * narrow
        self.lengths["gap"] = mm("gap")
        taps = []
        for side, on_top in zip(SIDES, self.strips.vias_on_top, strict=True):
            tap = self.lengths[f"tap_{side}"] = mm(f"tap_{side}")
            taps.append(top - narrow / 2 - tap if on_top else pair.y + narrow / 2 + tap)
            if self.strips.folded:
                fold_top = top - mm("fold_at") + self.half_pair
                self.slack.append((taps[-1] - fold_top if on_top else fold_bottom - taps[-1]) - self.clear - narrow / 2)
        self.slack += [self.top - top, pair.y - self.bottom]
        self._keep_within_tables()
        return pair, taps

    def _keep_within_tables(self) -> None:
        resonator, lookup = self.lengths["resonator"], self.kit.bands[self.strips.band].lookup
        least, most = (share * lookup.resonator_mm for share in RESONATOR_RANGE)
        self.slack += [resonator - least, most - resonator]
        for tap in (self.lengths[f"tap_{side}"] for side in SIDES):
            self.slack += [tap - lookup.external_q.x[0] * resonator, lookup.external_q.x[-1] * resonator - tap]
            self.slack += [tap - self.narrow / 2, resonator - tap - self.narrow]

    def feed(self, side: int, shape: FeedShape, start_x: Length, tee_y: Length, tap_y: Length) -> Route:
        fold = self.mm("fold") if self.strips.folded and side == SIDES[1] else 0.0
        route, room = Route(start_x, tee_y, self.narrow), start_x - self.half_pair - fold
        return self.wind(route, side, shape, (self.half_pair, tap_y), room, self.clear)
