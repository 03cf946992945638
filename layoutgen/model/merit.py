"""How good a cell's dimensions are by some model of it, and how to find better ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from layoutgen.arrays import Complexes, Flags, Floats
from layoutgen.model.cell import Candidate, Cell, MatrixCell
from layoutgen.model.parameter import GRID_MM, snapped
from layoutgen.synthesis.objective import Conditions, Objective
from layoutgen.synthesis.optimisers import Merit, maximise

SYMMETRY_DB = 0.5  # the merit that is worth giving for a part that solves twice as fast
SIZE_COST_DB = 1.0  # for each wavelength of a board's width plus height


@dataclass(frozen=True, eq=False)
class MeritFunction:
    """`model` gives S under the `conditions`, for trials that lie one to a row. Only `free` dimensions change."""

    cell: Cell
    objective: Objective
    conditions: Conditions
    model: Callable[[Floats], Complexes]
    free: Flags | bool = True

    def __call__(self, trials: Floats) -> Merit:
        merit = self.objective.merit(self.model(trials), self.conditions)
        return replace(merit, bonus=merit.bonus - SIZE_COST_DB * (trials @ self.cell.half_perimeter))

    def at(self, dimensions: Floats) -> float:
        return float(self(dimensions[None]).total[0])

    def margin_db(self, dimensions: Floats) -> float:
        """By how much the part clears its nearest goal, with the solver's error."""
        return float(self(dimensions[None]).margins[0].min())

    def improve(
        self, dimensions: Floats, radius: float, steps: int = 60, regularisation: float = 0.0, free: Flags | bool = True
    ) -> Floats:
        """The best dimensions within `radius` large steps, on the grid of the files. Only the `free` ones change.

        `regularisation` is the merit lost for each squared large step. It holds still what gains little by moving.
        """
        whole, free = self.cell.region, free & self.free

        def regularised(trials: Floats) -> Merit:
            merit, squared = self(trials), np.sum(((trials - dimensions) / whole.scale) ** 2, axis=1)
            return replace(merit, bonus=merit.bonus - regularisation * squared)

        low, high = dimensions - radius * whole.scale * free, dimensions + radius * whole.scale * free
        near = replace(whole, low=np.clip(whole.low, low, high), high=np.clip(whole.high, low, high))
        # Constraints that no step of this size can break would only slow the optimiser.
        reached = whole.rows @ dimensions + whole.offsets < np.abs(whole.rows) @ (radius * whole.scale)
        near = replace(near, rows=whole.rows[reached], offsets=whole.offsets[reached])
        best = snapped(maximise(regularised, dimensions, near, steps))
        even = self.cell.evened(best)
        if even is best or not (near.holds(even, GRID_MM) and self.at(even) > self.at(best) - SYMMETRY_DB):
            return best
        return even


def circuit_merit(cell: Cell, objective: Objective) -> MeritFunction:
    at = objective.dense_conditions()
    return MeritFunction(cell, objective, at, lambda trials: cell.circuit(trials, at.hertz, at.corners))


def circuit_margin_db(candidate: Candidate[Cell], objective: Objective) -> float:
    return circuit_merit(candidate.cell, objective).margin_db(candidate.dimensions)


def matched(
    cell: MatrixCell, matrices: Callable[[Floats], Floats], target: Floats, start: Floats, free: Flags | None = None
) -> Floats:
    """The dimensions at which a model's matrix has the `target`'s value in every entry that a dimension sets."""
    region, entries = cell.region, tuple(zip(*cell.controls.values(), strict=True))
    free = np.ones(len(start), dtype=bool) if free is None else free

    def placed(chosen: Floats) -> Floats:
        dimensions = start.copy()
        dimensions[free] = chosen
        return dimensions

    def misses(chosen: Floats) -> Floats:
        dimensions = placed(chosen)
        wrong = (matrices(dimensions[None])[0] - target)[entries]
        return np.concatenate([wrong, 3e-3 * (dimensions - start) / region.scale])

    if not free.any():
        return start
    inside = np.clip(start, region.low + 1e-6, region.high - 1e-6)
    bounds = region.low[free], region.high[free]
    return snapped(placed(least_squares(misses, inside[free], bounds=bounds, x_scale=region.scale[free]).x))
