"""What a spec may ask for. A new kind of network is one model here, and one line in `KINDS`."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field, PlainValidator

from layoutgen.inputs.document import Table
from layoutgen.inputs.fields import choice, label, path_text, quantity, switch
from layoutgen.inputs.goals import Band
from layoutgen.inputs.quantities import LENGTH, LEVEL, SHARE, parse_band

# Names with a settled meaning. One that `KINDS` lacks is answered with "does not build", not as a misspelling.
KIND_NAMES = ("s-crdn", "c-crdn", "dummy-array", "filter", "matrix")
TECHNOLOGY_NAMES = ("microstrip", "ltcc", "cavity")
TOPOLOGY_NAMES = ("all-pole", "source-load")


def _bands(value: object) -> tuple[Band, ...]:
    items = value if isinstance(value, list | tuple) else [value]
    if not items:
        raise ValueError('the list is empty; give a band, like ["2.4-2.4835 GHz"]')
    return tuple(item if isinstance(item, Band) else parse_band(item) for item in items)


class DecouplingGoals(Table):
    isolation: Annotated[float, quantity(LEVEL, "1 dB", "120 dB"), Field(examples=['"20 dB"'])]
    return_loss: Annotated[float, quantity(LEVEL, "1 dB", "60 dB"), Field(examples=['"10 dB"'])]
    efficiency: Annotated[float | None, quantity(SHARE, "1 %", "100 %")] = None


class SpecTable(Table):
    """The keys that every kind takes."""

    format: int = 1
    name: Annotated[str | None, PlainValidator(label)] = None
    kind: Annotated[str, choice(*KIND_NAMES), Field(examples=['"s-crdn"'])]
    technology: Annotated[str, choice(*TECHNOLOGY_NAMES), Field(examples=['"microstrip"'])]
    process: Annotated[str, PlainValidator(path_text), Field(examples=['"ro4003c-0.813mm"'])]
    bands: Annotated[tuple[Band, ...], PlainValidator(_bands), Field(examples=['["2.4-2.4835 GHz"]'])]
    topology: Annotated[str | None, choice(*TOPOLOGY_NAMES)] = None
    connectors: Annotated[Literal["none", "sma"], choice("none", "sma")] = "none"
    goals: Table


class ShuntNetworkTable(SpecTable):
    antennas: Annotated[str | None, PlainValidator(path_text)] = None
    antenna_pitch: Annotated[float | None, quantity(LENGTH, "2 mm", "500 mm")] = None
    symmetric: Annotated[bool, PlainValidator(switch)] = False
    goals: DecouplingGoals


@dataclass(frozen=True)
class Kind:
    """A kind's keys, and the forms of it that can be built."""

    model: type[SpecTable]
    technologies: tuple[str, ...]
    topologies: tuple[str, ...]
    most_bands: int


KINDS = {
    "s-crdn": Kind(ShuntNetworkTable, technologies=("microstrip",), topologies=("all-pole",), most_bands=1),
}
