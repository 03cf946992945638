"""From a spec to dimensioned boards, on the circuit model: synthesise, search, route, polish."""

from dataclasses import dataclass

import numpy as np

from layoutgen.errors import InputError
from layoutgen.inputs.spec import Spec
from layoutgen.progress import Progress
from layoutgen.synthesis.all_pole import AllPole, synthesise
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.technology.design import Design, LineCell, circuit_judge
from layoutgen.technology.microstrip import launch
from layoutgen.technology.microstrip.all_pole.circuit import Topology
from layoutgen.technology.microstrip.all_pole.floorplan import Plan, Site
from layoutgen.technology.microstrip.all_pole.routing import route
from layoutgen.technology.microstrip.all_pole.search import Found, search
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.suitability import kit_of

FRAGILITY_COST = 0.8  # for each dB that a design misses by at its worst corner: full wave tends to make that worse
SECOND_STUB_COST_DB = 0.4  # what a second matching section must gain to be worth its room


@dataclass(frozen=True)
class Effort:
    starts: int
    polished: int
    steps: int


QUICK, THOROUGH = Effort(starts=40, polished=2, steps=30), Effort(starts=120, polished=4, steps=50)


def propose(spec: Spec, objective: DecouplingObjective, quick: bool, progress: Progress) -> list[Design[LineCell]]:
    """Designs, best first. Both ways of shorting the strips are tried, as they give couplings of opposite sign."""
    kit, effort = kit_of(spec, progress), QUICK if quick else THOROUGH
    site = _site(spec, kit)
    centre = objective.band.centre_hz
    circuits = synthesise(objective.antennas.at(np.array([centre]))[0], centre, kit.lookup.interdigital_k.y.max())
    why = "as the spec asks" if spec.topology else "the only one that this version builds"
    # One design a floorplan: a second that differs only in its lengths would be no alternative in tuning.
    rated: dict[Plan, tuple[float, Design[LineCell]]] = {}
    for sections in (1, 2):
        topologies = [Topology(opposed, sections) for opposed in (True, False)]
        found = [
            each for topology in topologies for each in search(kit, topology, site, objective, circuits, effort.starts)
        ]
        robust = False
        for each in sorted(found, key=lambda each: each.cost)[: effort.polished]:
            if placed := route(kit, each.topology, site, each.lengths):
                judge = circuit_judge(placed[0], objective)
                dimensions = judge.improve(placed[1], radius=3, steps=effort.steps)
                closed_form = _nearest(kit, circuits, each).matrix if circuits else None
                design = Design(placed[0], dimensions, closed_form, "all-pole", why)
                plan, weakest = placed[0].plan, min(float(judge(dimensions[None]).least.min()), 0)
                worth = judge.worth(dimensions) + FRAGILITY_COST * weakest - SECOND_STUB_COST_DB * sections
                if plan not in rated or worth > rated[plan][0]:
                    rated[plan] = worth, design
                robust |= weakest > -0.05
        if robust and quick:
            break
    if not rated:
        raise InputError(
            f"{spec.source}: no layout fits on {spec.process.name} at {objective.band}; use a thinner board"
        )
    return [design for _, design in sorted(rated.values(), key=lambda pair: -pair[0])]


def _site(spec: Spec, kit: Kit) -> Site:
    connectors = spec.connectors == "sma"
    least = launch.PITCH_MM if connectors else kit.line_mm + kit.clearance_mm
    if spec.antenna_pitch_mm is not None and spec.antenna_pitch_mm < least:
        cause = "two SMA connectors" if connectors else f"two {kit.line_mm:g} mm lines on {spec.process.name}"
        raise InputError(
            f"{spec.source}: antenna_pitch: {spec.antenna_pitch_mm:g} mm leaves no room for {cause}; "
            f"give at least {least:.1f} mm"
        )
    return Site(spec.antenna_pitch_mm, connectors)


def _nearest(kit: Kit, circuits: list[AllPole], found: Found) -> AllPole:
    """The closed-form circuit whose antenna lines are most like those found."""
    degrees = np.array([found.lengths["antenna_line_1"], found.lengths["antenna_line_2"]]) / kit.mm_per_degree
    return min(
        circuits, key=lambda circuit: float(np.abs(np.sin(np.radians(degrees - circuit.antenna_lines_degrees))).sum())
    )
