"""Polishes the routed boards of a search on the circuit model, and ranks them."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace

from layoutgen.errors import InputError
from layoutgen.inputs.spec import Spec
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.technology.design import Design, LineCell, circuit_judge
from layoutgen.technology.microstrip import launch
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.floorplan import Site

FRAGILITY_COST = 0.8  # for each dB that a design misses by at its worst corner: full wave tends to make that worse
SECOND_STUB_COST_DB = 0.4  # what a second matching section must gain to be worth its room
NEAR_MISS_DB, LAST_STEPS = 2.0, 60


@dataclass(frozen=True)
class Effort:
    starts: int
    polished: int
    steps: int


QUICK, THOROUGH = Effort(starts=40, polished=2, steps=30), Effort(starts=120, polished=4, steps=50)


def ranked(
    spec: Spec,
    objective: DecouplingObjective,
    quick: bool,
    routed: Callable[[int, Effort], Iterable[tuple[Hashable, Design[LineCell]]]],
) -> list[Design[LineCell]]:
    """Designs, best first. `routed` gives the candidates with a count of matching sections, each with its floorplan."""
    effort = QUICK if quick else THOROUGH
    # One design a floorplan: a second that differs only in its lengths would be no alternative in tuning.
    rated: dict[Hashable, tuple[float, Design[LineCell]]] = {}
    for sections in (1, 2):
        robust = False
        for plan, design in routed(sections, effort):
            judge = circuit_judge(design.cell, objective)
            dimensions = judge.improve(design.dimensions, radius=3, steps=effort.steps)
            weakest = min(float(judge(dimensions[None]).least.min()), 0)
            worth = judge.worth(dimensions) + FRAGILITY_COST * weakest - SECOND_STUB_COST_DB * sections
            if plan not in rated or worth > rated[plan][0]:
                rated[plan] = worth, replace(design, dimensions=dimensions)
            robust |= weakest > -0.05
        if robust and quick:
            break
    if not rated:
        raise InputError(
            f"{spec.source}: no layout fits on {spec.process.name} at {objective.band}; use a thinner board"
        )
    best, *others = (design for _, design in sorted(rated.values(), key=lambda pair: -pair[0]))
    return [_pressed(best, objective), *others]


def _pressed(design: Design[LineCell], objective: DecouplingObjective) -> Design[LineCell]:
    """Polishing stops short of its optimum to save time. A design that narrowly misses is worth the remaining steps."""
    judge = circuit_judge(design.cell, objective)
    if not -NEAR_MISS_DB < judge.margin_db(design.dimensions) < 0:
        return design
    return replace(design, dimensions=judge.improve(design.dimensions, radius=3, steps=LAST_STEPS))


def why_all_pole(spec: Spec) -> str:
    return "as the spec asks" if spec.topology else "the only one that this version builds"


def site_of(spec: Spec, kit: Kit) -> Site:
    connectors = spec.connectors == "sma"
    least = launch.PITCH_MM if connectors else kit.line_mm + kit.clearance_mm
    if spec.antenna_pitch_mm is not None and spec.antenna_pitch_mm < least:
        cause = "two SMA connectors" if connectors else f"two {kit.line_mm:g} mm lines on {spec.process.name}"
        raise InputError(
            f"{spec.source}: antenna_pitch: {spec.antenna_pitch_mm:g} mm leaves no room for {cause}; "
            f"give at least {least:.1f} mm"
        )
    return Site(spec.antenna_pitch_mm, connectors)
