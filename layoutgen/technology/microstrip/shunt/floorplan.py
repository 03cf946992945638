"""Where everything goes: antenna ports on the top edge, radio ports on the bottom, and the network's core between.

antenna 1        antenna 2          Each side is worked out as if it lay on the right, with x measured
    │    ┌─┐    ┌───┤ tee           from the middle of the core and y = 0 at the antenna ports.
────┤────┘ └core┘   ├──── stub      A `Plan` fixes the shape of each line, and then every position
    │               │               and every clearance is linear in the dimensions.
 radio 1         radio 2
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from layoutgen.geometry.route import DOWN, LEFT, RIGHT, UP, Length, Route
from layoutgen.technology.microstrip import launch
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import LETTERS, SIDES

BEND_SHORTENING = 0.62  # in widths. It only seeds the full-wave tuning.

FeedShape = Literal["straight", "down", "up", "loop"]
Dimension = Callable[[str], Length]


@dataclass(frozen=True)
class Site:
    """What the spec asks of the board itself."""

    antenna_pitch_mm: float | None = None
    connectors: bool = False


@dataclass(frozen=True)
class SidePlan:
    feed: FeedShape
    antenna_loops: int
    match_loops: tuple[int, ...]
    folded_stub: bool


@dataclass(frozen=True)
class Plan:
    """`jog` is +1 where the antenna ports lie outside the through lines, −1 inside, and 0 on them."""

    site: Site
    sides: tuple[SidePlan, SidePlan]
    jog: int


@dataclass(frozen=True)
class Side:
    through: Route
    feed: Route
    stubs: tuple[Route, ...]


@dataclass(frozen=True)
class Floor:
    """`lengths` are the circuit's, and the board is sound where no `slack` is negative. `girth` stands for its size."""

    core: Route
    sides: tuple[Side, ...]
    lengths: dict[str, Length]
    slack: list[Length]
    girth: Length


class Walk(ABC):
    """Walks every line. `mm` gives each dimension by name, and which ones it is asked for depends on the plan alone."""

    def __init__(self, kit: Kit, plan: Plan, mm: Dimension, feed_mm: float) -> None:
        self.kit, self.plan, self.mm = kit, plan, mm
        self.wide, self.narrow, self.clear = kit.line_mm, feed_mm, kit.clearance_mm
        self.pitch = self.wide + kit.clearance_mm
        self.lengths: dict[str, Length] = {}
        self.slack: list[Length] = []
        self.girth: Length = mm("height")
        # Only the ports' lines come nearer than this to the top and bottom edges.
        self.apron = launch.PIN_MM + self.clear if plan.site.connectors else kit.margin_mm
        # A tee and its first stub may come nearer, as the best antenna line is often very short.
        self.tee_apron = self.apron if plan.site.connectors else max(self.apron / 2, kit.process.rules.gap_mm)
        self.top, self.bottom = -self.apron, self.apron - mm("height")

    @abstractmethod
    def core(self) -> tuple[Route, list[Length]]:
        """The core's middle line from top to bottom, and the height at which each feed meets it."""

    @abstractmethod
    def feed(self, side: int, style: SidePlan, start_x: Length, tee_y: Length, tap_y: Length) -> Route:
        """From the edge of the through line to the core."""

    def floor(self) -> Floor:
        core, taps = self.core()
        pitch, offsets = self.plan.site.antenna_pitch_mm, [self.mm("offset_1")]
        offsets.append(pitch - offsets[0] if pitch and not self.plan.jog else self.mm("offset_2"))
        if self.plan.site.connectors:
            self.slack.append(offsets[0] + offsets[1] - launch.PITCH_MM)
        sides = []
        for side, style, offset, tap_y in zip(SIDES, self.plan.sides, offsets, taps, strict=True):
            tee_y = tap_y if style.feed == "straight" else -self.mm(f"tee_{side}")
            through = self._antenna_line(side, style, offset, tee_y)
            feed = self.feed(side, style, offset - self.wide / 2, tee_y, tap_y)
            stubs = self._matching(side, style, through)
            sides.append(Side(through, feed, stubs))
            self.slack += [*through.slack, *feed.slack, *(slack for stub in stubs for slack in stub.slack)]
            self.girth = self.girth + offset
        return Floor(core, tuple(sides), self.lengths, self.slack + core.slack, self.girth)

    def _antenna_line(self, side: int, style: SidePlan, offset: Length, tee_y: Length) -> Route:
        jog, first = self.plan.jog, self.apron + self.wide / 2
        half_pitch = (self.plan.site.antenna_pitch_mm or 0) / 2
        route = Route(half_pitch if jog else offset, 0.0, self.wide)
        if jog:
            route.go(DOWN, first).go((-jog, 0), jog * (half_pitch - offset), 1.2 * self.wide)
            self.girth = self.girth + (half_pitch - offset) * (jog > 0) / 2
        elif style.antenna_loops:
            self._meander(route.go(DOWN, first), style.antenna_loops, f"antenna_meander_{side}")
        route.go(DOWN, route.y - tee_y, self.pitch if route.bends else self.tee_apron + self.narrow / 2)
        self.lengths[f"antenna_line_{side}"] = _electrical(route)
        return route

    def _meander(self, route: Route, loops: int, name: str) -> None:
        route.meander(RIGHT, loops, self.mm(name), self.pitch)
        self.girth = self.girth + self.mm(name) / 2

    def wind(
        self, route: Route, side: int, style: SidePlan, end: tuple[Length, Length], room: Length, apart: float
    ) -> Route:
        """Carry a feed to its `end`, with its upright legs spread evenly over `room` and at least `apart`."""
        narrow, least = self.narrow, 1.5 * self.narrow
        uprights = {"straight": 0, "down": 1, "up": 1, "loop": 2}[style.feed]
        gap = (room - uprights * narrow) / (uprights + 1)
        self.slack.append(gap - apart)
        if style.feed == "loop":
            route.go(LEFT, gap + narrow / 2).go(DOWN, self.mm(f"feed_loop_{side}"), least).go(LEFT, gap + narrow)
            self.slack.append(route.y - narrow / 2 - self.bottom)
        elif uprights:
            route.go(LEFT, gap + narrow / 2)
        if uprights:
            heading = DOWN if style.feed == "down" else UP
            route.go(heading, heading[1] * (end[1] - route.y), least)
        route.go(LEFT, route.x - end[0])
        self.lengths[f"feed_{side}"] = _electrical(route)
        return route

    def _matching(self, side: int, style: SidePlan, through: Route) -> tuple[Route, ...]:
        """Carry the through line on from the tee to the radio, with its stubs on the outside."""
        stubs: list[Route] = []
        for letter, loops in zip(LETTERS, style.match_loops, strict=False):
            name, before = f"{side}{letter}", _electrical(through)
            if loops:
                self._meander(through.go(DOWN, self.pitch), loops, f"match_meander_{name}")
            through.go(DOWN, self.mm(f"match_line_{name}"), self.pitch if loops or stubs else 0.0)
            self.lengths[f"match_line_{name}"] = _electrical(through) - before
            self.slack.append(-self.tee_apron - through.y - self.wide / 2)
            stub, length = Route(through.x + self.wide / 2, through.y, self.wide), self.mm(f"stub_{name}")
            if style.folded_stub and len(stubs) + 1 == len(style.match_loops):
                stub.go(RIGHT, self.clear + self.wide / 2).go(DOWN, length - stub.length, self.wide)
                self.slack.append(stub.y - self.bottom)
            else:
                stub.go(RIGHT, length, self.kit.strip_mm / 2)
                self.slack.append(stub.y - self.wide / 2 - self.bottom)
            fringe = self.kit.open_end_mm(self.wide, self.kit.line)
            self.lengths[f"stub_{name}"] = _electrical(stub) + fringe
            self.girth = self.girth + (stub.x - through.x) / len(style.match_loops)
            stubs.append(stub)
        self.lengths[f"radio_line_{side}"] = through.y + self.mm("height")
        through.go(DOWN, through.y + self.mm("height"))
        return tuple(stubs)


def _electrical(route: Route) -> Length:
    return route.length - route.bends * BEND_SHORTENING * route.width_mm
