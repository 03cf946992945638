"""The board of an array too large to solve whole. Its antennas' lines do not touch, so each is solved alone."""

from dataclasses import replace

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.response import Response
from layoutgen.em.settings import MeshName
from layoutgen.em.solver import solve
from layoutgen.geometry.process import Spread
from layoutgen.inputs.goals import Band
from layoutgen.progress import Progress
from layoutgen.technology.design import Design, LineCell, snapped
from layoutgen.technology.microstrip.array.cell import ArrayCell
from layoutgen.tuning.decoupler.course import with_thickness
from layoutgen.tuning.decoupler.surrogate import circuit_errors
from layoutgen.tuning.trials import TUNED_BEYOND_BAND, Step
from layoutgen.tuning.verdict import COARSER, Evidence, Shortfall, Verdict, on_circuit

APART = "Each antenna's lines were solved alone, so the figures leave out the coupling between neighbouring lines."
SHORTFALL = Shortfall(
    ("No loads on these dummies were found that do better; ask for what was reached, or move the dummies.",)
)


def draft(design: Design[LineCell], band: Band) -> Verdict[LineCell]:
    return Verdict(design, on_circuit(design, _sweep(band)), None)


def tune(design: Design[LineCell], band: Band, spread: Spread, mesh: MeshName, progress: Progress) -> Verdict[LineCell]:
    """Each antenna's lengths lose the errors that one solve finds in them, and are then solved for the verdict."""
    cell, hertz = design.cell, _sweep(band)
    assert isinstance(cell, ArrayCell)
    dimensions, unknowns = [], 0
    whole: dict[str, Response] = {}
    for k, drawn in enumerate(np.split(design.dimensions, cell.starts)):
        progress(f"Solving the lines of antenna {k + 1} of {len(cell.elements)}")
        own, ports = cell.alone(k), np.array(cell.ports_of(k))
        errors = circuit_errors(own, drawn, solve(own.layout(drawn), hertz, COARSER[mesh]).response) * own.error_scale
        dimensions.append(snapped(np.clip(drawn - errors[: len(drawn)], own.region.low, own.region.high)))
        layout = own.layout(dimensions[-1])
        coarser, final = (solve(layout, hertz, each) for each in (COARSER[mesh], mesh))
        thick = solve(layout, hertz, COARSER[mesh], thick=True, derivatives_at=band.sweep(3))
        made, limits = with_thickness(final.response, coarser.response, [thick], [band], spread)
        unknowns = max(unknowns, final.unknowns)
        for name, part in {"final": final.response, "coarser": coarser.response, "made": made, **limits}.items():
            if name not in whole:
                size = len(part.hertz), *[len(cell.radiators) + len(cell.elements)] * 2
                whole[name] = Response(part.hertz, np.zeros(size, dtype=complex))
            whole[name].s[:, ports[:, None], ports] = part.s
    network, rough, made = (whole.pop(name) for name in ("final", "coarser", "made"))
    tuned = replace(design, dimensions=np.concatenate(dimensions), notes=(*design.notes, APART))
    return Verdict(tuned, network, Evidence(mesh, rough, made, whole, (Step(mesh, False, unknowns, {}),)))


def _sweep(band: Band) -> Floats:
    """Few points, as each holds the square of the ports' count."""
    below, above = band.sweep(2, TUNED_BEYOND_BAND)
    return np.unique([*np.linspace(below, band.low_hz, 4), *band.sweep(5), *np.linspace(band.high_hz, above, 4)])
