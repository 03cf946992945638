"""Where everything goes: antenna ports on the top edge, radio ports on the bottom, and the network's cores between.

antenna 1        antenna 2          Each side is worked out as if it lay on the right, with x measured
    │    ┌─┐    ┌───┤ tee           from the middle of the first core and y = 0 at the antenna ports.
────┤────┘ └core┘   ├──── stub      A second core lies below the first, with tees of its own.
    │               │               A `Plan` fixes the shape of each line.
 radio 1         radio 2
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from layoutgen.geometry.route import DOWN, RIGHT, Length, Route
from layoutgen.technology.microstrip import launch
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.bay import Bay, FeedShape, Frame
from layoutgen.technology.microstrip.shunt.circuit import SIDES
from layoutgen.technology.microstrip.shunt.walk import Dimension, Site, Tally, Walk, electrical

Cores = Mapping[str, Callable[[Frame], Bay]]  # from the top down, each by the prefix of its dimensions


@dataclass(frozen=True)
class SidePlan:
    feeds: tuple[FeedShape, ...]
    antenna_loops: int
    match_loops: tuple[int, ...]
    folded_stub: bool


@dataclass(frozen=True)
class Plan:
    """`jog` is +1 where the antenna ports lie outside the through lines, −1 inside, and 0 on them.

    A `stepped` antenna line changes its width for a stretch before the first tee.
    """

    site: Site
    sides: tuple[SidePlan, SidePlan]
    jog: int
    stepped: bool = False


@dataclass(frozen=True)
class Side:
    """`step` is the middle line of the stretch that has a width of its own."""

    through: Route
    stubs: tuple[Route, ...]
    step: Route | None


@dataclass(frozen=True)
class Core:
    """`shift` is how far to the right of the first core this one lies."""

    middle: Route
    feeds: tuple[Route, ...]
    shift: Length


@dataclass(frozen=True)
class Floor(Tally):
    cores: tuple[Core, ...]
    sides: tuple[Side, ...]


def neck_mm(kit: Kit) -> float:
    """The 50 ohm line between a step and its tee."""
    return kit.strip_mm / 2 + kit.clearance_mm / 2


def link_mm(kit: Kit) -> float:
    """The least distance between two tees."""
    return kit.strip_mm + kit.clearance_mm


class Pair(Walk):
    """Walks two through lines and all between them."""

    def __init__(self, kit: Kit, plan: Plan, cores: Cores, mm: Dimension) -> None:
        super().__init__(kit, plan.site, mm)
        self.plan, self.girth = plan, mm("height")
        self.bottom = self.apron - mm("height")
        top: Length = -self.apron - (self.pitch if plan.jog < 0 else 0)
        self.bays: dict[str, Bay] = {}
        for count, (prefix, bay) in enumerate(cores.items(), 1):
            bottom = self.bottom if count == len(cores) else -mm(f"{prefix}floor")
            self.bays[prefix] = bay(Frame(kit, _within(mm, prefix), top, bottom))
            top = bottom - self.clear

    def floor(self) -> Floor:
        mm, plan = self.mm, self.plan
        middles, taps = zip(*(bay.core() for bay in self.bays.values()), strict=True)
        pitch, offsets = plan.site.antenna_pitch_mm, [mm("offset_1")]
        offsets.append(pitch - offsets[0] if pitch and not plan.jog else mm("offset_2"))
        if plan.site.connectors:
            self.slack.append(offsets[0] + offsets[1] - launch.PITCH_MM)
        shifts = [mm(f"{prefix}across") - offsets[0] if k else 0.0 for k, prefix in enumerate(self.bays)]
        sides, feeds = [], []
        for k, (side, style, offset) in enumerate(zip(SIDES, plan.sides, offsets, strict=True)):
            starts = [offset - self.wide / 2 + (-1) ** k * shift for shift in shifts]
            tees, own = self._feeds(side, style, starts, [each[k] for each in taps])
            feeds.append(own)
            sides.append(self._through(side, style, offset, tees))
            self.girth = self.girth + offset
        for (prefix, bay), middle in zip(self.bays.items(), middles, strict=True):
            self.lengths |= {prefix + name: length for name, length in bay.lengths.items()}
            self.slack += [*bay.slack, *middle.slack]
        cores = map(Core, middles, zip(*feeds, strict=True), shifts)
        return Floor(self.lengths, self.slack, self.girth, tuple(cores), tuple(sides))

    def _feeds(
        self, side: int, style: SidePlan, starts: list[Length], taps: list[Length]
    ) -> tuple[list[Length], list[Route]]:
        """The height of each tee on one side, and its feed."""
        tees: list[Length] = []
        feeds = []
        for bay, shape, start_x, tap_y in zip(self.bays.values(), style.feeds, starts, taps, strict=True):
            tee_y = tap_y if shape == "straight" else -bay.mm(f"tee_{side}")
            if tees:
                self.slack.append(bay.top - tee_y - bay.narrow / 2)
            if len(tees) + 1 < len(self.bays):
                self.slack.append(tee_y - bay.narrow / 2 - bay.bottom)
            tees.append(tee_y)
            feeds.append(bay.feed(side, shape, start_x, tee_y, tap_y))
            self.slack += feeds[-1].slack
        return tees, feeds

    def _through(self, side: int, style: SidePlan, offset: Length, tees: list[Length]) -> Side:
        step = None
        if self.plan.stepped:
            step = Route(offset, tees[0] + neck_mm(self.kit), self.wide).go((0, 1), self.mm(f"step_{side}"), self.wide)
            self.lengths |= {f"step_{side}": step.length, f"step_width_{side}": self.mm(f"step_width_{side}")}
            self.slack += step.slack
        through = self._antenna_line(side, style, offset, step.y if step else tees[0])
        if step:
            through.go(DOWN, through.y - tees[0])
        for tee_y in tees[1:]:
            self.lengths[f"link_{side}"] = through.y - tee_y
            through.go(DOWN, through.y - tee_y)
        stubs = self.matching(side, through, RIGHT, style.match_loops, self.pitch, style.folded_stub)
        for stub in stubs:
            self.slack.append(-self.tee_apron - stub.points[0][1] - self.wide / 2)
            self.slack.append(stub.y - self.bottom - (0 if stub.bends else self.wide / 2))
            self.girth = self.girth + (stub.x - through.x) / len(stubs)
        self.girth = self.girth + sum(self.meander_depths(side, style.match_loops)) / 2
        self.lengths[f"radio_line_{side}"] = through.y + self.mm("height")
        self.slack += through.go(DOWN, through.y + self.mm("height")).slack
        return Side(through, stubs, step)

    def _antenna_line(self, side: int, style: SidePlan, offset: Length, end_y: Length) -> Route:
        jog, first = self.plan.jog, self.apron + self.wide / 2
        half_pitch = (self.site.antenna_pitch_mm or 0) / 2
        route = Route(half_pitch if jog else offset, 0.0, self.wide)
        if jog:
            route.go(DOWN, first).go((-jog, 0), jog * (half_pitch - offset), 1.2 * self.wide)
            self.girth = self.girth + (half_pitch - offset) * (jog > 0) / 2
        elif style.antenna_loops:
            depth = self.mm(f"antenna_meander_{side}")
            route.go(DOWN, first).meander(RIGHT, style.antenna_loops, depth, self.pitch)
            self.girth = self.girth + depth / 2
        feed_mm = next(iter(self.bays.values())).narrow
        route.go(DOWN, route.y - end_y, self.pitch if route.bends else self.tee_apron + feed_mm / 2)
        self.lengths[f"antenna_line_{side}"] = electrical(route)
        return route


def _within(mm: Dimension, prefix: str) -> Dimension:
    return lambda name: mm(prefix + name)
