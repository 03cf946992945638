"""The keys of the "c-crdn" kind: two radios in neighbouring bands, and the network between them and their antennas."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from layoutgen.errors import InputError
from layoutgen.inputs.document import Table
from layoutgen.inputs.fields import quantity, switch
from layoutgen.inputs.goals import Band, Goal
from layoutgen.inputs.keys import AntennaTable, DecouplingGoals
from layoutgen.inputs.quantities import LENGTH, LEVEL, POWER, frequency_text
from layoutgen.inputs.text import quoted

ORDERS = (4, 6)
WIDEST = 0.2  # of the centre, from the lowest edge to the highest


@dataclass(frozen=True)
class Radio:
    """A radio's levels, where given. `filter_db` is the rejection of its existing filter in the other radio's band."""

    power_dbm: float | None
    leakage_db: float | None
    sensitivity_dbm: float | None
    filter_db: float


@dataclass(frozen=True)
class Cascade:
    order: int | None
    shortest_cable_mm: float
    radios: tuple[Radio, ...]


def _order(value: object) -> int:
    """Either 4 or 6."""
    if type(value) is not int or value not in ORDERS:
        raise ValueError(f"{quoted(value)} must be 4 or 6, without quotes")
    return value


def _filter(value: object) -> Mapping[str, object]:
    """A table with the keys of a filter or a matrix."""
    if not isinstance(value, Mapping):
        raise ValueError("this must be a table with a filter's or a matrix's keys, like { order = 4 }")
    if shared := next((key for key in ("kind", "technology", "process") if key in value), None):
        raise ValueError(f"a channel filter's {shared} is set by the rest of the spec; leave that key out")
    return value


class _RadioTable(Table):
    power: Annotated[float | None, quantity(POWER, "-50 dBm", "80 dBm")] = None
    leakage_ratio: Annotated[float | None, quantity(LEVEL, "0 dB", "150 dB")] = None
    sensitivity: Annotated[float | None, quantity(POWER, "-180 dBm", "0 dBm")] = None
    filter_rejection: Annotated[float, quantity(LEVEL, "0 dB", "200 dB")] = 0.0
    filter: Annotated[Any, PlainValidator(_filter)] = None


class _CascadeGoals(DecouplingGoals):
    through_loss: Annotated[float | None, quantity(LEVEL, "0.05 dB", "10 dB")] = None


class CascadeTable(AntennaTable):
    symmetric: Annotated[bool, PlainValidator(switch)] = False
    order: Annotated[int | None, PlainValidator(_order)] = None
    shortest_cable: Annotated[float, quantity(LENGTH, "10 mm", "2 m"), Field(examples=['"40 mm"'])] = 40.0
    radio1: _RadioTable = _RadioTable()
    radio2: _RadioTable = _RadioTable()
    goals: _CascadeGoals

    def filters(self) -> dict[int, dict[str, object]]:
        """Each channel filter's own spec, by the number of its radio, whose band and return loss are its defaults."""
        found = {}
        for number, (radio, band) in enumerate(zip((self.radio1, self.radio2), self.bands, strict=True), 1):
            if (keys := radio.filter) is not None:
                own = {"kind": "matrix" if "couplings" in keys else "filter", "bands": [band]}
                found[number] = own | {"technology": self.technology, "process": self.process} | dict(keys)
                if "couplings" not in keys and isinstance(goals := keys.get("goals", {}), Mapping):
                    found[number]["goals"] = {"return_loss": f"{self.goals.return_loss:f} dB"} | dict(goals)
        return found


def read_cascade(table: CascadeTable, source: str) -> tuple[Cascade, list[Goal]]:
    if len(table.bands) != 2:
        raise InputError(
            f'{source}: bands: a "c-crdn" serves two radios; give a band for each, '
            'like ["2300-2400 MHz", "2400-2483.5 MHz"]'
        )
    if shared := table.bands[0].overlap(table.bands[1]):
        raise InputError(
            f"{source}: bands: {table.bands[0]} and {table.bands[1]} overlap in {shared}, and this network serves "
            f"radios in different bands; let them meet at one frequency, such as {frequency_text(shared.low_hz)}, "
            'or use kind = "s-crdn" for antennas that share a band'
        )
    if (span := Band.spanning(table.bands)).fraction > WIDEST:
        raise InputError(
            f"{source}: bands: together they span {span}, or {100 * span.fraction:.0f} %, and these cavities serve "
            f'up to {100 * WIDEST:.0f} %; for bands so far apart, build each radio a kind = "filter"'
        )
    radios = {"radio1": table.radio1, "radio2": table.radio2}
    for (name, radio), (other_name, other) in zip(radios.items(), reversed(radios.items()), strict=True):
        keys = {
            f'{name}.power = "20 dBm"': radio.power,
            f'{name}.leakage_ratio = "50 dB"': radio.leakage_ratio,
            f'{other_name}.sensitivity = "-100 dBm"': other.sensitivity,
        }
        if 0 < len(missing := [line for line, value in keys.items() if value is None]) < len(keys):
            key, _, example = missing[0].partition(" = ")
            raise InputError(f"{source}: {key}: the budget from {name} to {other_name} needs it too, like {example}")
    goals = [Goal(name, band, wanted) for name, wanted in table.goals if wanted is not None for band in table.bands]
    known = tuple(Radio(r.power, r.leakage_ratio, r.sensitivity, r.filter_rejection) for r in radios.values())
    return Cascade(table.order, table.shortest_cable, known), goals
