"""The copper of a placed network."""

import numpy as np
import shapely

from layoutgen.geometry.layout import Layout, Net, Via
from layoutgen.technology.microstrip.all_pole.floorplan import StripPlan
from layoutgen.technology.microstrip.board import finish_board, on_grid
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.drawing import HANDS, middle_x, placed, ports_of
from layoutgen.technology.microstrip.shunt.floorplan import Floor


def draw(kit: Kit, plan: StripPlan, floor: Floor) -> Layout:
    offset, middle = (np.asarray(floor.lengths["gap"]).item() + kit.strip_mm) / 2, floor.core.centre_line()
    copper, vias = [], []
    for hand, side, on_top in zip(HANDS, floor.sides, plan.vias_on_top, strict=True):
        # Going down the middle, a positive offset lies to the right of the page.
        centre = shapely.LineString(middle).offset_curve(hand * offset, join_style="mitre")
        strip = centre.buffer(kit.strip_mm / 2, cap_style="flat", join_style="mitre")
        lines = [route.copper() for route in (side.through, side.feed, *side.stubs)]
        copper.append(on_grid([*placed(floor, 1, [strip]), *placed(floor, hand, lines)]))
        via_y = float(middle[0, 1] - kit.strip_mm / 2 if on_top else middle[-1, 1] + kit.strip_mm / 2)
        vias.append(Via(round(hand * offset + middle_x(floor), 3), round(via_y, 3), kit.lookup.strip.drill_mm))
    radios, antennas = ports_of(kit, floor)
    nets = [Net((radio.name, antenna.name), vias=1) for radio, antenna in zip(radios, antennas, strict=True)]
    return finish_board(kit, copper, vias, radios + antennas, nets, plan.site.connectors)
