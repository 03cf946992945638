"""The keys that only a milled part has: its [housing], its connectors, its power and its temperatures."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import PlainValidator

from layoutgen.errors import InputError
from layoutgen.geometry.hardware import JACKS, METALS, Jack, JackName
from layoutgen.geometry.holes import FACES
from layoutgen.geometry.layout import Facing
from layoutgen.inputs.document import Table, suggestion
from layoutgen.inputs.fields import between, choice, choose, listed, quantity, switch
from layoutgen.inputs.quantities import LENGTH, POWER, TEMPERATURE, WATTS, tidy
from layoutgen.inputs.text import quoted

Faces = tuple[tuple[str, Facing], ...]
SIDES = ("length", "width", "height")
_Side = Annotated[float | None, quantity(LENGTH, "5 mm", "2 m")]


@dataclass(frozen=True)
class HousingBrief:
    """`largest_mm` bounds its length, width and height. `faces` has those that the spec gives to ports, by name."""

    connectors: JackName
    watts: float
    temperatures_c: tuple[float, ...]
    largest_mm: tuple[float, ...]
    faces: Faces
    mounting_holes: bool
    post_metal: str | None

    @property
    def jack(self) -> Jack:
        return JACKS[self.connectors]

    def facings(self, ports: tuple[str, ...], source: str) -> tuple[Facing | None, ...]:
        for name in (name for name, _ in self.faces if name not in ports):
            raise InputError(f"{source}: housing.ports: there is no port {quoted(name)}; {suggestion(name, ports)}")
        return tuple(map(dict(self.faces).get, ports))


def _faces(value: object) -> Faces:
    """A face for each port, by its name."""
    if not isinstance(value, Mapping):
        raise ValueError('this must be a table, with lines such as input = "left" under it')
    facings = {name: facing for facing, name in FACES.items()}
    return tuple((str(port), facings[choose(face, tuple(facings))]) for port, face in value.items())


def _watts(value: object) -> float:
    """A power, in W or dBm."""
    if tidy(value).lower().endswith("dbm"):
        return float(10 ** (between(POWER, "0 dBm", "80 dBm")(value) / 10 - 3))
    if tidy(value).endswith("MW"):
        raise ValueError(f'{quoted(value)} is far too much; for milliwatts, write "mW"')
    return between(WATTS, "1 mW", "100 kW")(value)


def _temperatures(value: object) -> tuple[float, ...]:
    """The coldest and the hottest."""
    # A degree sign is read as "deg", which may stand before the C.
    check = between(TEMPERATURE, "-65 C", "125 C")
    found = tuple(check(tidy(each).replace("deg C", "C").replace("degC", "C")) for each in listed(value, 2))
    if len(found) < 2 or found[0] > found[1]:
        raise ValueError('give the coldest and then the hottest, like ["-20 C", "70 C"]')
    return found


class _HousingTable(Table):
    length: _Side = None
    width: _Side = None
    height: _Side = None
    ports: Annotated[Faces, PlainValidator(_faces)] = ()
    mounting_holes: Annotated[bool, PlainValidator(switch)] = True
    post_metal: Annotated[str | None, choice(*METALS)] = None


class MilledKeys(Table):
    connectors: Annotated[str, choice("none", "sma", "n")] = "sma"
    power: Annotated[float, PlainValidator(_watts)] = 0.0
    temperatures: Annotated[tuple[float, ...], PlainValidator(_temperatures)] = ()
    housing: _HousingTable = _HousingTable.model_construct()

    def read_housing(self) -> HousingBrief:
        """A housing cannot do without connectors, so "none" gets the smallest."""
        own, largest = self.housing, tuple(getattr(self.housing, side) or float("inf") for side in SIDES)
        jack: JackName = "n" if self.connectors == "n" else "sma"
        return HousingBrief(jack, self.power, self.temperatures, largest, own.ports, own.mounting_holes, own.post_metal)
