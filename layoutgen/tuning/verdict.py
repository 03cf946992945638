"""From circuit designs to one board whose response is known, with the error of that knowledge."""

from dataclasses import dataclass, replace

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.response import Response
from layoutgen.em.sensitivity import Sensitivity
from layoutgen.em.settings import MeshName
from layoutgen.inputs.goals import Band
from layoutgen.progress import Progress
from layoutgen.synthesis.objective import Objective, nominal
from layoutgen.technology.design import Design, circuit_judge
from layoutgen.tuning.space_mapping import Tuner
from layoutgen.tuning.trials import Step, Trials

COARSER: dict[MeshName, MeshName] = {"fine": "normal", "normal": "draft"}
MOST_DESIGNS = 3
MOST_VERDICTS = 3
HOPEFUL_DB = -0.3  # a design that misses by more on the circuit model is not worth tuning as a second choice
REPORTED_BEYOND_BAND = 0.15


@dataclass(frozen=True, eq=False)
class Evidence:
    """Other solves of the final board: on the next coarser mesh, and on that mesh with thick copper."""

    mesh: MeshName
    coarser: Response
    thick: Response
    thick_sensitivity: Sensitivity
    steps: tuple[Step, ...]


@dataclass(frozen=True, eq=False)
class Verdict:
    """The design as it will be made, and its response: full-wave if there is `evidence`, else the circuit's."""

    design: Design
    network: Response
    evidence: Evidence | None


def on_circuit(design: Design, band: Band) -> Verdict:
    hertz = _reported(band)
    s = design.cell.circuit(design.dimensions[None], hertz, nominal(len(hertz)))[0]
    return Verdict(design, Response(hertz, s), None)


def tune(designs: list[Design], objective: Objective, mesh: MeshName, progress: Progress) -> Verdict:
    """Tune on the next coarser mesh and judge on `mesh`. A design that falls short gives way to the next."""
    trials = Trials(objective, progress)
    tuned: list[tuple[Tuner, Design]] = []
    for design in designs[:MOST_DESIGNS]:
        if tuned and circuit_judge(design.cell, objective).margin_db(design.dimensions) < HOPEFUL_DB:
            continue
        progress(f"Tuning {design.cell.summary}")
        tuner = Tuner(trials, design.cell, design.dimensions, COARSER[mesh])
        tuner.tune()
        tuned.append((tuner, design))
        if tuner.margin_db > 0:
            break
    tuner, design = max(tuned, key=lambda pair: pair[0].margin_db)
    dimensions, network, coarser = _judge_finely(tuner, mesh)
    thick = trials.solve(design.cell.layout(dimensions), COARSER[mesh], thick=True, slopes=True)
    evidence = Evidence(mesh, coarser, thick.response, thick.derivatives(), tuple(trials.steps))
    return Verdict(replace(design, dimensions=dimensions), network, evidence)


def _judge_finely(tuner: Tuner, mesh: MeshName) -> tuple[Floats, Response, Response]:
    """The best board that `mesh` has solved, with its response on that mesh and on the tuner's.

    Where the finer mesh takes away a margin that tuning had won, tuning goes on with that difference allowed for.
    """
    objective, judged = tuner.trials.objective, []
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
