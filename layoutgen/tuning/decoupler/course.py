"""From a decoupling network's circuit designs to the verdict on one board."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.response import Response, joined
from layoutgen.em.settings import MeshName, MeshTooLargeError
from layoutgen.em.solver import Solution
from layoutgen.geometry.process import Spread
from layoutgen.inputs.goals import Band, widened
from layoutgen.progress import Progress
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.technology.design import Design, LineCell, circuit_judge
from layoutgen.technology.microstrip.carrier.cell import CarrierCell
from layoutgen.tuning.assembly import Assembly
from layoutgen.tuning.decoupler.space_mapping import Tuner
from layoutgen.tuning.tolerance import at_limits
from layoutgen.tuning.trials import BandTrials, whole
from layoutgen.tuning.verdict import COARSER, Evidence, Verdict, on_circuit, too_large_note

MOST_DESIGNS = 3
MOST_VERDICTS = 3
HOPEFUL_DB = -0.3  # a design that misses by more on the circuit model is not worth tuning as a second choice
REPORTED_BEYOND_BAND = 0.15


def draft(design: Design[LineCell], bands: Sequence[Band]) -> Verdict[LineCell]:
    return Verdict(design, on_circuit(design, np.concatenate(reported(bands))), None)


def tune(
    designs: list[Design[LineCell]], objective: DecouplingObjective, spread: Spread, mesh: MeshName, progress: Progress
) -> Verdict[LineCell]:
    """Tune on the next coarser mesh and judge on `mesh`, or on the finest that fits in memory.

    A design that falls short, as a sheet or with thick copper, gives way to the next.
    """
    trials = BandTrials(objective.scorecard, progress)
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
            tuner.learn_thickness()
            tuner.tune()
            if tuner.made_margin_db > HOPEFUL_DB:
                break
    tuner, design = max(tuned, key=lambda pair: _standing(pair[0]))
    if tuner.margin_db > HOPEFUL_DB and not tuner.made:
        tuner.learn_thickness()
        tuner.tune()
    try:
        dimensions, network, coarser = _judge_finely(tuner, objective, mesh)
    except MeshTooLargeError:
        if COARSER[mesh] not in COARSER:
            raise
        tuned_design = replace(design, dimensions=tuner.dimensions, notes=(*design.notes, too_large_note(mesh)))
        return tune([tuned_design], objective, spread, COARSER[mesh], progress)
    thick = tuner.as_made(dimensions)
    as_made, limits = with_thickness(network, coarser, thick, objective.bands, spread)
    evidence = Evidence(mesh, coarser, as_made, limits, tuple(trials.steps))
    if isinstance(design.cell, CarrierCell) and (bare := thick[0].bare):
        evidence = _with_parts(evidence, as_made, design.cell, bare)
    return Verdict(replace(design, dimensions=dimensions), network, evidence)


def _standing(tuner: Tuner) -> tuple[bool, float]:
    met = tuner.margin_db > 0
    return met, tuner.made_margin_db if met else tuner.margin_db


def with_thickness(
    network: Response, coarser: Response, thick: list[Solution], bands: Sequence[Band], spread: Spread
) -> tuple[Response, dict[str, Response]]:
    """With what thick copper changes on the coarser mesh, and then with each of the process's errors too."""
    made, limits = [], []
    for band, solution in zip(bands, thick, strict=True):
        hertz = band.sweep(21)
        made.append(Response(hertz, network.at(hertz) + solution.response.at(hertz) - coarser.at(hertz)))
        limits.append(at_limits(made[-1], solution.derivatives(), spread))
    return joined(made), {name: joined([each[name] for each in limits]) for name in limits[0]}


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
        network = whole(tuner.trials.solve(layout, mesh, sweeps=reported(objective.bands)))
        judged.append((tuner.dimensions, network, whole(tuner.solutions)))
        if objective.margin_db(network) >= 0 or tuner.margin_db < HOPEFUL_DB or len(judged) == MOST_VERDICTS:
            break
        tuner.learn(network)
        tuner.tune()
        if tuner.dimensions is judged[-1][0]:
            break
    return max(judged, key=lambda each: objective.margin_db(each[1]))


def reported(bands: Sequence[Band]) -> list[Floats]:
    """For each band, a wide sweep that holds its edges, with at least 40 steps between them."""
    sweeps = []
    for band, around in zip(bands, widened(bands, REPORTED_BEYOND_BAND), strict=True):
        wide = around.sweep(201)
        clear = (wide[1] - wide[0]) / 4
        below, above = wide < band.low_hz - clear, wide > band.high_hz + clear
        below[0] = above[-1] = True
        sweeps.append(np.concatenate([wide[below], band.sweep(41), wide[above]]))
    return sweeps
