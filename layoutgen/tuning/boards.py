"""From a board's circuit designs to the one that is made, with the solves that verify it."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

from layoutgen.arrays import Floats
from layoutgen.circuit.response import Response, joined
from layoutgen.components.ltcc.module import Module
from layoutgen.em.settings import MeshName, MeshTooLargeError
from layoutgen.inputs.goals import CEILINGS
from layoutgen.model.cell import AnyCell, Candidate, Cell, LineCell, MatrixCell
from layoutgen.model.merit import circuit_margin_db
from layoutgen.placement.board.diplexer_cell import DiplexerCell
from layoutgen.progress import Progress, silent
from layoutgen.synthesis.band_pass import FilterObjective
from layoutgen.synthesis.channels import DiplexerObjective
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.synthesis.objective import Objective
from layoutgen.tuning.assembly import Assembly, soldered_on
from layoutgen.tuning.diplexer import DiplexerSurrogate
from layoutgen.tuning.margins import margins_of
from layoutgen.tuning.matrix_model import MatrixModel
from layoutgen.tuning.stop_bands import with_stop_bands
from layoutgen.tuning.surrogates import HOPEFUL_DB, CellSurrogate, LineSurrogate, MatrixSurrogate
from layoutgen.tuning.tolerances.model import ToleranceModel
from layoutgen.tuning.trials import Step, Trials
from layoutgen.tuning.tuner import Stage, solve_and_tune, tune
from layoutgen.tuning.verification import slope_hertz, verify
from layoutgen.tuning.verified import COARSER, Evidence, Verified, drafted

MOST_TRIED, OVERSHOOT = 3, 3.0


def surrogate_of(
    candidate: Candidate[Cell], objective: Objective, progress: Progress = silent, steps: list[Step] | None = None
) -> CellSurrogate:
    """The circuit model, before any solve."""
    cell, soldered = candidate.cell, soldered_on(candidate.cell)
    trials = Trials(
        objective.scorecard,
        progress,
        soldered[1] if soldered else None,
        [] if steps is None else steps,
        slope_hertz(objective.scorecard, objective.variations),
    )
    if isinstance(cell, LineCell):
        return LineSurrogate.of_circuit(trials, objective, cell, candidate.dimensions)
    if isinstance(cell, DiplexerCell) and isinstance(objective, DiplexerObjective):
        return DiplexerSurrogate.of_tables(trials, objective, cell, candidate.dimensions)
    assert isinstance(cell, MatrixCell) and isinstance(objective, FilterObjective)
    return MatrixSurrogate.of_tables(
        trials, objective, MatrixModel.of_tables(cell, candidate.dimensions, objective.sweep())
    )


def draft_board(candidate: Candidate[AnyCell], objective: Objective, sweeps: list[Floats]) -> Verified[AnyCell]:
    realised = surrogate_of(candidate, objective).realised if isinstance(candidate.cell, MatrixCell) else None
    return replace(drafted(candidate, objective, sweeps), realised=realised)


def tune_board(
    choices: Iterable[tuple[Candidate[AnyCell], Objective]], mesh: MeshName, progress: Progress, fixed: bool = False
) -> tuple[Verified[AnyCell], tuple[Candidate[AnyCell], Objective]]:
    """Tune on the next coarser mesh, then correct and verify on `mesh`, or on the finest that fits in memory.

    If a board misses its goals, the next choice is tried. The one that was kept is returned too.
    With `fixed`, the first is solved as it is.
    """
    tried, steps = list[tuple[float, CellSurrogate, Candidate[AnyCell], Objective]](), list[Step]()

    def stage_of(surrogate: CellSurrogate, on: MeshName, last: bool) -> Stage:
        stage = surrogate.stage(on, last)
        return replace(stage, solves=0) if fixed else stage

    for candidate, objective in islice(choices, 1 if fixed else MOST_TRIED):
        if tried and circuit_margin_db(candidate, objective) < HOPEFUL_DB:
            continue
        progress(f"{'Solving' if fixed else 'Tuning'} {candidate.cell.summary}")
        rough = surrogate_of(candidate, objective, progress, steps)
        rough = solve_and_tune(rough, stage := stage_of(rough, COARSER[mesh], last=False))
        margin_db = rough.margin_db
        if isinstance(rough, MatrixSurrogate) and isinstance(objective, FilterObjective) and objective.far_goals:
            rough, margin_db = with_stop_bands(rough, objective, stage)
        tried.append((margin_db, rough, candidate, objective))
        if margin_db > 0:
            break
    _, rough, candidate, objective = max(tried, key=lambda each: each[0])

    def checked(final: CellSurrogate, on: MeshName) -> Verified[AnyCell]:
        layout, trials = candidate.cell.shape(final.about), final.trials
        varied, evidence = verify(trials.solve, layout, on, objective.sweeps(), objective)
        if soldered := soldered_on(candidate.cell):
            bare = joined([each.bare for each in trials.solve(layout, on, objective.sweeps()) if each.bare])
            varied, evidence = _with_parts(varied, evidence, *soldered, bare)
        return Verified(
            replace(candidate, dimensions=final.about), varied, replace(evidence, steps=tuple(steps)), final.realised
        )

    def verified(on: MeshName) -> Verified[AnyCell]:
        stage = stage_of(rough, on, last=True)
        found = checked(final := solve_and_tune(rough, stage), on)
        if not (isinstance(final, MatrixSurrogate | LineSurrogate) and final.margin_db > 0):
            return found
        aims: Any = _stricter(final.objective, final.margin_db, found)
        return checked(tune(replace(final, objective=aims), stage), on) if aims else found

    try:
        return verified(mesh), (candidate, objective)
    except MeshTooLargeError as error:
        if COARSER[mesh] not in COARSER:
            raise
        progress(f"Falling back on the {COARSER[mesh]} mesh: {error}")
        return verified(COARSER[mesh]), (candidate, objective)


def _stricter(objective: Objective, margin_db: float, found: Verified[Cell]) -> Objective | None:
    """Tuning only estimates the allowance for the solver's error. Where it fell short, these goals make that up.

    `margin_db` is what tuning took the part to have.
    """
    card, assured = objective.scorecard, margins_of(found.varied, objective.scorecard, solved=True).assured
    short = {goal: OVERSHOOT * goal.margin(assured[column.key]) for column, goal in card.missed(assured)}
    if short and isinstance(objective, DecouplingObjective):
        more = {goal.name: margin_db - db for goal, db in short.items()}
        return replace(
            objective,
            isolation_db=objective.isolation_db + more.get("isolation", 0),
            return_loss_db=objective.return_loss_db + more.get("return_loss", 0),
        )
    if not (short and isinstance(objective, FilterObjective)) or objective.yielding:
        return None
    goals = (
        replace(goal, wanted=goal.wanted + short.get(goal, 0) * (1 if goal.name in CEILINGS else -1))
        for goal in card.goals
    )
    return replace(objective, scorecard=replace(card, goals=tuple(goals)))


def _with_parts(
    varied: ToleranceModel, evidence: Evidence, module: Module, nominal: Assembly, bare: Response
) -> tuple[ToleranceModel, Evidence]:
    """Add the spread of the chip and of the series parts to the board's, and the chip's mesh error to the carrier's."""
    network = varied.network
    limits = {name: other.on(bare) for name, other in nominal.variants(module).items()}
    change = replace(nominal, chip=module.coarser or nominal.chip).on(bare).s - network.s
    return varied.with_limits(limits), replace(evidence, coarser=Response(network.hertz, evidence.coarser.s + change))
