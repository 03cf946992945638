"""The keys that several kinds of spec, or of process, share."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from layoutgen.circuit.feed import Feed
from layoutgen.geometry.identity import unmarkable
from layoutgen.inputs.board import BoardTable
from layoutgen.inputs.document import Table
from layoutgen.inputs.feeds import feed_list
from layoutgen.inputs.fields import (
    between,
    choice,
    label,
    listed,
    paths,
    port_numbers,
    process_source,
    quantity,
    switch,
)
from layoutgen.inputs.goals import Band
from layoutgen.inputs.link import LinkTable
from layoutgen.inputs.quantities import DELAY, LENGTH, LEVEL, SHARE, parse_band
from layoutgen.inputs.text import quoted

MOST_STATES, MOST_TABLES = 8, 12
RESONATOR = choice("hairpin", "open-loop", "edge-coupled", "interdigital", "combline")
TECHNOLOGY_NAMES = ("microstrip", "lumped", "ltcc", "cavity")
Format = Annotated[int, Field(description="The number 1.")]
Feeds = Annotated[tuple[Feed, ...], PlainValidator(feed_list)]
Pitch = Annotated[float | None, quantity(LENGTH, "2 mm", "500 mm")]


def band_list(value: object) -> tuple[Band, ...]:
    """A list of bands."""
    items = listed(value, 100)
    if not items:
        raise ValueError('the list is empty; give a band, like ["2.4-2.4835 GHz"]')
    return tuple(item if isinstance(item, Band) else parse_band(item) for item in items)


def _offsets(value: object) -> tuple[float, ...]:
    """A delay for each antenna, up to ±500 ps."""
    return tuple(map(between(DELAY, "-500 ps", "500 ps"), listed(value, 256)))


class OwnTables(Table):
    files: Annotated[tuple[str, ...], paths(MOST_TABLES), Field(examples=['["gap.csv"]'])]
    band: Annotated[Band, PlainValidator(parse_band), Field(examples=['"2.3-2.6 GHz"'])]
    resonator: Annotated[str | None, RESONATOR] = None


def mark(value: object) -> str:
    """Text that can be marked on a part."""
    text = label(str(value) if type(value) is int else value)
    if lacking := unmarkable(text):
        raise ValueError(f"{quoted(lacking)} cannot be marked on a part; use Latin, Greek or Cyrillic letters")
    return text


class ProcessTable(Table):
    format: Format = 1
    name: Annotated[str | None, PlainValidator(label)] = None
    technology: str | None = Field(None, description="What the process makes.")
    based_on: str | None = Field(None, description="A built-in process.")
    tables: tuple[OwnTables, ...] = ()


class DecouplingGoals(Table):
    isolation: Annotated[float, quantity(LEVEL, "1 dB", "120 dB"), Field(examples=['"20 dB"'])]
    return_loss: Annotated[float, quantity(LEVEL, "1 dB", "60 dB"), Field(examples=['"10 dB"'])]
    efficiency: Annotated[float | None, quantity(SHARE, "1 %", "100 %")] = None


class SpecTable(Table):
    format: Format = 1
    name: Annotated[str | None, PlainValidator(label)] = None
    kind: Annotated[
        str,
        PlainValidator(lambda value: str(value).strip().lower()),
        Field(examples=['"s-crdn"'], description="One of the kinds below."),
    ]
    technology: Annotated[str, choice(*TECHNOLOGY_NAMES), Field(examples=['"microstrip"'])]
    process: Annotated[Any, PlainValidator(process_source), Field(examples=['"ro4003c-0.813mm"'])]
    bands: Annotated[tuple[Band, ...], PlainValidator(band_list), Field(examples=['["2.4-2.4835 GHz"]'])]
    connectors: Annotated[Literal["none", "sma"], choice("none", "sma")] = "none"
    revision: Annotated[str, PlainValidator(mark)] = "1"
    marking: Annotated[str | None, PlainValidator(mark)] = None
    sweep: Annotated[Band | None, PlainValidator(parse_band)] = None
    permittivity_offset: Annotated[float, quantity(SHARE, "-25 %", "25 %")] = 0.0
    goals: Table


class AntennaTable(SpecTable):
    antennas: Annotated[tuple[str, ...], paths(MOST_STATES)] = ()
    antenna_ports: Annotated[tuple[int, ...], PlainValidator(port_numbers)] = ()
    antenna_feed: Feeds = ()
    feed_offset: Annotated[tuple[float, ...], PlainValidator(_offsets)] = ()
    link: LinkTable = LinkTable.model_construct()


class ShuntNetworkTable(AntennaTable):
    topology: Annotated[str | None, choice("all-pole", "source-load")] = None
    antenna_pitch: Pitch = None
    board: BoardTable = BoardTable.model_construct()
    symmetric: Annotated[bool, PlainValidator(switch)] = False
    goals: DecouplingGoals
