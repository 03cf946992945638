"""The keys of a spec for an array with dummies."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, PlainValidator

from layoutgen.errors import InputError
from layoutgen.inputs.document import Table
from layoutgen.inputs.fields import count, listed, quantity
from layoutgen.inputs.keys import AntennaTable, DecouplingGoals
from layoutgen.inputs.quantities import LENGTH
from layoutgen.inputs.sweep import MOST_PORTS
from layoutgen.inputs.text import quoted

FARTHEST_MM = 2000
MOST_SEARCHED = 8  # radiators, and dummies
Place = tuple[float, float]


def _ports(value: object) -> tuple[int, ...]:
    """A list of ports, counted from 1."""
    ports = []
    for each in listed(value, MOST_PORTS):
        if type(each) is not int or each < 1:
            raise ValueError(f"{quoted(each)} is not a port; number them from 1, without quotes, like [5, 6, 7, 8]")
        if each in ports:
            raise ValueError(f"port {each} is given twice; keep one")
        ports.append(each)
    if not ports:
        raise ValueError("the list is empty; give the dummies' ports, like [5, 6, 7, 8]")
    return tuple(sorted(ports))


def _places(value: object) -> tuple[Place, ...]:
    """An x and a y for each port, as plain numbers."""
    places = []
    for number, each in enumerate(listed(value, MOST_PORTS), 1):
        pair = each if isinstance(each, list | tuple) else ()
        if len(pair) != 2 or not all(isinstance(mm, int | float) and not isinstance(mm, bool) for mm in pair):
            raise ValueError(f"position {number}, {quoted(each)}, must be x and y without quotes, like [17.5, 0]")
        if not all(abs(mm) <= FARTHEST_MM for mm in pair):
            raise ValueError(f"position {number}, {quoted(each)}, must lie within {FARTHEST_MM} mm of the origin")
        places.append((round(float(pair[0]), 3), round(float(pair[1]), 3)))
    if len(places) < 2:
        raise ValueError("give x and y for each antenna, and for two at least, like [[-12, 0], [12, 0]]")
    return tuple(places)


class MonopoleTable(Table):
    length: Annotated[float | None, quantity(LENGTH, "2 mm", "500 mm")] = None
    diameter: Annotated[float | None, quantity(LENGTH, "0.05 mm", "20 mm")] = None
    dummy_count: Annotated[int | None, count(MOST_SEARCHED)] = None


class ArrayTable(AntennaTable):
    dummies: Annotated[tuple[int, ...], PlainValidator(_ports)] = ()
    positions_mm: Annotated[tuple[Place, ...], PlainValidator(_places), Field(examples=["[[-12, 0], [12, 0], [0, 9]]"])]
    monopoles: MonopoleTable = MonopoleTable()
    goals: DecouplingGoals


@dataclass(frozen=True)
class Array:
    """`dummies` are ports counted from 0. If empty, a search adds dummies to monopoles at `positions_mm`."""

    positions_mm: tuple[Place, ...]
    dummies: tuple[int, ...]
    monopoles: MonopoleTable

    def check_ports(self, ports: int, name: str, source: str) -> None:
        """Check the keys against the port count of the antennas' data."""
        if not self.dummies:
            raise InputError(f"{source}: dummies: this is missing; add the dummies' ports in {name}, like [{ports}]")
        if self.dummies[-1] >= ports:
            raise InputError(
                f"{source}: dummies: {name} has no port {self.dummies[-1] + 1}; its ports are 1 to {ports}"
            )
        if ports - len(self.dummies) < 2:
            raise InputError(
                f"{source}: dummies: {len(self.dummies)} of the {ports} ports of {name} are dummies, "
                "which leaves nothing to decouple; keep two radiators or more"
            )
        if len(self.positions_mm) != ports:
            raise InputError(
                f"{source}: positions_mm: there are {len(self.positions_mm)} for the {ports} ports of {name}; "
                "give one for each port, in its order"
            )
        if self.monopoles.model_fields_set:
            raise InputError(
                f"{source}: monopoles: this table asks for a dummy search, but {name} is given too; leave one out"
            )

    def check_spacing(self, least_mm: float, cause: str, source: str) -> None:
        places = self.positions_mm
        apart, a, b = min((math.dist(p, q), a, b) for b, q in enumerate(places) for a, p in enumerate(places[:b]))
        if apart < least_mm:
            raise InputError(
                f"{source}: positions_mm: antennas {a + 1} and {b + 1} are {apart:.3g} mm apart, so {cause} collide; "
                f"put them at least {math.ceil(10 * least_mm) / 10:g} mm apart"
            )
