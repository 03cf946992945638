"""The copper of a placed network."""

import numpy as np
import shapely

from layoutgen.geometry.layout import Layout, Net, Port, Via
from layoutgen.technology.microstrip.all_pole.circuit import SIDES
from layoutgen.technology.microstrip.all_pole.floorplan import Floor, Site
from layoutgen.technology.microstrip.board import finish_board, on_grid
from layoutgen.technology.microstrip.kit import Kit


def draw(kit: Kit, site: Site, floor: Floor) -> Layout:
    """The origin lies midway between the antenna ports."""
    gap = np.asarray(floor.lengths["gap"]).item()
    middle = shapely.LineString(floor.pair.centre_line())
    throughs = [side.through.centre_line() for side in floor.sides]
    shift = (throughs[0][0, 0] - throughs[1][0, 0]) / 2
    copper, vias, radios, antennas, nets = [], [], [], [], []
    for number, hand, side, through in zip(SIDES, (-1, 1), floor.sides, throughs, strict=True):
        # Going down the middle, a positive offset lies to the right of the page.
        centre = middle.offset_curve(hand * (gap + kit.strip_mm) / 2, join_style="mitre")
        strip = centre.buffer(kit.strip_mm / 2, cap_style="flat", join_style="mitre")
        lines = [route.copper() for route in (side.through, side.feed, *side.stubs)]
        parts = [strip, *shapely.transform(lines, lambda xy, hand=hand: xy * [hand, 1])]
        copper.append(on_grid(shapely.transform(parts, lambda xy: xy + np.array([shift, 0]))))

        via_x, via_y = hand * (gap + kit.strip_mm) / 2 + shift, np.asarray(side.via_y).item()
        vias.append(Via(round(via_x, 3), round(via_y, 3), kit.lookup.strip.drill_mm))
        (top_x, top_y), (bottom_x, bottom_y) = (through[[0, -1]] * [hand, 1] + [shift, 0]).round(3).tolist()
        radios.append(Port(f"radio{number}", "radio", bottom_x, bottom_y, "-y", kit.line_mm))
        antennas.append(Port(f"antenna{number}", "antenna", top_x, top_y, "+y", kit.line_mm))
        nets.append(Net((radios[-1].name, antennas[-1].name), vias=1))
    return finish_board(kit, copper, vias, radios + antennas, nets, site.connectors)
