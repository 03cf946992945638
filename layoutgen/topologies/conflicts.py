"""What a filter does where its goals are not met: it takes a higher order, or lets one goal give way to the others."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from layoutgen.errors import InputError
from layoutgen.inputs.goals import GROUP_DELAY
from layoutgen.inputs.spec import Brief
from layoutgen.model.cell import AnyCell, Candidate
from layoutgen.model.merit import circuit_margin_db
from layoutgen.synthesis.band_pass import FilterObjective

CONFLICT_DB = 1.0  # a miss on the circuit model that full-wave tuning will not make up
MOST_YIELDING, MOST_ORDERS = 3, 3
Filter = tuple[Candidate[AnyCell], FilterObjective]
Polish = Callable[[Candidate[AnyCell], FilterObjective], Candidate[AnyCell]]


@dataclass(frozen=True, eq=False)
class Attempt(Generic[AnyCell]):
    """A filter as its tables dimension it at the `start`, and once `polished` on the circuit model."""

    start: Candidate[AnyCell]
    polished: Candidate[AnyCell]
    objective: FilterObjective
    margin_db: float


def by_order(
    spec: Brief, at_least: Callable[[int], Filter[AnyCell]], polish: Polish[AnyCell]
) -> Iterator[Attempt[AnyCell]]:
    """The least order. If the rejection goals choose it, the next ones follow until one misses them by more."""
    is_open = spec.band_pass and not spec.band_pass.order and any(goal.name == "rejection" for goal in spec.goals)
    order, last = 0, -np.inf
    for _ in range(MOST_ORDERS if is_open else 1):
        try:
            start, objective = at_least(order + 1)
        except InputError:
            if not order:
                raise
            return
        margin_db = circuit_margin_db(polished := polish(start, objective), objective)
        if margin_db < min(last, 0) or objective.own.order == order:
            return
        yield Attempt(start, polished, objective, margin_db)
        order, last = objective.own.order, margin_db


def attainable(attempt: Attempt[AnyCell], polish: Polish[AnyCell]) -> Filter[AnyCell]:
    """The loss or rejection that the start misses most gives way first. If that does not help, all goals share."""
    start, objective = attempt.start, attempt.objective
    if attempt.margin_db > -CONFLICT_DB:
        return attempt.polished, objective
    card, network = objective.scorecard, start.on_circuit(objective.sweep())
    goals = [goal for goal in card.goals if goal.name in ("insertion_loss", "rejection", GROUP_DELAY)]
    goals.sort(key=lambda goal: objective.margin_db(network, (goal,)))
    for count in range(1, min(len(goals), len(card.goals) - 1, MOST_YIELDING) + 1):
        aims = replace(objective, yielding=tuple(goals[:count]))
        if circuit_margin_db(design := polish(start, aims), aims) > 0:
            named = " and ".join(each.title for each in card.columns if each.goal in aims.yielding)
            return replace(design, notes=(*design.notes, conflict_note(named))), aims
    return attempt.polished, objective


def conflict_note(named: str) -> str:
    return f"The goals conflict: the {named} cannot be met together with the others, so those come first."
