"""From a spec to dimensioned boards, on the circuit model: synthesise, search, route, polish."""

from collections.abc import Iterator, Mapping

import numpy as np

from layoutgen.inputs.spec import Spec
from layoutgen.progress import Progress
from layoutgen.synthesis.all_pole import AllPole, synthesise
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.technology.design import Design, LineCell
from layoutgen.technology.microstrip.all_pole.circuit import Topology
from layoutgen.technology.microstrip.all_pole.dimensioning import first_lengths
from layoutgen.technology.microstrip.all_pole.routing import route
from layoutgen.technology.microstrip.all_pole.space import StripSpace
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.floorplan import Plan
from layoutgen.technology.microstrip.shunt.proposal import Effort, ranked, site_of, why_all_pole
from layoutgen.technology.microstrip.shunt.search import are_alike, search
from layoutgen.technology.microstrip.suitability import kit_of


def propose(spec: Spec, objective: DecouplingObjective, quick: bool, progress: Progress) -> list[Design[LineCell]]:
    """Designs, best first. Both ways of shorting the strips are tried, as they give couplings of opposite sign."""
    kit, centre, alike = kit_of(spec, progress), objective.band.centre_hz, are_alike(objective)
    site = site_of(spec, kit)
    circuits = synthesise(objective.antennas.at(np.array([centre]))[0], centre, kit.lookup.interdigital_k.y.max())
    usable = [circuit for circuit in circuits if not alike or len(set(circuit.antenna_lines_degrees)) == 1]

    def routed(sections: int, effort: Effort) -> Iterator[tuple[Plan, Design[LineCell]]]:
        found = []
        for topology in (Topology(sections, opposed) for opposed in (True, False)):
            space, seeds = StripSpace(kit, topology, site, alike), [first_lengths(kit, topology, c) for c in usable]
            found += [(cost, topology, lengths) for cost, lengths in search(space, objective, seeds, effort.starts)]
        for _, topology, lengths in sorted(found, key=lambda each: each[0])[: effort.polished]:
            if placed := route(kit, topology, site, lengths):
                closed_form = _nearest(kit, circuits, lengths).matrix if circuits else None
                yield placed[0].plan, Design(*placed, closed_form, "all-pole", why_all_pole(spec))

    return ranked(spec, objective, quick, routed)


def _nearest(kit: Kit, circuits: list[AllPole], lengths: Mapping[str, float]) -> AllPole:
    """The closed-form circuit whose antenna lines are most like those found."""
    degrees = np.array([lengths["antenna_line_1"], lengths["antenna_line_2"]]) / kit.mm_per_degree
    return min(
        circuits, key=lambda circuit: float(np.abs(np.sin(np.radians(degrees - circuit.antenna_lines_degrees))).sum())
    )
