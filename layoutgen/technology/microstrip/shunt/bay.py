"""The room between two through lines that one core has, and the feeds that wind to it from their tees."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

from layoutgen.geometry.route import DOWN, LEFT, UP, Length, Route
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.walk import Dimension, electrical

FeedShape = Literal["straight", "down", "up", "loop"]


@dataclass(frozen=True)
class Frame:
    """`mm` gives the core's own dimensions, and its copper must lie between the two heights."""

    kit: Kit
    mm: Dimension
    top: Length
    bottom: Length


class Bay(ABC):
    """Each side is worked out as if it lay on the right, with x measured from the middle of the core."""

    def __init__(self, frame: Frame, feed_mm: float) -> None:
        self.kit, self.mm, self.top, self.bottom = frame.kit, frame.mm, frame.top, frame.bottom
        self.narrow, self.clear = feed_mm, frame.kit.clearance_mm
        self.lengths: dict[str, Length] = {}
        self.slack: list[Length] = []

    @abstractmethod
    def core(self) -> tuple[Route, list[Length]]:
        """The core's middle line from top to bottom, and the height at which each feed meets it."""

    @abstractmethod
    def feed(self, side: int, shape: FeedShape, start_x: Length, tee_y: Length, tap_y: Length) -> Route:
        """From the edge of the through line to the core."""

    def wind(
        self, route: Route, side: int, shape: FeedShape, end: tuple[Length, Length], room: Length, apart: float
    ) -> Route:
        """Carry a feed to its `end`, with its upright legs spread evenly over `room` and at least `apart`."""
        narrow, least = self.narrow, 1.5 * self.narrow
        uprights = {"straight": 0, "down": 1, "up": 1, "loop": 2}[shape]
        gap = (room - uprights * narrow) / (uprights + 1)
        self.slack.append(gap - apart)
        if shape == "loop":
            route.go(LEFT, gap + narrow / 2).go(DOWN, self.mm(f"feed_loop_{side}"), least).go(LEFT, gap + narrow)
            self.slack.append(route.y - narrow / 2 - self.bottom)
        elif uprights:
            route.go(LEFT, gap + narrow / 2)
        if uprights:
            heading = DOWN if shape == "down" else UP
            route.go(heading, heading[1] * (end[1] - route.y), least)
        route.go(LEFT, route.x - end[0])
        self.lengths[f"feed_{side}"] = electrical(route)
        return route
