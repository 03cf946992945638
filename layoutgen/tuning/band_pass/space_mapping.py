"""Space mapping through the coupling matrix: each solve corrects the model, which proposes the next board."""

from dataclasses import dataclass
from functools import cached_property

from layoutgen.arrays import Floats
from layoutgen.em.settings import MeshName
from layoutgen.geometry.process import Spread
from layoutgen.synthesis.band_pass import FilterObjective
from layoutgen.synthesis.objective import Probes
from layoutgen.technology.design import Judge, matched
from layoutgen.tuning.band_pass.model import MatrixModel
from layoutgen.tuning.trials import Trials

RADIUS = 4.0
CAUTION = 0.15
PATIENCE = 3  # solves in a row that may fail to beat the best
ASTRAY_DB = -2.0  # further from the goals than this, a descent may end at the wrong one of several optima
WORTH_A_SOLVE = {False: 0.3, True: 1.0}  # the least promised gain, before and after the goals are met


@dataclass(eq=False)
class MatrixTuner:
    """`target` is the matrix that the circuit model found best."""

    trials: Trials
    objective: FilterObjective
    spread: Spread
    target: Floats

    def solve(self, model: MatrixModel, dimensions: Floats, mesh: MeshName, slopes: bool) -> MatrixModel:
        """Without `slopes`, those of `model` are kept."""
        solution = self.trials.solve(model.cell.layout(dimensions), mesh, slopes=slopes)
        moved = model.moved(dimensions, solution.response)
        return moved.sloped(solution.derivatives(), self.spread) if slopes else moved

    def tune(self, start: MatrixModel, mesh: MeshName, most_solves: int, slopes: bool) -> MatrixModel:
        """The best board solved, going on until the goals are met and little more is promised, or nothing is."""
        best, current, failures, caution = start, start, 0, CAUTION
        for _ in range(most_solves):
            met, record = self._rank(best)
            proposed = self._propose(current, caution)
            if self._judge(current).worth(proposed) - record < WORTH_A_SOLVE[met]:
                break
            current = self.solve(current, proposed, mesh, slopes)
            if self._rank(current) > (met, record):
                best, failures = current, 0
            elif (failures := failures + 1 + met) >= PATIENCE:
                break
            else:
                caution *= 3
        return best

    @cached_property
    def _probes(self) -> Probes:
        return self.objective.dense_probes()

    def _judge(self, model: MatrixModel) -> Judge:
        return Judge(model.cell, self.objective, self._probes, model.at(self._probes))

    def _rank(self, model: MatrixModel) -> tuple[bool, float]:
        return self.objective.margin_db(model.solved) >= 0, self._judge(model).worth(model.about)

    def _propose(self, model: MatrixModel, caution: float) -> Floats:
        judge, starts = self._judge(model), [model.about]
        if judge.margin_db(model.about) < ASTRAY_DB:
            starts.append(matched(model.cell, model.matrices, self.target, model.about))
        return max((judge.improve(start, RADIUS, steps=40, caution=caution) for start in starts), key=judge.worth)
