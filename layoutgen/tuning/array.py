"""The board of an array too large to solve whole. Its antennas' lines do not touch, so each is solved alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.response import Response
from layoutgen.em.settings import MeshName
from layoutgen.em.solver import solve
from layoutgen.inputs.goals import Band
from layoutgen.model.cell import Candidate, LineCell
from layoutgen.model.parameter import snapped
from layoutgen.placement.array.cell import ArrayCell
from layoutgen.progress import Progress
from layoutgen.synthesis.objective import Objective
from layoutgen.tuning.line_model import circuit_errors
from layoutgen.tuning.surrogates import TUNED_BEYOND_BAND
from layoutgen.tuning.tolerances.model import ToleranceModel
from layoutgen.tuning.trials import Step, solve_sweeps
from layoutgen.tuning.verification import verify
from layoutgen.tuning.verified import COARSER, Evidence, Shortfall, Verified

APART = "Each antenna's lines were solved alone, so the figures leave out the coupling between neighbouring lines."
SHORTFALL = Shortfall(
    ("No loads on these dummies were found that do better; ask for what was reached, or move the dummies.",)
)


def tune_array(
    design: Candidate[LineCell], objective: Objective, mesh: MeshName, progress: Progress, fixed: bool = False
) -> Verified[LineCell]:
    """Each antenna's lengths lose the errors that one solve finds in them, and are then solved for the report."""
    cell, band = design.cell, objective.scorecard.band
    assert isinstance(cell, ArrayCell)
    hertz, dimensions, found, unknowns = array_sweep(band), [], [], 0
    for k, drawn in enumerate(np.split(design.dimensions, cell.starts)):
        progress(f"Solving the lines of antenna {k + 1} of {len(cell.elements)}")
        own = cell.alone(k)
        errors = circuit_errors(own, drawn, solve(own.shape(drawn), hertz, COARSER[mesh]).response) * own.error_scale
        dimensions.append(snapped(np.clip(drawn - errors[: len(drawn)] * (not fixed), own.region.low, own.region.high)))
        layout = own.shape(dimensions[-1])
        unknowns = max(unknowns, solve(layout, hertz, mesh).unknowns)
        found.append(verify(solve_sweeps, layout, mesh, [hertz], objective))

    def together(parts: Sequence[Complexes]) -> Complexes:
        s = np.zeros((*parts[0].shape[:-2], *[len(cell.radiators) + len(cell.elements)] * 2), dtype=complex)
        for k, part in enumerate(parts):
            s[..., np.array(cell.ports_of(k))[:, None], cell.ports_of(k)] = part
        return s

    each = [(varied.network, evidence.coarser, evidence.sheet) for varied, evidence in found]
    network, coarser, sheet = (Response(hertz, together([p.s for p in parts])) for parts in zip(*each, strict=True))
    models = {band: lambda errors, at: together([varied.models[band](errors, at) for varied, _ in found])}
    tuned = replace(design, dimensions=np.concatenate(dimensions), notes=(*design.notes, APART))
    evidence = Evidence(mesh, coarser, sheet, (Step(mesh, False, unknowns, {}),))
    return Verified(tuned, ToleranceModel(network, found[0][0].variations, models), evidence)


def array_sweep(band: Band) -> Floats:
    """Few points, as each holds the square of the ports' count."""
    below, above = band.sweep(2, TUNED_BEYOND_BAND)
    return np.unique([*np.linspace(below, band.low_hz, 4), *band.sweep(5), *np.linspace(band.high_hz, above, 4)])
