"""Tunes a design in a trust region: each full-wave solve corrects the circuit model that proposes the next."""

from dataclasses import replace

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.response import Response
from layoutgen.em.settings import MeshName
from layoutgen.technology.design import Cell, Judge
from layoutgen.tuning.surrogate import Surrogate, align
from layoutgen.tuning.trials import Trials

MOST_SOLVES = 8
FIRST_RADIUS = 1.0
WORTH_A_SOLVE_DB = 0.1  # the least promised gain while a goal is missed
WORTH_A_SOLVE_WHEN_MET_DB = 0.5
CLEAR_DB = 0.15  # the margin at which the goals count as met here, ahead of the finer mesh's verdict


class Tuner:
    """`thickness` and `finer` are what thick copper and a finer mesh add to S at the probes, once they are known."""

    def __init__(self, trials: Trials, cell: Cell, dimensions: Floats, mesh: MeshName) -> None:
        self.trials, self.cell, self.mesh = trials, cell, mesh
        self.probes = trials.objective.dense_probes()
        self.thickness: Complexes | None = None
        self.finer: Complexes | float = 0.0
        self.best, self.response = self._solve(dimensions)

    @property
    def dimensions(self) -> Floats:
        return self.best.about

    @property
    def margin_db(self) -> float:
        return self.judge(self.best).margin_db(self.dimensions)

    def judge(self, surrogate: Surrogate) -> Judge:
        thickness = 0.0 if self.thickness is None else self.thickness * self.probes.as_made[:, None, None]
        corrected = replace(surrogate, remainder=surrogate.remainder + self.finer + thickness)
        return Judge(self.cell, self.trials.objective, self.probes, corrected)

    def offset_to(self, other: Response) -> Complexes:
        """From the best board's solve to another model of the same board."""
        return other.at(self.probes.hertz) - self.response.at(self.probes.hertz)

    def tune(self) -> None:
        """Until the goals are met and little more is promised, or nothing is."""
        radius = FIRST_RADIUS
        for _ in range(MOST_SOLVES):
            judge = self.judge(self.best)
            proposed, before = judge.improve(self.dimensions, radius), judge.worth(self.dimensions)
            promised = judge.worth(proposed) - before
            if promised < (WORTH_A_SOLVE_WHEN_MET_DB if self.margin_db > CLEAR_DB else WORTH_A_SOLVE_DB) and self.thickness is not None:
                return
            surrogate, response = self._solve(proposed)
            gained = self.judge(surrogate).worth(proposed) - before
            taken = float(np.abs((proposed - self.dimensions) / self.cell.region.scale).max())
            if gained > 0:
                self.best, self.response = surrogate, response
            # What the step fell short by grows as its square, and the next must fall short by less than its margin.
            shortfall = max(promised - gained, 1e-3)
            radius = max(taken, 0.05) * float(np.clip(np.sqrt(0.5 / shortfall), 0.3, 1.5 if gained > 0 else 0.5))
            if self.thickness is None:
                thick = self.trials.solve(self.cell.layout(self.dimensions), self.mesh, thick=True)
                self.thickness = self.offset_to(thick.response)

    def _solve(self, dimensions: Floats) -> tuple[Surrogate, Response]:
        solution = self.trials.solve(self.cell.layout(dimensions), self.mesh, slopes=True)
        return align(self.cell, dimensions, solution.response, solution.derivatives(), self.probes), solution.response
