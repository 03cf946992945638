"""What every chip is drawn with: its tracks and via columns, over three terminals."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import shapely

from layoutgen.geometry.chip import Chip, ChipVia, LtccProcess, Package
from layoutgen.geometry.layout import Gap

Place = tuple[float, float]
ORDINARY_TAPE_MM = 0.1
TERMINAL_GAP_MM = 0.25  # what a carrier board can etch and solder


@dataclass(frozen=True)
class Stack:
    """A package and its tapes, from the lowest."""

    process: LtccProcess
    package: Package
    tapes_mm: tuple[float, ...]
    terminal_mm: ClassVar[tuple[float, float]] = (0.5, 0.45)

    @property
    def track(self) -> float:
        """Wide enough to catch a via."""
        return -floored(-max(self.process.rules.width_mm, self.process.rules.catch_pad_mm))

    @property
    def pitch(self) -> float:
        """The least between two tracks."""
        return -floored(-max(self.track + self.process.rules.gap_mm, self.process.rules.via_pitch_mm))

    @property
    def track_x(self) -> float:
        """The centre of the leftmost track."""
        return -floored(self.package[0] / 2 - self.process.rules.metal_to_edge_mm - self.track / 2)

    @property
    def return_y(self) -> float:
        """The centre of the uppermost track."""
        return floored(self.package[1] / 2 - self.process.rules.metal_to_edge_mm - self.track / 2)

    @property
    def terminal(self) -> tuple[float, float]:
        """Its length and width."""
        return max(self.terminal_mm[0], self.track), max(self.terminal_mm[1], self.track)

    @property
    def terminal_gap(self) -> float:
        return max(TERMINAL_GAP_MM, self.process.rules.gap_mm)

    @property
    def ground_x(self) -> float:
        """Half the length of the ground terminal between the other two."""
        return -self.track_x + self.track / 2 - self.terminal[0] - self.terminal_gap

    @property
    def is_grounded(self) -> bool:
        """Whether the ground terminal has room, between the others and beside them."""
        beside = self.return_y - self.track / 2 >= self.terminal[1] / 2 + self.terminal_gap
        return self.ground_x >= self.track and beside


class Sketch:
    """The buried metal of each level, and each via with its tape."""

    def __init__(self, stack: Stack) -> None:
        self.stack = stack
        self.shapes: dict[int, list[shapely.Polygon]] = defaultdict(list)
        self.vias: list[tuple[Place, int]] = []

    def column(self, tapes: range, start: Place, aside: Place) -> dict[int, Place]:
        """Vias through these tapes, which step aside where a stack would be too tall. Returns each tape's place."""
        limit = self.stack.process.rules.stacked_vias
        places = {tape: (start, aside)[count // limit % 2] for count, tape in enumerate(tapes)}
        self.vias += [(place, tape) for tape, place in places.items()]
        for one, other in pairwise(tapes):
            self.track(min(one, other), [places[one], places[other]])
        return places

    def track(self, level: int, path: Sequence[Place], width_mm: float | None = None) -> None:
        half = (width_mm or self.stack.track) / 2
        for (x, y), (u, v) in pairwise(path):
            self.shapes[level].append(
                shapely.box(min(x, u) - half, min(y, v) - half, max(x, u) + half, max(y, v) + half)
            )

    def chip(self, both: bool = True) -> Chip:
        """With `both`, all that is drawn appears again, turned about the centre."""
        stack, turns = self.stack, (1, -1)[: 1 + both]
        for place, tape in self.vias:
            for level in {tape, max(tape - 1, 1)}:
                self.track(level, [place, place])
        (length, width), gap = stack.terminal, stack.terminal_gap
        edge, side = stack.track_x - stack.track / 2, stack.return_y + stack.track / 2
        terminal = shapely.box(edge, -width / 2, edge + length, width / 2)
        terminals = _turned([terminal], (1, -1))
        ground = shapely.box(edge, -side, -edge, side) - shapely.union_all(terminals).buffer(gap, join_style="mitre")
        buried = [_merged(_turned(self.shapes[level], turns)) for level in range(1, len(stack.tapes_mm))]
        vias = [
            ChipVia(round(turn * x, 3) + 0.0, round(turn * y, 3) + 0.0, stack.process.rules.via_mm, tape)
            for turn in turns
            for (x, y), tape in self.vias
        ]
        gaps = [
            Gap(round(turn * (edge + length), 3), round(turn * (edge + length + gap), 3), 0.0, width)
            for turn in (1, -1)
        ]
        metals = (_merged([*terminals, ground]), *buried)
        return Chip(*stack.package[:2], stack.tapes_mm, metals, tuple(vias), tuple(gaps), stack.process.materials)


def ordinary_tape_mm(process: LtccProcess) -> float:
    return min(process.tapes_mm, key=lambda mm: abs(math.log(mm / ORDINARY_TAPE_MM)))


def filling(process: LtccProcess, height_mm: float) -> list[float]:
    """The fewest tapes that come near this height without passing it."""
    tapes: list[float] = []
    for mm in sorted(process.tapes_mm, reverse=True):
        tapes += [mm] * int((height_mm - sum(tapes)) / mm + 1e-6)
    return tapes


def floored(mm: float) -> float:
    """To an even number of micrometres, so that half of it lies on the grid of the files."""
    return math.floor(mm * 500 + 1e-6) / 500


def _turned(shapes: list[shapely.Polygon], turns: Sequence[int]) -> list[shapely.Polygon]:
    return [
        shapely.transform(each, lambda xy, turn=turn: turn * xy.round(3) + 0.0) for turn in turns for each in shapes
    ]


def _merged(shapes: list[shapely.Polygon]) -> tuple[shapely.Polygon, ...]:
    whole = shapely.union_all(_turned(shapes, (1,))).simplify(1e-6)
    return tuple(sorted(shapely.normalize(shapely.get_parts(whole)), key=lambda piece: piece.bounds))
