"""The copper of a placed ladder."""

from copy import copy

import shapely

from layoutgen.geometry.layout import Layout, Net, Via
from layoutgen.geometry.route import Route
from layoutgen.technology.microstrip.board import finish_board, on_grid
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.ladder.circuit import Ladder
from layoutgen.technology.microstrip.shunt.circuit import SIDES
from layoutgen.technology.microstrip.shunt.drawing import HANDS, middle_x, placed, ports_of
from layoutgen.technology.microstrip.shunt.floorplan import Floor
from layoutgen.technology.microstrip.shunt.walk import Site


def draw(kit: Kit, ladder: Ladder, site: Site, floor: Floor) -> Layout:
    lengths, copper, vias = {name: float(mm) for name, mm in floor.lengths.items()}, [], []
    for number, hand, side in zip(SIDES, HANDS, floor.sides, strict=True):
        lines = [route.copper() for route in (side.through, *side.stubs)]
        if side.step:
            lines[0] -= _widened(side.step, 1.01 * kit.line_mm)
            lines.append(_widened(side.step, lengths[f"step_width_{number}"]))
        copper += placed(floor, hand, lines)
    for rung, core in zip(ladder.rungs, floor.cores, strict=True):
        own, shift = rung.own(lengths), float(core.shift)
        shapes, holes = rung.copper(kit, core.middle, own)
        copper += placed(floor, 1, shapes, shift)
        vias += [Via(round(via.x_mm + middle_x(floor) + shift, 3), round(via.y_mm, 3), via.drill_mm) for via in holes]
        for hand, feed in zip(HANDS, core.feeds, strict=True):
            copper += placed(floor, hand, [_widened(feed, rung.feed_mm(kit, own))], shift)
    radios, antennas = ports_of(kit, floor)
    nets = [Net((radio.name, antenna.name), len(vias) // 2) for radio, antenna in zip(radios, antennas, strict=True)]
    if any(rung.conducts for rung in ladder.rungs):
        nets = [Net(nets[0].ports + nets[1].ports, len(vias))]
    return finish_board(kit, list(shapely.get_parts(on_grid(copper))), vias, radios + antennas, nets, site.connectors)


def _widened(route: Route, width_mm: float) -> shapely.Polygon:
    other = copy(route)
    other.width_mm = width_mm
    return other.copper()
