"""Finds the smallest floorplan that gives a circuit its lengths, by a linear program for each likely plan."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from layoutgen.arrays import Floats
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.bay import FeedShape
from layoutgen.technology.microstrip.shunt.cell import ShuntCell
from layoutgen.technology.microstrip.shunt.circuit import Matching
from layoutgen.technology.microstrip.shunt.floorplan import SidePlan

MISFIT_COST = 6  # a millimetre of the wrong length is worse than this many more of board
DELICATE = ("gap", "tap", "resonator", "arm", "width")
DEEPEST_MEANDER_DEGREES = 45
AnyShunt = TypeVar("AnyShunt", bound=ShuntCell[Any])


def smallest(cells: Iterable[AnyShunt], lengths: Mapping[str, float]) -> tuple[AnyShunt, Floats] | None:
    """The best cell and its dimensions, or None if none fits the site."""
    best: tuple[float, AnyShunt, Floats] | None = None
    for cell in cells:
        if (fitted := fit(cell, lengths)) and (best is None or fitted[0] < best[0] - 1e-6):
            best = fitted[0], cell, fitted[1]
    return None if best is None else best[1:]


def smallest_by_turns(
    cell_of: Callable[..., AnyShunt], choices: Sequence[Sequence[Any]], lengths: Mapping[str, float]
) -> tuple[AnyShunt, Floats] | None:
    """The same for a cell that takes one of each of the `choices`. Together they are too many, so each has a turn."""
    tried: dict[tuple[int, ...], tuple[float, AnyShunt, Floats]] = {}

    def cost(picks: tuple[int, ...]) -> float:
        if picks not in tried:
            cell = cell_of(*(options[k] for options, k in zip(choices, picks, strict=True)))
            found, dimensions = fit(cell, lengths) or (np.inf, np.zeros(0))
            tried[picks] = round(found, 5), cell, dimensions
        return tried[picks][0]

    best, before = (0,) * len(choices), None
    while best != before:
        before = best
        for turn, options in enumerate(choices):
            best = min([best, *((*best[:turn], k, *best[turn + 1 :]) for k in range(len(options)))], key=cost)
    return tried[best][1:] if np.isfinite(cost(best)) else None


def fit(cell: ShuntCell[Any], lengths: Mapping[str, float]) -> tuple[float, Floats] | None:
    """Minimise size plus the absolute error in each length, with that error split into its two signs."""
    rows = [cell.length_names.index(name) for name in lengths]
    wanted = np.array(list(lengths.values())) - cell.length_offsets[rows]
    region, count = cell.region, len(rows)
    weights = MISFIT_COST * np.array([4 if any(word in name for word in DELICATE) else 1 for name in lengths])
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


def loops_for(kit: Kit, length: float) -> int:
    """The loops of a meander that would hold this length of 50 ohm line, or none if it is too short to gain by one."""
    pitch = kit.line_mm + kit.clearance_mm
    if length < 6 * pitch:
        return 0
    return int(np.ceil((length - pitch) / (2 * (pitch + DEEPEST_MEANDER_DEGREES * kit.mm_per_degree))))


def feed_shapes(length: float, column: float, headroom: bool) -> list[FeedShape]:
    """The likely shapes of a feed. `column` is the width that one of its upright legs takes."""
    likely: dict[FeedShape, bool] = {
        "straight": length < 6 * column,
        "down": length > 2 * column,
        "up": length > 2 * column and headroom,
        "loop": length > 4 * column,
    }
    return [shape for shape, fits in likely.items() if fits]


def has_headroom(kit: Kit, lengths: Mapping[str, float], side: int) -> bool:
    """Whether the first tee lies low enough for a feed to rise from it."""
    return lengths[f"antenna_line_{side}"] + lengths.get(f"step_{side}", 0) > 3 * (kit.line_mm + kit.clearance_mm)


def side_plans(kit: Kit, topology: Matching, lengths: Mapping[str, float], side: int, jog: int) -> list[SidePlan]:
    """The likely shapes of one through line, with its feeds left to be chosen."""
    match_loops = tuple(loops_for(kit, lengths[f"match_line_{side}{letter}"]) for letter in topology.letters)
    # A folded stub lies beside the line to the radio, which is only free of cost where the resonators make it long.
    stub = lengths[f"stub_{side}{topology.letters[-1]}"]
    folded_stub = stub > 2.2 * (kit.line_mm + kit.clearance_mm) and topology.sections == 1 and not any(match_loops)
    antenna_loops = sorted({0, 0 if jog else loops_for(kit, lengths[f"antenna_line_{side}"])})
    return [SidePlan((), loops, match_loops, folded_stub) for loops in antenna_loops]
