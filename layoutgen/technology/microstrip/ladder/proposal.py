"""From a spec to dimensioned boards, on the circuit model: synthesise, search, route, polish."""

from collections.abc import Hashable, Iterator, Sequence
from functools import partial

from layoutgen.executor import results
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.synthesis.shunt import Circuit
from layoutgen.technology.design import Design, LineCell
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.ladder.family import Family
from layoutgen.technology.microstrip.ladder.routing import route
from layoutgen.technology.microstrip.ladder.space import LadderSpace
from layoutgen.technology.microstrip.shunt.proposal import Effort, Rated, ranked
from layoutgen.technology.microstrip.shunt.search import are_alike, nearest_matrix, search
from layoutgen.technology.microstrip.shunt.walk import Site


def propose(family: Family, kit: Kit, site: Site, objective: DecouplingObjective, quick: bool) -> list[Rated]:
    """Designs of one topology, best first. There are none if no floorplan fits."""
    alike = are_alike(objective)
    circuits = family.synthesise(kit, objective, alike)

    def routed(sections: int, effort: Effort) -> Iterator[tuple[Hashable, Design[LineCell]]]:
        ladders, starts = family.ladders(sections), family.effort * effort.starts
        spaces = [LadderSpace(kit, ladder, site, alike) for ladder in ladders]
        searches = [partial(_searched, family, space, objective, circuits, starts) for space in spaces]
        optima = results(searches, threaded=True)
        found = [(cost, ladder, lengths) for ladder, own in zip(ladders, optima, strict=True) for cost, lengths in own]
        for _, ladder, lengths in sorted(found, key=lambda each: each[0])[: family.effort * effort.polished]:
            if placed := route(kit, ladder, site, lengths, family.reading):
                design: Design[LineCell]
                design = Design(*placed, nearest_matrix(kit, circuits, lengths), family.name, "", family.notes)
                yield (placed[0].ladder, placed[0].plan), design

    rated = ranked(objective, quick, routed, family.sections)
    return [Rated(each.worth - family.handicap, each.design) for each in rated]


def _searched(
    family: Family, space: LadderSpace, objective: DecouplingObjective, circuits: Sequence[Circuit], starts: int
) -> list[tuple[float, dict[str, float]]]:
    return search(space, objective, [family.seed(space, circuit) for circuit in circuits], starts)
