"""The two coupled strips, as the core of a shunt board."""

from dataclasses import dataclass

from layoutgen.geometry.route import DOWN, LEFT, RIGHT, Length, Route
from layoutgen.technology.microstrip.all_pole.circuit import Topology
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import SIDES
from layoutgen.technology.microstrip.shunt.floorplan import BEND_SHORTENING, Dimension, Plan, SidePlan, Walk

TAP_SHORTENING = 0.35  # in widths
RESONATOR_RANGE = (0.7, 1.45)  # of the length that resonates at the band's centre


@dataclass(frozen=True)
class StripPlan(Plan):
    """`folded` strips take a loop to the right together, which shortens a board that they would otherwise dominate."""

    topology: Topology
    vias_on_top: tuple[bool, bool]
    folded: bool = False


class StripWalk(Walk):
    def __init__(self, kit: Kit, plan: StripPlan, mm: Dimension) -> None:
        super().__init__(kit, plan, mm, kit.strip_mm)
        self.strips, self.half_pair = plan, self.narrow + mm("gap") / 2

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
        self.slack += [self.top - top - (self.pitch if self.plan.jog < 0 else 0), pair.y - self.bottom]
        self._keep_within_tables()
        return pair, taps

    def _keep_within_tables(self) -> None:
        resonator, lookup = self.lengths["resonator"], self.kit.lookup
        least, most = (share * lookup.resonator_mm for share in RESONATOR_RANGE)
        self.slack += [resonator - least, most - resonator]
        for tap in (self.lengths[f"tap_{side}"] for side in SIDES):
            self.slack += [tap - lookup.external_q.x[0] * resonator, lookup.external_q.x[-1] * resonator - tap]
            self.slack += [tap - self.narrow / 2, resonator - tap - self.narrow]

    def feed(self, side: int, style: SidePlan, start_x: Length, tee_y: Length, tap_y: Length) -> Route:
        fold = self.mm("fold") if self.strips.folded and side == SIDES[1] else 0.0
        route, room = Route(start_x, tee_y, self.narrow), start_x - self.half_pair - fold
        return self.wind(route, side, style, (self.half_pair, tap_y), room, self.clear)
