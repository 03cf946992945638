"""Finds the smallest floorplan that gives a circuit its lengths, by a linear program for each likely plan."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from layoutgen.arrays import Floats
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.cell import ShuntCell
from layoutgen.technology.microstrip.shunt.circuit import Matching
from layoutgen.technology.microstrip.shunt.floorplan import FeedShape, SidePlan

MISFIT_COST = 6  # a millimetre of the wrong length is worse than this many more of board
DEEPEST_MEANDER_DEGREES = 45
AnyShunt = TypeVar("AnyShunt", bound=ShuntCell)


def smallest(cells: Iterable[AnyShunt], lengths: Mapping[str, float]) -> tuple[AnyShunt, Floats] | None:
    """The best cell and its dimensions, or None if none fits the site."""
    best: tuple[float, AnyShunt, Floats] | None = None
    for cell in cells:
        if (fitted := fit(cell, lengths)) and (best is None or fitted[0] < best[0] - 1e-6):
            best = fitted[0], cell, fitted[1]
    return None if best is None else best[1:]


def fit(cell: ShuntCell, lengths: Mapping[str, float]) -> tuple[float, Floats] | None:
    """Minimise size plus the absolute error in each length, with that error split into its two signs."""
    rows = [cell.length_names.index(name) for name in lengths]
    wanted = np.array(list(lengths.values())) - cell.length_offsets[rows]
    region, count = cell.region, len(rows)
    weights = MISFIT_COST * np.array([4 if name.startswith(("gap", "tap", "resonator")) else 1 for name in lengths])
    matrix = np.block(
        [
            [cell.length_rows[rows], np.eye(count), -np.eye(count)],
            [region.rows, np.zeros((len(region.rows), 2 * count))],
        ]
    )
    result = milp(
        np.concatenate([cell.girth * 360 * cell.kit.mm_per_degree, weights, weights]),
        constraints=LinearConstraint(matrix, np.r_[wanted, -region.offsets], np.r_[wanted, np.inf + region.offsets]),
        bounds=Bounds(np.r_[region.low, np.zeros(2 * count)], np.r_[region.high, np.full(2 * count, np.inf)]),
        options={"presolve": False},
    )
    return (result.fun, np.clip(result.x[: len(cell.names)], region.low, region.high)) if result.success else None


def side_plans(
    kit: Kit, topology: Matching, lengths: Mapping[str, float], side: int, jog: int, column: float
) -> list[SidePlan]:
    """The likely shapes of one side. `column` is the width that an upright leg of its feed takes."""
    pitch = kit.line_mm + kit.clearance_mm

    def loops(length: float) -> int:
        if length < 6 * pitch:
            return 0
        return int(np.ceil((length - pitch) / (2 * (pitch + DEEPEST_MEANDER_DEGREES * kit.mm_per_degree))))

    feed, antenna = lengths[f"feed_{side}"], lengths[f"antenna_line_{side}"]
    feeds: list[FeedShape] = ["straight"] if feed < 6 * column else []
    feeds += ["down"] if feed > 2 * column else []
    feeds += ["up"] if feed > 2 * column and antenna > 3 * pitch else []
    feeds += ["loop"] if feed > 4 * column else []
    match_loops = tuple(loops(lengths[f"match_line_{side}{letter}"]) for letter in topology.letters)
    # A folded stub lies beside the line to the radio, which is only free of cost where the resonators make it long.
    stub = lengths[f"stub_{side}{topology.letters[-1]}"]
    folded_stub = stub > 2.2 * pitch and topology.sections == 1 and not any(match_loops)
    return [
        SidePlan(shape, antenna_loops, match_loops, folded_stub)
        for shape in feeds
        for antenna_loops in sorted({0, 0 if jog else loops(antenna)})
    ]
