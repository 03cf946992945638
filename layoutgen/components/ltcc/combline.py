"""A chip filter's metal: a row of resonators, each an upright loop that ends on a plate over the ground terminal.

one resonator, from the chip's end         the row, from above
        ┌────tap────┐   strip                ▓▓━━━━━━━▓▓     bridge, over the outer plates
    via │           │ via                 ┌──▓▓   │   ▓▓──┐  taps
        │     ══════╛   plate             1  │    ▓▓   │  2  terminals
    ▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄▄   ground               │    ▓▓   │

Neighbours couple by their loops. A floating bridge couples two others by their plates.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from layoutgen.components.ltcc.sketch import Sketch, Stack, floored
from layoutgen.geometry.chip import Chip

PLATE_LEVEL, BRIDGE_LEVEL = 1, 2
LEAST_PLATE = 0.3  # of the longest
TAPS = ("input_tap", "output_tap")
# Loops move together where their plates lie side by side, and apart elsewhere. For each pattern of `alike`, these are
# the moves of the middle of the row and then of each gap's range, in half ranges. They keep every loop on its plate.
MOVES = {
    (False, True): (1, 1, -1),
    (False, True, False): (0, 1, -2, 1),
    (False, True, True): (0.75, 1, -0.5, -0.5),
    (False, False, True): (0.75, 0.5, 0.5, -1),
}


@dataclass(frozen=True)
class Combline(Stack):
    """The strips are `strip_mm` long and lie on the tape `top`. The plates lie `column_mm` apart.

    `bridge` has the two resonators that it joins, from 0. If those are `opposed`, they have their plates on opposite
    sides, which reverses the sign of that coupling.
    """

    order: int
    top: int
    column_mm: float
    strip_mm: float
    bridge: tuple[int, int] | None
    opposed: bool
    terminal_mm = (0.3, 0.45)

    @property
    def plate_mm(self) -> float:
        """The width of every plate."""
        return floored(self.column_mm - self.process.rules.gap_mm)

    @property
    def sides(self) -> list[int]:
        """For each resonator, 1 if its plate starts from the upper edge, or else −1. The bridge passes no plate."""
        first, last = self.bridge or (0, 0)
        return [1 if k == first or (k == last and not self.opposed) else -1 for k in range(self.order)]

    @property
    def alike(self) -> tuple[bool, ...]:
        """For each gap, whether its two plates lie side by side. Their electric coupling then weakens the loops'."""
        return tuple(one == other for one, other in pairwise(self.sides))

    @cached_property
    def controls(self) -> dict[str, tuple[int, int]]:
        """The entry of the matrix that each dimension sets."""
        nodes = range(2, self.order + 2)
        found = {TAPS[0]: (0, 2), TAPS[1]: (1, nodes[-1])}
        found |= {f"gap_{a - 1}_{b - 1}": (a, b) for a, b in pairwise(nodes)}
        found |= {f"plate_{k - 1}": (k, k) for k in nodes}
        return found | ({"bridge": (self.bridge[0] + 2, self.bridge[1] + 2)} if self.bridge else {})

    @cached_property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """A gap changes only as far as every loop still lands on its plate."""
        rules, strip = self.process.rules, self.strip_mm
        gap, (play, _, *moves) = self.column_mm - self.track, self._moves_mm
        covering = 0.95 * rules.coverage * self.package[0] * self.package[1] / self.order - self.track**2
        longest = min(strip - rules.gap_mm, covering / max(self.plate_mm, 1e-3))
        spans = {
            "tap": (0.05 * strip, 0.95 * strip),
            "plate": (max(LEAST_PLATE * longest, self.track), longest),
            "bridge": (rules.width_mm, min(self.plate_mm, self.strip_mm / 2)),
        }
        gaps = {f"gap_{k}_{k + 1}": (gap + mm - play, gap + mm + play) for k, mm in enumerate(moves, 1)}
        own = {name: gaps.get(name) or spans[kind_of(name)] for name in self.controls}
        return {name: (-floored(-low), floored(high)) for name, (low, high) in own.items()}

    def plates(self, sizes_mm: Mapping[str, float]) -> list[shapely.Polygon]:
        edge, found = self.strip_mm / 2 + self.track / 2, []
        for k, (x, side) in enumerate(zip(self._columns, self.sides, strict=True), 1):
            ends = side * edge, side * (edge - sizes_mm[f"plate_{k}"])
            found.append(
                shapely.box(*np.round([x - self.plate_mm / 2, min(ends), x + self.plate_mm / 2, max(ends)], 3))
            )
        return found

    def drawn(self, sizes_mm: Mapping[str, float]) -> Chip:
        """A tap is measured along the strip, from its grounded end."""
        sketch, tapes, y = Sketch(self), range(1, self.top + 1), self.strip_mm / 2
        strips = np.cumsum([0, *(sizes_mm[f"gap_{k}_{k + 1}"] + self.track for k in range(1, self.order))])
        strips += self._moves_mm[1] - np.median(strips)
        sketch.shapes[PLATE_LEVEL] += self.plates(sizes_mm)
        for x, side in zip(strips.tolist(), self.sides, strict=True):
            for own, end in ((tapes, -side), (tapes[PLATE_LEVEL:], side)):
                sketch.column(own, (x, end * y), (x, end * (y - self.pitch)))
            sketch.track(self.top, [(x, -y), (x, y)])
        for name, k, x in zip(TAPS, (0, -1), (self.track_x, -self.track_x), strict=True):
            tap = self.sides[k] * (sizes_mm[name] - y)
            risen = sketch.column(tapes, (x, 0), (x, -self.pitch))[self.top]
            sketch.track(self.top, [risen, (x, tap), (float(strips[k]), tap)])
        if self.bridge:
            self._draw_bridge(sketch, self.bridge, sizes_mm["bridge"])
        return sketch.chip(both=False)

    @property
    def _moves_mm(self) -> list[float]:
        """Half a gap's range, and then the `MOVES`."""
        moves = MOVES.get(self.alike, (0,) * self.order)
        play = min((self.plate_mm - self.track) / (self.order - 1), (self.column_mm - self.pitch) / (1 - min(moves)))
        return [play * each for each in (1, *moves)]

    @property
    def _columns(self) -> list[float]:
        return [(k - (self.order - 1) / 2) * self.column_mm for k in range(self.order)]

    def _draw_bridge(self, sketch: Sketch, ends: tuple[int, int], size_mm: float) -> None:
        """A square over each of the two plates, and the narrowest line between them."""
        width = self.ranges["bridge"][0]
        edge = self.strip_mm / 2 - self.track / 2 - self.process.rules.gap_mm
        path = []
        for k, way in zip(ends, (-1, 1), strict=True):
            inner, side = self._columns[k] - way * self.plate_mm / 2, self.sides[k]
            corners = [(inner, side * edge), (inner + way * size_mm, side * (edge - size_mm))]
            sketch.shapes[BRIDGE_LEVEL].append(shapely.MultiPoint(corners).envelope)
            path += [(inner + way * width / 2, own * (edge - width / 2)) for own in (1, side)]
        sketch.track(BRIDGE_LEVEL, path, width)


def kind_of(dimension: str) -> str:
    """Its name without its place, which is also that of its table."""
    return "tap" if dimension in TAPS else dimension.partition("_")[0]
