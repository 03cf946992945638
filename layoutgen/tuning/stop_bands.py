"""Tuning of a printed filter's far stop bands, which no matrix describes, by the slopes of the response itself."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.response import Response, joined
from layoutgen.model.merit import MeritFunction
from layoutgen.synthesis.band_pass import FilterObjective
from layoutgen.tuning.matrix_model import changes_by_shape
from layoutgen.tuning.surrogates import MatrixSurrogate
from layoutgen.tuning.trials import whole
from layoutgen.tuning.tuner import Stage, solve_and_tune
from layoutgen.tuning.verification import FAR_MESH

# Margins as the objective counts them: a stop band that is clear by 3 dB, and one that is missed by 7 dB.
CLEAR, HOPELESS = 2.5, -10.0
POINTS = 12


@dataclass(frozen=True, eq=False)
class StopBandSurrogate(MatrixSurrogate):
    """`slopes` and `by_effect` are those of the solved `network` at the objective's `stop_hertz`."""

    objective: FilterObjective
    network: Response
    slopes: Complexes
    by_effect: Complexes

    @cached_property
    def merit(self) -> MeritFunction:
        at, window, stops = self.conditions, self.objective.window, np.array(self.objective.stop_hertz)
        near = self.model.at(replace(at, hertz=at.hertz.clip(window.low_hz, window.high_hz)))
        far = np.isin(at.hertz, stops)
        which = np.searchsorted(stops, at.hertz[far])
        cornered = self.network.at(stops)[which] + np.einsum("pe,epij->pij", at.corners[far], self.by_effect[:, which])

        def model(trials: Floats) -> Complexes:
            s = near(trials)
            s[:, far] = cornered + np.tensordot(trials - self.about, self.slopes, axes=1)[:, which]
            return s

        return MeritFunction(self.model.cell, self.objective, at, model, self.free)

    @cached_property
    def margin_db(self) -> float:
        return min(self.objective.margin_db(self.network), self.merit.margin_db(self.about))

    def solved(self, dimensions: Floats, stage: Stage) -> Self:
        shape, sweeps = self.model.cell.shape, self.objective.sweeps()
        slopes_at = np.array(self.objective.stop_hertz) if stage.slopes else None
        near = super().solved(dimensions, stage)
        far = self.trials.solve(shape(dimensions), FAR_MESH, sweeps[1:], slopes_at)
        found = replace(near, network=joined([near.model.solved, whole(far)]))
        _tell(found, found.network)
        if not stage.slopes:
            return found
        known = sorted((each.sensitivity for each in far if each.sensitivity), key=lambda each: each.hertz[0])
        slopes = np.hstack([changes_by_shape(shape, dimensions, each) for each in known])
        return replace(found, slopes=slopes, by_effect=np.hstack([each.by_effect for each in known]))


def _tell(surrogate: MatrixSurrogate, network: Response) -> None:
    card = surrogate.objective.scorecard
    surrogate.trials.progress(f"With the far stop bands: {card.brief(card.figures(network))}")


def with_stop_bands(tuned: MatrixSurrogate, objective: FilterObjective, stage: Stage) -> tuple[MatrixSurrogate, float]:
    """Tuned further if a far stop band is near its goal, and the margin on all goals.

    One that is clear is not worth its solves at every step, and one that is far out of reach would spoil the pass band.
    """
    far = whole(tuned.trials.solve(tuned.model.cell.shape(tuned.about), FAR_MESH, objective.sweeps()[1:]))
    network, stops = joined([tuned.model.solved, far]), list[float]()
    _tell(tuned, network)
    margins = {goal: objective.margin_db(network, (goal,)) for goal in objective.far_goals if goal in objective.firm}
    margin_db = min([tuned.margin_db, *margins.values()])
    if not stage.solves or margin_db < HOPELESS or min(margins.values(), default=CLEAR) >= CLEAR:
        return tuned, margin_db
    for goal in margins:
        inside = np.flatnonzero((far.hertz >= goal.band.low_hz) & (far.hertz <= goal.band.high_hz))
        if len(inside):
            spread = inside[np.linspace(0, len(inside) - 1, POINTS).astype(int)]
            stops += far.hertz[[*spread, inside[np.abs(far.s[inside, 1, 0]).argmax()]]].tolist()
    aims, none = replace(objective, stop_hertz=tuple(sorted(set(stops)))), np.zeros(0, complex)
    start = StopBandSurrogate(
        tuned.trials, aims, aims.dense_conditions(), tuned.model, tuned.target, network, none, none
    )
    best = solve_and_tune(start, replace(stage, solves=4))
    return best, best.margin_db
