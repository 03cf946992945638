"""From a filter's circuit design to the verdict on its board."""

from dataclasses import replace

import numpy as np

from layoutgen.circuit.response import Response, joined
from layoutgen.em.settings import MeshName, MeshTooLargeError
from layoutgen.geometry.process import Spread
from layoutgen.progress import Progress
from layoutgen.synthesis.band_pass import FilterObjective
from layoutgen.technology.design import Design, PrintedMatrixCell
from layoutgen.tuning.band_pass.model import MatrixModel
from layoutgen.tuning.band_pass.space_mapping import BoardTuner
from layoutgen.tuning.tolerance import changes_at_limits
from layoutgen.tuning.trials import Trials
from layoutgen.tuning.verdict import COARSER, Evidence, Realised, Verdict, on_circuit, too_large_note

# At most: to come near, to tune once the effect of thick copper is known, and to correct on the verdict's mesh.
APPROACHES, REFINEMENTS, CORRECTIONS = 2, 6, 2


def draft(design: Design[PrintedMatrixCell], objective: FilterObjective) -> Verdict[PrintedMatrixCell]:
    model = MatrixModel.of_tables(design.cell, design.dimensions, objective.sweep())
    network = joined([on_circuit(design, hertz) for hertz in (objective.sweep(), *objective.far_sweeps())])
    doubts = (f"A matrix says little of {goal.band}, so far from the pass band." for goal in objective.far_goals)
    return Verdict(replace(design, notes=(*design.notes, *doubts)), network, None, _realised(model))


def tune(
    design: Design[PrintedMatrixCell], objective: FilterObjective, spread: Spread, mesh: MeshName, progress: Progress
) -> Verdict[PrintedMatrixCell]:
    """Tune on the next coarser mesh, then judge and correct on `mesh`, or on the finest that fits in memory."""
    cell, trials = design.cell, Trials(objective.scorecard, progress, objective.sweep(), objective.slope_hertz())
    tuner = BoardTuner(trials, objective, cell.matrix(design.dimensions).values, cell, spread)
    progress(f"Tuning {cell.summary}")
    model = MatrixModel.of_tables(cell, design.dimensions, trials.hertz)
    coarser = COARSER[mesh]
    model = tuner.tune(tuner.solve(model, model.about, coarser, slopes=True), coarser, APPROACHES, slopes=True)
    thick = trials.solve(cell.layout(model.about), coarser, thick=True).response
    model = tuner.tune(model.thickened(model.moved(model.about, thick)), coarser, REFINEMENTS, slopes=True)
    try:
        return _judged(design, tuner, tuner.solve(model, model.about, mesh, slopes=False), model, mesh)
    except MeshTooLargeError:
        if coarser not in COARSER:
            raise
        return _judged(replace(design, notes=(*design.notes, too_large_note(mesh))), tuner, model, None, coarser)


def _judged(
    design: Design[PrintedMatrixCell], tuner: BoardTuner, final: MatrixModel, rough: MatrixModel | None, mesh: MeshName
) -> Verdict[PrintedMatrixCell]:
    """`final` is a board solved on `mesh`, and `rough` the same board on the next coarser one, if it has been."""
    trials, coarser = tuner.trials, COARSER[mesh]
    final = tuner.tune(final, mesh, CORRECTIONS, slopes=False)
    if rough is None or rough.about is not final.about:
        rough = tuner.solve(final, final.about, coarser, slopes=False)
    layout = design.cell.layout(final.about)
    solution = trials.solve(layout, coarser, thick=True, slopes=True)
    thick, sensitivity = rough.moved(final.about, solution.response), solution.derivatives()

    def far(on: MeshName, thickness: bool) -> list[Response]:
        sweeps = tuner.objective.far_sweeps()
        return [trials.solve(layout, on, thick=thickness, hertz=hertz).response for hertz in sweeps]

    beyond, far_rough, far_thick = far(mesh, False), far(coarser, False), far(coarser, True)
    finer, changes = final.fit.matrix.values - rough.fit.matrix.values, changes_at_limits(sensitivity, tuner.spread)
    limits = {
        name: joined([thick.shifted(finer + thick.explained(sensitivity.hertz, np.array([change]))[0]), *far_thick])
        for name, change in changes.items()
    }
    as_made = joined([thick.shifted(finer), *far_thick])
    evidence = Evidence(mesh, joined([rough.solved, *far_rough]), as_made, limits, tuple(trials.steps))
    return Verdict(replace(design, dimensions=final.about), joined([final.solved, *beyond]), evidence, _realised(final))


def _realised(model: MatrixModel) -> Realised:
    slopes = dict(zip(model.cell.names, model.slopes, strict=True))
    return Realised(model.fit.matrix, model.cell.controls, np.array([slopes[name] for name in model.cell.controls]))
