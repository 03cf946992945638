"""Lines made of horizontal and vertical legs, and the copper that draws them."""

import numpy as np
import shapely

from layoutgen.arrays import Floats

Length = float | Floats
Heading = tuple[int, int]
UP, DOWN, LEFT, RIGHT = (0, 1), (0, -1), (-1, 0), (1, 0)


class Route:
    """A centre line, walked leg by leg.

    Lengths may be arrays, one entry a trial. Nothing here branches on a length, so every position and every
    `slack` (a leg's length over its least) is linear in them, which lets a linear program place a board.
    """

    def __init__(self, x: Length, y: Length, width_mm: float) -> None:
        self.width_mm = width_mm
        self.points: list[tuple[Length, Length]] = [(x, y)]
        self.slack: list[Length] = []
        self.length: Length = 0.0
        self._heading: Heading | None = None

    @property
    def x(self) -> Length:
        return self.points[-1][0]

    @property
    def y(self) -> Length:
        return self.points[-1][1]

    @property
    def bends(self) -> int:
        return max(len(self.points) - 2, 0)

    def go(self, heading: Heading, length: Length, least: float = 0.0) -> "Route":
        end = (self.x + heading[0] * length, self.y + heading[1] * length)
        if heading == self._heading:
            self.points.pop()
        self.points.append(end)
        self.slack.append(length - least)
        self.length, self._heading = self.length + length, heading
        return self

    def meander(self, outward: Heading, loops: int, depth: Length, pitch: float) -> "Route":
        """Loops to one side of a line that runs down. It ends on a bend, from which the line must go on down."""
        for loop in range(loops):
            if loop:
                self.go(DOWN, pitch)
            self.go(outward, depth, pitch).go(DOWN, pitch).go((-outward[0], 0), depth)
        return self

    def centre_line(self) -> Floats:
        """The corners, for a route of one trial."""
        return np.array([[np.asarray(x).item(), np.asarray(y).item()] for x, y in self.points])

    def copper(self, mitred: bool = True) -> shapely.Polygon:
        """A mitre takes half the square at a bend, which about cancels that square's excess capacitance."""
        points = self.centre_line()
        shape = shapely.LineString(points).buffer(self.width_mm / 2, cap_style="flat", join_style="mitre")
        headings = np.sign(np.diff(points, axis=0).round(6))
        for corner, before, after in zip(points[1:-1], headings, headings[1:], strict=False) if mitred else ():
            outer, across = before - after, before + after
            # Reaching past the outer corner leaves no sliver of rounding behind.
            cut = corner + 0.6 * self.width_mm * np.array([across, outer, -across])
            shape = shape.difference(shapely.Polygon(cut))
        return shape
