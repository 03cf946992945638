"""Where the cavities go: coupled ones side by side, and each port's against an outer face."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy

from layoutgen.arrays import Flags
from layoutgen.geometry.layout import DIRECTIONS, Facing

Spots = dict[int, complex]
STEPS = tuple(complex(math.cos(k * math.pi / 6), math.sin(k * math.pi / 6)) for k in range(12))
BEAMS = (60, 600, 4000)
SLACK = 1e-6
# Beside the block's area in square pitches: for its width plus height, and for two windows only 60° apart.
COST_OF_GIRTH, COST_OF_CROWDING = 0.6, 1.5


@dataclass(frozen=True)
class Placement:
    """Each cavity's centre as x + jy in pitches, with no negative part; and the face that each port leaves by."""

    spots: tuple[complex, ...]
    facings: tuple[Facing, ...]

    def least_angle(self, pair: tuple[int, int], joined: Flags) -> float:
        """Between this window and the nearest other one of either of its cavities."""
        angles = [
            abs(float(np.angle((self.spots[other] - self.spots[own]) / (self.spots[far] - self.spots[own]))))
            for own, far in (pair, pair[::-1])
            for other in np.flatnonzero(joined[own])
            if other != far
        ]
        return min(angles, default=math.pi)


def place(joined: Flags, fed: Sequence[int]) -> Placement | None:
    """The most compact found, if a plane has room. `joined` says which cavities couple, and `fed` is each port's."""
    order = scipy.sparse.csgraph.breadth_first_order(joined, fed[0], return_predecessors=False).tolist()
    if len(order) < len(joined):
        return None
    for width in BEAMS:
        beam: list[Spots] = [{order[0]: 0j}]
        for cavity in order[1:]:
            grown = (each for spots in beam for each in _grown(spots, cavity, joined) if _facings(each, fed))
            beam = sorted(grown, key=lambda spots: _cost(spots, joined))[:width]
        if beam and (facings := _facings(beam[0], fed)):
            spots = [beam[0][k] for k in range(len(joined))]
            corner = complex(min(each.real for each in spots), min(each.imag for each in spots))
            return Placement(tuple(each - corner for each in spots), facings)
    return None


def _grown(spots: Spots, cavity: int, joined: Flags) -> Iterator[Spots]:
    anchor, *others = (spot for k, spot in spots.items() if joined[cavity, k])
    # The first step is taken in one quadrant only, since the others mirror it.
    for spot in (anchor + step for step in STEPS[: 4 if len(spots) == 1 else 12]):
        if all(abs(spot - each) < 1 + SLACK for each in others) and all(
            abs(spot - each) > 1 - SLACK for each in spots.values()
        ):
            yield spots | {cavity: spot}


def _facings(spots: Spots, fed: Sequence[int]) -> tuple[Facing, ...] | None:
    """For the ports placed so far. Those of the first half look west and the others east, wherever they can."""
    xs, ys = [spot.real for spot in spots.values()], [spot.imag for spot in spots.values()]
    edges = {"-x": -min(xs), "+x": max(xs), "-y": -min(ys), "+y": max(ys)}
    placed, choices = [], []
    for port, cavity in enumerate(fed):
        if cavity in spots:
            liked: tuple[Facing, ...] = ("-x", "-y", "+y", "+x") if 2 * port < len(fed) else ("+x", "-x", "+y", "-y")
            reach = {way: (spots[cavity] / complex(*DIRECTIONS[way])).real for way in liked}
            placed.append(cavity)
            choices.append([way for way in liked if reach[way] > edges[way] - SLACK])
    return next((ways for ways in product(*choices) if len(set(zip(placed, ways, strict=True))) == len(ways)), None)


def _cost(spots: Spots, joined: Flags) -> float:
    xs, ys = [spot.real for spot in spots.values()], [spot.imag for spot in spots.values()]
    width, height = 1 + max(xs) - min(xs), 1 + max(ys) - min(ys)
    shared = joined.astype(int) @ joined
    crowded = sum(
        a < b and shared[a, b] > 0 and not joined[a, b] and abs(spots[a] - spots[b]) < 1 + SLACK
        for a, b in product(spots, repeat=2)
    )
    return round(float(width * height + COST_OF_GIRTH * (width + height) + COST_OF_CROWDING * crowded), 6)
