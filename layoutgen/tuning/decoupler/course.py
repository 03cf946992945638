"""From a decoupling network's circuit designs to the verdict on one board."""

from dataclasses import replace

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.response import Response
from layoutgen.em.settings import MeshName
from layoutgen.geometry.process import Spread
from layoutgen.inputs.goals import Band
from layoutgen.progress import Progress
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.technology.design import Design, LineCell, circuit_judge
from layoutgen.technology.microstrip.carrier.cell import CarrierCell
from layoutgen.tuning.assembly import Assembly
from layoutgen.tuning.decoupler.space_mapping import Tuner
from layoutgen.tuning.tolerance import at_limits
from layoutgen.tuning.trials import Trials
from layoutgen.tuning.verdict import COARSER, Evidence, Verdict, on_circuit

MOST_DESIGNS = 3
MOST_VERDICTS = 3
HOPEFUL_DB = -0.3  # a design that misses by more on the circuit model is not worth tuning as a second choice
TUNED_BEYOND_BAND = 0.04
REPORTED_BEYOND_BAND = 0.15


def draft(design: Design[LineCell], band: Band) -> Verdict[LineCell]:
    return Verdict(design, on_circuit(design, _reported(band)), None)


def tune(
    designs: list[Design[LineCell]], objective: DecouplingObjective, spread: Spread, mesh: MeshName, progress: Progress
) -> Verdict[LineCell]:
    """Tune on the next coarser mesh and judge on `mesh`. A design that falls short gives way to the next."""
    band = objective.band
    trials = Trials(objective.scorecard, band.sweep(41, TUNED_BEYOND_BAND), band.sweep(3), progress)
    tuned: list[tuple[Tuner, Design[LineCell]]] = []
    for design in designs[:MOST_DESIGNS]:
        if tuned and circuit_judge(design.cell, objective).margin_db(design.dimensions) < HOPEFUL_DB:
            continue
        progress(f"Tuning {design.cell.summary}")
        cell = design.cell
        assembly = Assembly(cell.module.response, cell.parts) if isinstance(cell, CarrierCell) else None
        tuner = Tuner(replace(trials, assembly=assembly), objective, cell, design.dimensions, COARSER[mesh])
        tuner.tune()
        tuned.append((tuner, design))
        if tuner.margin_db > 0:
            break
    tuner, design = max(tuned, key=lambda pair: pair[0].margin_db)
    dimensions, network, coarser = _judge_finely(tuner, objective, mesh)
    thick = tuner.trials.solve(design.cell.layout(dimensions), COARSER[mesh], thick=True, slopes=True)
    hertz = band.sweep(21)
    as_made = Response(hertz, network.at(hertz) + thick.response.at(hertz) - coarser.at(hertz))
    evidence = Evidence(mesh, coarser, as_made, at_limits(as_made, thick.derivatives(), spread), tuple(trials.steps))
    if isinstance(design.cell, CarrierCell) and thick.bare:
        evidence = _with_parts(evidence, as_made, design.cell, thick.bare)
    return Verdict(replace(design, dimensions=dimensions), network, evidence)


def _with_parts(evidence: Evidence, as_made: Response, cell: CarrierCell, bare: Response) -> Evidence:
    """Add the chip's mesh error to the carrier's, and the spread of the chip and of the series parts to the board's."""
    nominal = Assembly(cell.module.response, cell.parts)
    mounted = nominal.on(bare)

    def changed(network: Response, other: Assembly) -> Response:
        return Response(network.hertz, network.s + other.on(bare).at(network.hertz) - mounted.at(network.hertz))

    coarser = changed(evidence.coarser, replace(nominal, chip=cell.module.coarser or nominal.chip))
    limits = {name: changed(as_made, other) for name, other in nominal.variants(cell.module).items()}
    return replace(evidence, coarser=coarser, limits={**evidence.limits, **limits})


def _judge_finely(tuner: Tuner, objective: DecouplingObjective, mesh: MeshName) -> tuple[Floats, Response, Response]:
    """The best board that `mesh` has solved, with its response on that mesh and on the tuner's.

    Where the finer mesh takes away a margin that tuning had won, tuning goes on with that difference allowed for.
    """
    judged = []
    while True:
        layout = tuner.cell.layout(tuner.dimensions)
        network = tuner.trials.solve(layout, mesh, hertz=_reported(objective.band)).response
        judged.append((tuner.dimensions, network, tuner.response))
        if objective.margin_db(network) >= 0 or tuner.margin_db < HOPEFUL_DB or len(judged) == MOST_VERDICTS:
            break
        tuner.learn(network)
        tuner.tune()
        if tuner.dimensions is judged[-1][0]:
            break
    return max(judged, key=lambda each: objective.margin_db(each[1]))


def _reported(band: Band) -> Floats:
    """A wide sweep that holds the band's edges, with at least 40 steps between them."""
    wide, inside = band.sweep(201, REPORTED_BEYOND_BAND), band.sweep(41)
    clear = (wide[1] - wide[0]) / 4
    return np.concatenate([wide[wide < band.low_hz - clear], inside, wide[wide > band.high_hz + clear]])
