"""A spec's [board]: the area that a network must stay in, the ports whose places are fixed, and its fittings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, PlainValidator

from layoutgen.errors import InputError
from layoutgen.geometry.host import Host
from layoutgen.inputs.document import Table
from layoutgen.inputs.fields import between, label, labels, listed, path_text, quantity, switch
from layoutgen.inputs.quantities import LENGTH
from layoutgen.inputs.text import quoted

HOLE_MM, HOLE_RIM_MM, MOST_HOLES = 3.2, 2.5, 12  # for an M3 screw
HOST_KEYS = ("file", "area", "nets")
Places = tuple[tuple[str, float, float], ...]
_coordinate = between(LENGTH, "-1000 mm", "1000 mm")


def _places(value: object) -> Places:
    """An x and a y for each port, by its name."""
    if not isinstance(value, Mapping):
        raise ValueError('this must be a table, with lines such as antenna1 = ["2 mm", "0 mm"] under it')
    found = []
    for name, place in value.items():
        try:
            if not isinstance(place, list | tuple) or len(place) != 2:
                raise ValueError('give its x and y, like ["2 mm", "0 mm"]')
            found.append((str(name), round(_coordinate(place[0]), 3), round(_coordinate(place[1]), 3)))
        except ValueError as error:
            raise ValueError(f"{quoted(name)}: {error}") from None
    return tuple(found)


def _outline(value: object) -> tuple[float, ...]:
    """Four lengths: left, bottom, right and top."""
    sides = tuple(round(_coordinate(each), 3) for each in listed(value, 4))
    if len(sides) < 4 or min(sides[2] - sides[0], sides[3] - sides[1]) < 2:
        raise ValueError('give its left, bottom, right and top, like ["0 mm", "0 mm", "40 mm", "30 mm"]')
    return sides


def _holes(value: object) -> int | tuple[tuple[float, float], ...]:
    """A count, or a list of places."""
    if type(value) is int and 0 <= value <= 4:
        return value
    if not isinstance(value, list | tuple) or len(value) > MOST_HOLES:
        raise ValueError(
            f'give a count of up to 4 for the corners, or up to {MOST_HOLES} places, like [["4 mm", "4 mm"]]'
        )
    return tuple((x, y) for _, x, y in _places({f"hole {k}": place for k, place in enumerate(value, 1)}))


@dataclass(frozen=True)
class Fittings:
    """`holes` is a count of mounting holes, or their places. `lid_mm` is a shield's height over the laminate."""

    holes: int | tuple[tuple[float, float], ...] = 0
    fiducials: bool = False
    lid_mm: float | None = None


NO_FITTINGS = Fittings()


@dataclass(frozen=True)
class BoardArea:
    """The area's lower left corner is the origin. `ports` has the name, x and y of each one that is fixed.

    With a `host`, the area is one on the user's own board.
    """

    size_mm: tuple[float, float] | None = None
    ports: Places = ()
    fittings: Fittings = NO_FITTINGS
    host: Host | None = None
    outline: tuple[float, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.size_mm or self.ports or self.outline) or self.fittings != NO_FITTINGS


class BoardTable(Table):
    width: Annotated[float | None, quantity(LENGTH, "2 mm", "1000 mm")] = None
    height: Annotated[float | None, quantity(LENGTH, "2 mm", "1000 mm")] = None
    ports: Annotated[Places, PlainValidator(_places)] = ()
    mounting_holes: Annotated[int | tuple[tuple[float, float], ...], PlainValidator(_holes)] = 0
    fiducials: Annotated[bool, PlainValidator(switch)] = False
    lid: Annotated[float | None, quantity(LENGTH, "1 mm", "50 mm")] = None
    outline: Annotated[tuple[float, ...], PlainValidator(_outline)] = ()
    file: Annotated[str | None, PlainValidator(path_text)] = None
    area: Annotated[str | None, PlainValidator(label), Field(description="The name of a KiCad rule area.")] = None
    nets: Annotated[tuple[tuple[str, str], ...], PlainValidator(labels), Field(description="A net for each port.")] = ()

    def read(self, source: str, host: Host | None = None) -> BoardArea:
        if host:
            if given := [key for key, value in self if value and key not in HOST_KEYS]:
                raise InputError(f"{source}: board.{given[0]}: your own board's file decides this; leave it out")
            return BoardArea(host.size_mm, tuple((name, *each.at) for name, each in host.feeds.items()), host=host)
        if self.file or self.area or self.nets:
            raise InputError(
                f'{source}: board: an area and nets belong to a KiCad board; add file = "product.kicad_pcb"'
            )
        fittings = Fittings(self.mounting_holes or 0, self.fiducials, self.lid)
        holes = () if isinstance(self.mounting_holes, int) else self.mounting_holes
        if self.outline:
            if self.width or self.height:
                raise InputError(
                    f"{source}: board.outline: this takes the place of the width and the height; leave those out"
                )
            return BoardArea(None, self.ports, fittings, outline=self.outline)
        if holes and not self.width:
            raise InputError(
                f"{source}: board.mounting_holes: places need an origin; give the width and the height too"
            )
        if self.width is None or self.height is None:
            if self.width or self.height:
                raise InputError(f"{source}: board: an area needs both its width and its height; give the other too")
            return BoardArea(None, self.ports, fittings)
        for name, x, y in self.ports:
            if not (0 <= x <= self.width + 1e-6 and 0 <= y <= self.height + 1e-6):
                raise InputError(
                    f"{source}: board.ports: {quoted(name)} at ({x:g}, {y:g}) mm lies outside the area of "
                    f"{self.width:g} x {self.height:g} mm, whose lower left corner is (0, 0); move it in"
                )
        for k, (x, y) in enumerate(holes):
            crowded = any(math.dist((x, y), other) < 2 * HOLE_MM for other in holes[:k])
            if crowded or min(x, y, self.width - x, self.height - y) < HOLE_RIM_MM:
                cause = (
                    "leaves no room for its screw beside another"
                    if crowded
                    else f"is within {HOLE_RIM_MM:g} mm of the area's edge, or outside it"
                )
                raise InputError(f"{source}: board.mounting_holes: the hole at ({x:g}, {y:g}) mm {cause}; move it")
        return BoardArea((round(self.width, 3), round(self.height, 3)), self.ports, fittings)
