"""What a filter does where its goals are not met: it takes a higher order, or lets one goal give way to the others."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic

import numpy as np

from layoutgen.errors import InputError
from layoutgen.inputs.goals import GROUP_DELAY
from layoutgen.inputs.spec import Brief
from layoutgen.model.cell import AnyCell, Candidate
from layoutgen.model.merit import circuit_margin_db, circuit_merit
from layoutgen.synthesis.band_pass import FilterObjective
from layoutgen.synthesis.objective import Objective
from layoutgen.synthesis.optimisers import Merit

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

    @cached_property
    def merit(self) -> Merit:
        return circuit_merit(self.polished.cell, self.objective)(self.polished.dimensions[None])

    @property
    def margin_db(self) -> float:
        return float(self.merit.margins[0].min())


def polished(design: Candidate[AnyCell], objective: Objective) -> Candidate[AnyCell]:
    merit = circuit_merit(design.cell, objective)
    return replace(design, dimensions=merit.improve(design.dimensions, radius=4, steps=30, regularisation=0.02))


def by_order(
    spec: Brief, at_least: Callable[[int], Filter[AnyCell]], polish: Polish[AnyCell]
) -> Iterator[Attempt[AnyCell]]:
    """The least order that meets its goals at the corners of the process too; or else the best of the lowest few.

    Only an order that the rejection goals choose may rise. With no goal to bound the loss, the corners do not count.
    """
    names = {goal.name for goal in spec.goals}
    is_open = spec.band_pass and not spec.band_pass.order and "rejection" in names
    order, last, held = 0, -np.inf, list[Attempt[AnyCell]]()

    def best_first() -> list[Attempt[AnyCell]]:
        """Full wave finds less rejection than the matrix has, so no order below the best is worth a try."""
        ranks = [(each.margin_db > 0, each.merit.total[0]) for each in held]
        return held[ranks.index(max(ranks)) :] if held else []

    for _ in range(MOST_ORDERS if is_open else 1):
        try:
            start, objective = at_least(order + 1)
        except InputError:
            if not order:
                raise
            break
        attempt = Attempt(start, polish(start, objective), objective)
        if attempt.margin_db < min(last, 0) or objective.own.order == order:
            break
        order, last, held = objective.own.order, attempt.margin_db, [*held, attempt]
        if attempt.merit.least[0, : 1 + ("insertion_loss" in names)].min() > 0:
            yield from best_first()
            held = []
    yield from best_first()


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
