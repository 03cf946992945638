"""The copper of a resonator and of the line that feeds it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from layoutgen.components.component import Box, rectangle
from layoutgen.components.microstrip.filters.families import FeedKind, Proportions
from layoutgen.components.microstrip.line_models import even_microns
from layoutgen.components.microstrip.tables import Strip
from layoutgen.geometry.layout import DIRECTIONS, Facing, Port
from layoutgen.geometry.route import Heading, Route

FACINGS: dict[Heading, Facing] = {heading: facing for facing, heading in DIRECTIONS.items()}


@dataclass(frozen=True)
class Bar:
    """A straight strip, open at the end that `heading` points to. With a `via`, its other end is shorted.

    `along` and `across` are the outer sizes.
    """

    middle: Any
    heading: Heading
    along: Any
    across: Any
    via: Strip | None

    def at(self, forward: Any, left: Any) -> Any:
        return self.middle + (forward + 1j * left) * complex(*self.heading)

    def box(self, back: Any, right: Any, front: Any, left: Any) -> Box:
        return self.at(back, right), self.at(front, left)

    @property
    def outline(self) -> Box:
        return self.box(-self.along / 2, -self.across / 2, self.along / 2, self.across / 2)

    @property
    def null(self) -> Any:
        """How far forward its voltage is least. Feeds are measured from there."""
        return -self.along / 2 if self.via else 0 * self.along

    @property
    def trimmed(self) -> Box:
        """The two ends of the dimension that tunes it."""
        return self.box(-self.along / 2, 0, self.along / 2, 0)

    def vias(self) -> list[complex]:
        return [self.at(self.null + even_microns(self.via.width_mm) / 2, 0)] if self.via else []

    def copper(self) -> shapely.Polygon:
        return rectangle(*self.outline)

    def probe(self, hand: int) -> Port:
        """A port on an open end."""
        return Port("probe", "probe", *_xy(self.at(self.along / 2, 0)), FACINGS[self.heading], self.across)


@dataclass(frozen=True)
class Loop(Bar):
    """A strip round a rectangle, open at the middle of the side that `heading` points to.

    A hairpin is a loop with that whole side open.
    """

    split: Any
    strip: float

    @property
    def null(self) -> Any:
        return -self.along / 2

    @property
    def trimmed(self) -> Box:
        return self.box(self.along / 2, -self.split / 2, self.along / 2, self.split / 2)

    def copper(self) -> shapely.Polygon:
        a, b, w, half = self.along / 2, self.across / 2, self.strip, self.split / 2
        one_side = [(-a, b), (a, b), (a, half), (a - w, half), (a - w, b - w), (w - a, b - w)]
        corners = [*one_side, *((forward, -left) for forward, left in reversed(one_side))]
        return shapely.Polygon([_xy(self.at(*corner)) for corner in corners]).simplify(1e-6)

    def probe(self, hand: int) -> Port:
        """A port on the open end that lies to the left of the heading, or for −1 to the right."""
        (dx, dy), w = self.heading, self.strip
        if self.split > self.across - 2 * w - 1e-6:
            return Port(
                "probe", "probe", *_xy(self.at(self.along / 2, hand * (self.across - w) / 2)), FACINGS[dx, dy], w
            )
        place = self.at((self.along - w) / 2, hand * self.split / 2)
        return Port("probe", "probe", *_xy(place), FACINGS[hand * dy, -hand * dx], w)


def resonator(sizes: Proportions, size: Any, trim: Any, place: Any, heading: Heading) -> Bar:
    """`size` is a hairpin's length or a loop's side. `trim`, which tunes it, is the slot, the split or the length.

    A shorted strip grows at its open end alone, so that the vias stay in rows.
    """
    if sizes.family.size:
        across = trim + 2 * sizes.strip_mm if sizes.style == "hairpin" else size
        return Loop(place, heading, size, across, None, trim, sizes.strip_mm)
    if sizes.family.shorted:
        return Bar(place + (trim - size) / 2 * complex(*heading), heading, trim, sizes.strip_mm, sizes.via)
    return Bar(place, heading, trim, sizes.strip_mm, None)


def neck_width(sizes: Proportions, line_mm: float) -> float:
    """Plainly narrower than the 50 ohm line, so that the step between them is no sliver."""
    return even_microns(min(sizes.strip_mm, 0.85 * line_mm))


@dataclass(frozen=True)
class Feed:
    """How a port reaches its resonator: on the `hand` side of the heading, by a neck of this width and length.

    With `run_mm`, the neck goes on for that long, and as a quarter-wave line raises the external Q by `ratio`.
    """

    kind: FeedKind
    hand: int
    neck_width_mm: float
    neck_mm: float
    run_mm: float = 0.0
    ratio: float = 1.0

    def heading(self, loop: Heading) -> Heading:
        """Away from a loop with this heading."""
        return (-loop[0], -loop[1]) if self.kind == "back tap" else (-self.hand * loop[1], self.hand * loop[0])

    def draw(self, loop: Bar, position: Any, finger_mm: float) -> tuple[list[Box], Any]:
        """The copper, and where the neck ends.

        `position` is a back tap's offset from the middle, a side tap's distance from the null, or a coupled feed's gap.
        """
        a, b, half, hand = loop.along / 2, loop.across / 2, self.neck_width_mm / 2, self.hand
        if self.kind == "back tap":
            far = -a - self.neck_mm
            return [loop.box(far, hand * position - half, -a, hand * position + half)], loop.at(far, hand * position)
        parts, middle, near = [], loop.null + position, b
        if self.kind == "coupled":
            # As in any parallel-coupled section, the port lies beside the resonator's open end.
            middle, near = a - half, b + position + finger_mm
            parts.append(loop.box(loop.null, hand * (b + position), a, hand * near))
        far = hand * (near + self.neck_mm)
        return [*parts, loop.box(middle - half, hand * near, middle + half, far)], loop.at(middle, far)


def lead(start: complex, heading: Heading, length: float, width: float) -> tuple[shapely.Polygon, Port]:
    """A straight line, and a port on its far end."""
    route = Route((start,), width).go(length * complex(*heading))
    return route.copper(), Port("probe", "probe", *_xy(np.round(route.end, 3)), FACINGS[heading], width)


def _xy(point: complex) -> tuple[float, float]:
    return float(point.real), float(point.imag)
