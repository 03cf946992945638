"""From three antennas to dimensioned boards, on the circuit model: synthesise, search, route, polish."""

from collections.abc import Hashable, Iterator, Mapping
from functools import partial
from itertools import product

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.errors import InputError
from layoutgen.inputs.spec import Spec
from layoutgen.progress import Progress
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.synthesis.three_port import synthesise
from layoutgen.technology.design import Design, LineCell
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import Matching
from layoutgen.technology.microstrip.shunt.proposal import Effort, best_first, ranked
from layoutgen.technology.microstrip.shunt.routing import loops_for, smallest_by_turns
from layoutgen.technology.microstrip.shunt.search import are_alike, dimensioned, ideal_lengths, nearest_matrix, search
from layoutgen.technology.microstrip.shunt.walk import Site
from layoutgen.technology.microstrip.star.cell import StarCell
from layoutgen.technology.microstrip.star.circuit import SIDES
from layoutgen.technology.microstrip.star.floorplan import QuarterPlan
from layoutgen.technology.microstrip.star.space import StarSpace
from layoutgen.technology.microstrip.suitability import kit_of

ARM_SHARE = 0.5  # of the coupling of two interdigital strips, since half of a resonator lies beside each other
MOST_CIRCUITS = 6


def propose(spec: Spec, objective: DecouplingObjective, quick: bool, progress: Progress) -> list[Design[LineCell]]:
    """Designs, best first."""
    _refuse_what_is_for_pairs(spec)
    kit, alike, site = kit_of(spec, progress), are_alike(objective), Site(connectors=spec.connectors == "sma")
    circuits = synthesise(objective.at_centres[0], kit.lookup.hertz, ARM_SHARE * kit.lookup.interdigital_k.y.max())
    circuits = [each for each in circuits if each.symmetric or not alike][:MOST_CIRCUITS]
    near = kit.lookup.hertz * np.array([0.98, 1, 1.02])

    def routed(sections: int, effort: Effort) -> Iterator[tuple[Hashable, Design[LineCell]]]:
        matching = Matching(sections)
        found: list[tuple[float, dict[str, float]]] = []
        # Unequal sides triple the variables, which then need better starts than chance gives: the best equal sides.
        for equal in (True,) if alike else (True, False):
            space = StarSpace(kit, matching, site, equal)
            own = [
                dimensioned(space, space.core, each.matrix, near, ideal_lengths(kit, matching, each))
                for each in circuits
            ]
            found = search(space, objective, [*(lengths for _, lengths in found[:4]), *own], effort.starts)
        for _, lengths in found[: effort.polished]:
            if placed := route(kit, matching, site, lengths):
                matrix = nearest_matrix(kit, circuits, lengths)
                yield placed[0].plans, Design(*placed, matrix, "three-port", "the one for three antennas")

    return best_first(spec, objective, ranked(objective, quick, routed))


def route(kit: Kit, matching: Matching, site: Site, lengths: Mapping[str, float]) -> tuple[StarCell, Floats] | None:
    choices = [_plans(kit, matching, lengths, side) for side in SIDES]
    return smallest_by_turns(partial(StarCell, kit, site), choices, lengths)


def _plans(kit: Kit, matching: Matching, lengths: Mapping[str, float], side: int) -> list[QuarterPlan]:
    """The straight lines come first, as they always fit."""

    def counts(name: str, pitch: float) -> list[int]:
        return sorted({0, int(lengths[name] > 4 * pitch), loops_for(kit, lengths[name])})

    narrow, wide = kit.strip_mm + kit.clearance_mm, kit.line_mm + kit.clearance_mm
    matches = product(*(counts(f"match_line_{side}{letter}", wide) for letter in matching.letters))
    options = product(counts(f"feed_{side}", narrow), counts(f"antenna_line_{side}", wide), matches)
    return [QuarterPlan(*each, inward) for each in options for inward in (True, False)]


def _refuse_what_is_for_pairs(spec: Spec) -> None:
    if len(spec.bands) > 1:
        raise InputError(f"{spec.source}: bands: a network for three antennas serves one band; give only one")
    if spec.topology == "source-load":
        raise InputError(f'{spec.source}: topology: "source-load" is for two antennas; leave this key out')
    if spec.antenna_pitch_mm:
        raise InputError(
            f"{spec.source}: antenna_pitch: three antennas' ports lie on three edges of the board; leave this key out"
        )
