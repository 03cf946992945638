"""A diplexer's surrogate. In each band it is a two-port filter, whose matrix takes in the junction's load."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.response import Response
from layoutgen.em.settings import MeshName
from layoutgen.model.merit import MeritFunction, matched
from layoutgen.placement.board.diplexer_cell import DiplexerCell
from layoutgen.synthesis.band_pass import slope_hertz_of
from layoutgen.synthesis.channels import DiplexerObjective
from layoutgen.tuning.matrix_model import MatrixModel
from layoutgen.tuning.surrogates import ASTRAY_DB, MATRIX_RADIUS, CellSurrogate, matrix_stage
from layoutgen.tuning.trials import Trials, whole
from layoutgen.tuning.tuner import Stage


@dataclass(frozen=True, eq=False)
class DiplexerSurrogate(CellSurrogate):
    """What passes between the channels is taken to stay as it is in `network`, the last solve.

    `targets` are the channels' matrices that the circuit model found best.
    """

    objective: DiplexerObjective
    cell: DiplexerCell
    models: Sequence[MatrixModel]
    targets: Sequence[Floats]
    network: Response

    @classmethod
    def of_tables(cls, trials: Trials, objective: DiplexerObjective, cell: DiplexerCell, dimensions: Floats) -> Self:
        hertz = np.concatenate(objective.sweeps())
        models = [MatrixModel.of_tables(each, dimensions, hertz) for each in cell.channels]
        targets = [each.fit.matrix.values for each in models]
        return cls(trials, objective, cell, models, targets, Response(hertz, objective.own.s(hertz)))

    @property
    def about(self) -> Floats:
        return self.models[0].about

    @cached_property
    def merit(self) -> MeritFunction:
        conditions = self.objective.dense_conditions()
        parts = [each.at(own) for each, own in zip(self.models, conditions.split(len(self.models)), strict=True)]
        solved = self.network.at(conditions.hertz)

        def model(trials: Floats) -> Complexes:
            s = np.repeat(solved[None], len(trials), axis=0)
            for k, (part, own) in enumerate(zip(parts, np.split(s, len(parts), axis=1), strict=True), 1):
                own[..., np.c_[[0, k]], [0, k]] = part(trials)
            return s

        return MeritFunction(self.cell, self.objective, conditions, model)

    @cached_property
    def margin_db(self) -> float:
        passing, *_, isolating = self.merit(self.about[None]).margins
        return float(min(passing.min(), isolating.min()))

    def stage(self, mesh: MeshName, last: bool) -> Stage:
        return matrix_stage(mesh, last)

    def step(self, regularisation: float, stage: Stage) -> Floats:
        starts = [self.about]
        if self.merit.margin_db(self.about) < ASTRAY_DB:
            starts.append(self.about)
            for model, target, channel in zip(self.models, self.targets, self.cell.channels, strict=True):
                own = np.isin(np.arange(len(self.about)), channel.places)
                starts[1] = matched(channel, model.matrices, target, starts[1], own)
        return max((self.merit.improve(each, MATRIX_RADIUS, 40, regularisation) for each in starts), key=self.merit.at)

    def solved(self, dimensions: Floats, stage: Stage) -> Self:
        wanted = [slope_hertz_of(each.fit.matrix) for each in self.models]
        slopes_at = np.unique(np.concatenate(wanted)) if stage.slopes else None
        solutions = self.trials.solve(self.cell.shape(dimensions), stage.mesh, self.objective.sweeps(), slopes_at)
        network, models = whole(solutions), []
        for k, (model, hertz) in enumerate(zip(self.models, wanted, strict=True), 1):
            moved = model.moved(dimensions, Response(network.hertz, network.s[:, np.c_[[0, k]], [0, k]]))
            if stage.slopes:
                own = next(each for each in solutions if each.response.covers(hertz[:1])).derivatives().at(hertz)
                moved = moved.sloped(
                    self.cell.shape, own.seen_by(np.eye(network.ports, dtype=complex)[None, :, [0, k]])
                )
            models.append(moved)
        return replace(self, models=models, network=network)
