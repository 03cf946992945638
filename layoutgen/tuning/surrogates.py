"""The two surrogates of a board or a housing: lines with fitted errors, and an extracted coupling matrix."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from layoutgen.arrays import Flags, Floats
from layoutgen.circuit.response import Response
from layoutgen.em.settings import MeshName
from layoutgen.inputs.goals import widened
from layoutgen.model.cell import LineCell
from layoutgen.model.merit import MeritFunction, matched
from layoutgen.synthesis.objective import Conditions, MatrixObjective, Objective
from layoutgen.tuning.line_model import LineModel
from layoutgen.tuning.matrix_model import MatrixModel
from layoutgen.tuning.trials import Trials
from layoutgen.tuning.tuner import Stage, Surrogate
from layoutgen.tuning.verified import Realised

TUNED_BEYOND_BAND = 0.04
LINE_RADIUS, MATRIX_RADIUS = 1.5, 4.0  # in large steps
MOST_GAIN = 1.25
ASTRAY_DB = -2.0  # further from the goals than this, a descent may end at the wrong one of several optima
HOPEFUL_DB = -0.3  # a board that misses by more gets no more solves than it must


@dataclass(frozen=True, eq=False)
class CellSurrogate(Surrogate):
    trials: Trials

    @property
    @abstractmethod
    def merit(self) -> MeritFunction: ...

    @abstractmethod
    def stage(self, mesh: MeshName, last: bool) -> Stage:
        """For a board. The `last` stage only corrects what the finer mesh finds."""

    @property
    def realised(self) -> Realised | None:
        return None

    @cached_property
    def margin_db(self) -> float:
        return self.merit.margin_db(self.about)

    def merit_at(self, dimensions: Floats) -> float:
        return self.merit.at(dimensions)

    def squared_steps(self, dimensions: Floats) -> float:
        return float(np.sum(((dimensions - self.about) / self.merit.cell.region.scale) ** 2))


@dataclass(frozen=True, eq=False)
class LineSurrogate(CellSurrogate):
    """It has a model for each band."""

    objective: Objective
    conditions: Conditions
    models: Sequence[LineModel]

    @staticmethod
    def of_circuit(trials: Trials, objective: Objective, cell: LineCell, dimensions: Floats) -> "LineSurrogate":
        conditions = objective.dense_conditions()
        models = [LineModel(cell, each, dimensions) for each in conditions.split(len(objective.scorecard.bands))]
        return LineSurrogate(trials, objective, conditions, models)

    @property
    def about(self) -> Floats:
        return self.models[0].about

    @property
    def merit(self) -> MeritFunction:
        cell = self.models[0].cell
        return MeritFunction(
            cell, self.objective, self.conditions, lambda trials: np.hstack([each(trials) for each in self.models])
        )

    def stage(self, mesh: MeshName, last: bool) -> Stage:
        """Each board gets a new mesh, which alone moves its merit by about 2."""
        first = Stage(
            mesh,
            7,
            regularisation=1.0,
            least_gain=(0.4, 1.5),
            patience=(7, 1),
            clear_db=0.2,
            noise=2.0,
            growth=(0.3, 0.3),
        )
        solves = 2 * (self.margin_db > HOPEFUL_DB)
        return (
            replace(first, solves=solves, slopes=False, regularisation=3.0, least_gain=(0.1, np.inf), clear_db=0)
            if last
            else first
        )

    def step(self, regularisation: float, stage: Stage) -> Floats:
        """A surrogate that gains power there is being stretched too far, so the step shrinks."""
        for radius in LINE_RADIUS / 3.0 ** np.arange(3):
            proposed = self.merit.improve(self.about, radius, regularisation=regularisation)
            if np.linalg.svd(self.merit.model(proposed[None]), compute_uv=False).max() < MOST_GAIN:
                break
        return proposed

    def solved(self, dimensions: Floats, stage: Stage) -> Self:
        bands, layout = self.objective.scorecard.bands, self.models[0].cell.shape(dimensions)
        near = [band.sweep(41) for band in widened(bands, TUNED_BEYOND_BAND)]
        slopes_at = np.concatenate([band.sweep(3) for band in bands]) if stage.slopes else None
        solutions, models = self.trials.solve(layout, stage.mesh, self.objective.sweeps(), slopes_at), []
        for model, hertz, solution in zip(self.models, near, solutions, strict=True):
            moved = model.moved(dimensions, Response(hertz, solution.response.at(hertz)))
            models.append(moved.sloped(solution.derivatives()) if stage.slopes else moved)
        return replace(self, models=models)

    def is_hopeless(self, stage: Stage) -> bool:
        """It would miss its goals even if it could be trusted far from here."""
        return self.merit.margin_db(self.step(0.1 * stage.regularisation, stage)) < stage.clear_db / 2


def matrix_stage(mesh: MeshName, last: bool) -> Stage:
    """On the final mesh, a part that meets its goals is corrected only for a clear gain."""
    return Stage(mesh, 2, slopes=False, least_gain=(0.3, 3.0)) if last else Stage(mesh, 7)


@dataclass(frozen=True, eq=False)
class MatrixSurrogate(CellSurrogate):
    """`target` is the matrix that the circuit model found best."""

    objective: MatrixObjective
    conditions: Conditions
    model: MatrixModel
    target: Floats

    @classmethod
    def of_tables(cls, trials: Trials, objective: MatrixObjective, model: MatrixModel) -> Self:
        return cls(trials, objective, objective.dense_conditions(), model, model.fit.matrix.values)

    @property
    def about(self) -> Floats:
        return self.model.about

    @cached_property
    def merit(self) -> MeritFunction:
        return MeritFunction(
            self.model.cell, self.objective, self.conditions, self.model.at(self.conditions), self.free
        )

    @property
    def free(self) -> Flags:
        return self.model.cell.empirical.free(len(self.about))

    @property
    def realised(self) -> Realised:
        """Of the dimensions that set an entry, it names the last, which the bench can change most easily."""
        cell = self.model.cell
        controls = {name: entry for entry, name in {entry: name for name, entry in cell.controls.items()}.items()}
        return Realised(self.model.fit.matrix, controls, self.model.slopes[list(map(cell.names.index, controls))])

    @cached_property
    def margin_db(self) -> float:
        return min(self.objective.margin_db(self.model.network), self.merit.margin_db(self.about))

    def stage(self, mesh: MeshName, last: bool) -> Stage:
        return matrix_stage(mesh, last)

    def step(self, regularisation: float, stage: Stage) -> Floats:
        starts = [self.about]
        if self.merit.margin_db(self.about) < ASTRAY_DB:
            starts.append(matched(self.model.cell, self.model.matrices, self.target, self.about, self.free))
        return max((self.merit.improve(each, MATRIX_RADIUS, 40, regularisation) for each in starts), key=self.merit.at)

    def solved(self, dimensions: Floats, stage: Stage) -> Self:
        slopes_at, layout = self.objective.slope_hertz() if stage.slopes else None, self.model.cell.shape
        (solution,) = self.trials.solve(layout(dimensions), stage.mesh, [self.objective.sweep()], slopes_at)
        moved = self.model.moved(dimensions, solution.response)
        return replace(self, model=moved.sloped(layout, solution.derivatives()) if stage.slopes else moved)
