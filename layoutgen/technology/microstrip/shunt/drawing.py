"""The copper and the ports of the through lines. The origin lies midway between the antenna ports."""

from collections.abc import Sequence

import numpy as np
import shapely

from layoutgen.geometry.layout import Port
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import SIDES
from layoutgen.technology.microstrip.shunt.floorplan import Floor

HANDS = (-1, 1)


def middle_x(floor: Floor) -> float:
    """Where the first core lies on the board."""
    first, second = (side.through.centre_line()[0, 0] for side in floor.sides)
    return float(first - second) / 2


def placed(floor: Floor, hand: int, shapes: Sequence[shapely.Polygon], shift: float = 0.0) -> list[shapely.Polygon]:
    """Shapes that were worked out as if they lay on the right."""
    return list(shapely.transform(shapes, lambda xy: xy * [hand, 1] + np.array([middle_x(floor) + shift, 0])))


def ports_of(kit: Kit, floor: Floor) -> tuple[list[Port], list[Port]]:
    """The radios', and the antennas'."""
    radios, antennas = [], []
    for number, hand, side in zip(SIDES, HANDS, floor.sides, strict=True):
        top, bottom = (side.through.centre_line()[[0, -1]] * [hand, 1] + [middle_x(floor), 0]).round(3).tolist()
        radios.append(Port(f"radio{number}", "radio", bottom[0], bottom[1], "-y", kit.line_mm))
        antennas.append(Port(f"antenna{number}", "antenna", top[0], top[1], "+y", kit.line_mm))
    return radios, antennas
