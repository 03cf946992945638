"""From a chip and an antenna pair to dimensioned carriers, on the circuit model."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.lumped import SeriesPart
from layoutgen.circuit.response import REFERENCE_OHM
from layoutgen.errors import InputError
from layoutgen.inputs.spec import ModuleSpec
from layoutgen.progress import Progress
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.synthesis.module import reach, settings, standard_matrix
from layoutgen.synthesis.shunt import behind_lines, nulling_lines
from layoutgen.technology.design import Design, LineCell, circuit_judge
from layoutgen.technology.ltcc.lands import PART_GAP_MM, Board, Lands
from layoutgen.technology.ltcc.module import Module
from layoutgen.technology.microstrip.carrier.cell import CarrierCell
from layoutgen.technology.microstrip.carrier.circuit import Bridge
from layoutgen.technology.microstrip.carrier.space import CarrierSpace
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import SIDES, Matching
from layoutgen.technology.microstrip.shunt.floorplan import Plan
from layoutgen.technology.microstrip.shunt.proposal import Effort, best_first, ranked, site_of
from layoutgen.technology.microstrip.shunt.routing import feed_shapes, has_headroom, side_plans, smallest
from layoutgen.technology.microstrip.shunt.search import are_alike, search
from layoutgen.technology.microstrip.shunt.walk import Site
from layoutgen.technology.microstrip.suitability import kit_of

INDUCTOR_COST = 1.15  # an inductor shorts each radio to ground at DC, so it must be this much better to be tried first
MILLISIEMENS = 1e3 / REFERENCE_OHM


def propose(
    spec: ModuleSpec, module: Module, objective: DecouplingObjective, quick: bool, progress: Progress
) -> list[Design[LineCell]]:
    """Designs, best first. Each has its series parts at standard values, and its lines tuned to those."""
    kit, alike = kit_of(spec, progress), are_alike(objective)
    site, centre = site_of(spec, kit), np.array([objective.bands[0].centre_hz])
    bridge = Bridge(kit, _lands(spec, module, kit), module.response)
    chip, antennas = module.response.at(centre)[0], objective.antennas.at(centre)[0]
    kinds = {part.kind: [each for each in spec.parts if each.kind == part.kind] for part in spec.parts}
    closed_forms = {kind: settings(chip, antennas, _spread(parts, centre)) for kind, parts in kinds.items()}
    matrix = standard_matrix(module.centre_hz)

    def routed(sections: int, effort: Effort) -> Iterator[tuple[Hashable, Design[LineCell]]]:
        found = []
        for kind, parts in kinds.items():
            space, weight = (
                CarrierSpace(bridge, parts, Matching(sections), site, alike),
                INDUCTOR_COST ** (kind == "inductor"),
            )
            seeds = [
                space.seed(each)
                for each in closed_forms[kind]
                if not alike or len(set(each.antenna_lines_degrees)) == 1
            ]
            found += [
                (weight * cost, space, lengths) for cost, lengths in search(space, objective, seeds, effort.starts)
            ]
        for _, space, lengths in sorted(found, key=lambda each: each[0])[: effort.polished]:
            chosen = [space.nearest(lengths.pop(f"part_{side}")) for side in SIDES]
            cells = (CarrierCell(bridge, module, plan, chosen) for plan in plans(kit, space.matching, site, lengths))
            if placed := smallest(cells, lengths):
                yield (placed[0].plan, *chosen), Design(*placed, matrix, "all-pole", "the one that the chip holds")

    designs = best_first(spec, objective, ranked(objective, quick, routed))
    if not (outside := _out_of_range(spec.parts, chip, antennas, centre)):
        return designs
    # The stubs can stretch the range, so a pair is only refused once the search has failed too.
    if circuit_judge(designs[0].cell, objective).margin_db(designs[0].dimensions) < 0:
        raise InputError(f"{spec.source}: antennas: {outside[0]}; {outside[1]}")
    note = f"Strictly, {outside[0]}. The matching stubs make up the difference here."
    return [replace(design, notes=(note,)) for design in designs]


def plans(kit: Kit, matching: Matching, site: Site, lengths: Mapping[str, float]) -> Iterator[Plan]:
    for jog in (0, 1, -1) if site.antenna_pitch_mm else (0,):
        options = (
            [
                replace(style, feeds=(shape,))
                for shape in feed_shapes(lengths[f"feed_{side}"], 1.5 * kit.line_mm, has_headroom(kit, lengths, side))
                for style in side_plans(kit, matching, lengths, side, jog)
            ]
            for side in SIDES
        )
        yield from (Plan(site, (first, second), jog) for first, second in product(*options))


def _spread(parts: Sequence[SeriesPart], centre: Floats) -> Floats:
    """A few reactances that span the parts'."""
    reactances = [part.impedance(centre)[0].imag for part in parts]
    return np.geomspace(min(reactances), max(reactances), 6)


def _lands(spec: ModuleSpec, module: Module, kit: Kit) -> Lands:
    rules, chip = spec.process.rules, module.chip
    gap = min(PART_GAP_MM, abs(chip.gaps[0].live_x_mm - chip.gaps[0].return_x_mm))
    if rules.gap_mm > gap + 1e-6 or rules.width_mm > chip.gaps[0].width_mm + 1e-6:
        raise InputError(
            f"{spec.source}: carrier: the chip's land has {gap:g} mm gaps and {chip.gaps[0].width_mm:g} mm pads, "
            f"finer than {spec.process.name} can etch; use a board whose rules allow those"
        )
    return Lands(chip, board_of(kit))


def board_of(kit: Kit) -> Board:
    stackup, rules = kit.process.stackup, kit.process.rules
    via = kit.lookup.strip.drill_mm, rules.annular_ring_mm, rules.hole_to_hole_mm
    return Board(stackup.height_mm, stackup.permittivity, kit.line_mm, *via)


def _out_of_range(
    parts: Sequence[SeriesPart], chip: Complexes, antennas: Complexes, centre: Floats
) -> tuple[str, str] | None:
    """The cause and the fix, if no part gives the coupling that the pair needs in either sign."""
    reactances = np.array([part.impedance(centre)[0].imag for part in parts])
    spans = {sign: reach(chip, reactances, sign)[:, 1] * MILLISIEMENS for sign in (-1, 1)}
    lines = np.array(nulling_lines(antennas)[:2]).reshape(-1, 2)
    needed = -behind_lines(antennas, lines)[:, 1, 0].imag * MILLISIEMENS
    if not len(needed) or any(spans[np.sign(y)].min() <= abs(y) <= spans[np.sign(y)].max() for y in needed if y):
        return None
    nearest = min(needed, key=lambda y: np.abs(np.log(spans[np.sign(y) or 1] / max(abs(y), 1e-6))).min())
    span = spans[1 if nearest > 0 else -1]
    if parts[0].file:
        fix = "give the files of more series parts, or none"
    elif abs(nearest) > span.max():
        fix = 'move the antennas further apart, or try technology = "microstrip"'
    else:
        fix = "antennas that couple so weakly need no chip, only matching"
    needs = f"the pair needs an abs(Im Y21) of {abs(nearest):.3g} mS at the band's centre"
    return f"{needs}, and the chip with its series parts gives {span.min():.3g} to {span.max():.3g} mS", fix
