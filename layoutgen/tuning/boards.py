"""From a board's circuit designs to the one that is made, with the solves that verify it."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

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
        if final.margin_db > 0 and (stricter := _stricter(final, found)):
            return checked(tune(stricter, stage), on)
        return found

    try:
        return verified(mesh), (candidate, objective)
    except MeshTooLargeError as error:
        if COARSER[mesh] not in COARSER:
            raise
        progress(f"Falling back on the {COARSER[mesh]} mesh: {error}")
        return verified(COARSER[mesh]), (candidate, objective)


def _stricter(final: CellSurrogate, found: Verified[Cell]) -> CellSurrogate | None:
    """Tuning only estimates the allowance for the solver's error. Where it fell short, stricter goals make that up."""
    card = final.trials.scorecard
    assured = margins_of(found.varied, card, solved=True).assured
    short = {goal: OVERSHOOT * goal.margin(assured[column.key]) for column, goal in card.missed(assured)}
    if short and isinstance(final, LineSurrogate) and isinstance(own := final.objective, DecouplingObjective):
        # Each rises by the margin that tuning saw on it too.
        by_name = {goal.name: db for goal, db in short.items()}
        if "isolation" in by_name:
            seen = replace(final, objective=replace(own, return_loss_db=0)).margin_db
            own = replace(own, isolation_db=own.isolation_db + seen - by_name["isolation"])
        if "return_loss" in by_name:
            seen = replace(final, objective=replace(own, isolation_db=0)).margin_db
            own = replace(own, return_loss_db=own.return_loss_db + seen - by_name["return_loss"])
        return replace(final, objective=own)
    if (
        not (short and isinstance(final, MatrixSurrogate) and isinstance(aims := final.objective, FilterObjective))
        or aims.yielding
    ):
        return None
    goals = (
        replace(goal, wanted=goal.wanted + short.get(goal, 0) * (1 if goal.name in CEILINGS else -1))
        for goal in aims.scorecard.goals
    )
    return replace(final, objective=replace(aims, scorecard=replace(aims.scorecard, goals=tuple(goals))))


def _with_parts(
    varied: ToleranceModel, evidence: Evidence, module: Module, nominal: Assembly, bare: Response
) -> tuple[ToleranceModel, Evidence]:
    """Add the spread of the chip and of the series parts to the board's, and the chip's mesh error to the carrier's."""
    network = varied.network
    limits = {name: other.on(bare) for name, other in nominal.variants(module).items()}
    change = replace(nominal, chip=module.coarser or nominal.chip).on(bare).s - network.s
    return varied.with_limits(limits), replace(evidence, coarser=Response(network.hertz, evidence.coarser.s + change))
