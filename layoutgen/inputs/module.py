"""The keys of a spec for an LTCC chip, and the series parts that they let a decoupling module choose from."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator

from layoutgen.circuit.chip_parts import LumpedPart, PartKind
from layoutgen.errors import InputError
from layoutgen.geometry.chip import Package
from layoutgen.inputs.band_pass import FilterTable, MatrixTable
from layoutgen.inputs.document import Table
from layoutgen.inputs.fields import accepting, choice, listed, locate, path_text, process_source, quantity
from layoutgen.inputs.goals import Band
from layoutgen.inputs.keys import ShuntNetworkTable
from layoutgen.inputs.part_files import DATA_BEYOND_BAND, part_from_file
from layoutgen.inputs.quantities import FREQUENCY, LENGTH, tidy
from layoutgen.inputs.text import prefixed, quoted

E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
REACTANCES = (0.06, 8.0)  # normalised: the range in which a series part is useful


@dataclass(frozen=True)
class _Series:
    """Typical of high-Q 0402 parts. `self_resonance_hz` is that of the value `reference`."""

    least: float
    reference: float
    q: float
    self_resonance_hz: float


_TYPICAL: dict[PartKind, _Series] = {"capacitor": _Series(0.2, 1, 200, 9e9), "inductor": _Series(1, 10, 60, 6e9)}


def _package(value: object) -> Package:
    """A length, a width and a height."""
    match = re.fullmatch(r"(\S+?) ?(?:mm)? ?[x×*] ?(\S+?) ?(?:mm)? ?[x×*] ?([0-9.,]+) ?(\S+)", tidy(value).lower())
    if not match:
        raise ValueError(f'{quoted(value)} is not a package; give length, width and height, like "3.2 x 2.5 x 1.2 mm"')
    length, width, height = (LENGTH.parse(f"{number} {match[4]}") for number in match.groups()[:3])
    if not (0.5 <= width <= length <= 8 and 0.2 <= height <= 2.5):
        raise ValueError(f"{quoted(value)} must give the longer side first, and be 0.5 to 8 mm by 0.2 to 2.5 mm high")
    return round(length, 3), round(width, 3), round(height, 3)


class SeriesPartTable(Table):
    kind: Annotated[PartKind | None, choice("capacitor", "inductor")] = None
    q: Annotated[float | None, quantity(None, "5", "10000")] = None
    self_resonance: Annotated[float | None, quantity(FREQUENCY, "500 MHz", "100 GHz")] = None
    files: Annotated[
        tuple[str, ...], accepting("A list of paths.", lambda value: tuple(map(path_text, listed(value, 300))))
    ] = ()


class ChipTable(Table):
    process: Annotated[Any, PlainValidator(process_source), Field(examples=['"dupont-951"'])]
    carrier: Annotated[Any, PlainValidator(process_source)] = "jlcpcb-4layer-7628"
    package: Annotated[Package | None, PlainValidator(_package)] = None


class ChipFilterTable(ChipTable, FilterTable):
    """A filter's keys, and a chip's."""


class ChipMatrixTable(ChipTable, MatrixTable):
    """A matrix's keys, and a chip's."""


class ModuleTable(ChipTable, ShuntNetworkTable):
    carrier: Annotated[Any, PlainValidator(process_source), Field(examples=['"fr4-0.8mm"'])]
    module: Annotated[str | None, PlainValidator(path_text)] = None
    series_part: SeriesPartTable = SeriesPartTable.model_construct()


def read_parts(table: SeriesPartTable, band: Band, folder: Path, source: str) -> tuple[LumpedPart, ...]:
    """The makers' files, or else the E24 values that are of use in the band."""
    place = f"{source}: series_part"
    if table.files:
        if table.q or table.self_resonance or table.kind:
            raise InputError(f"{place}: the files say what each part is; leave out kind, q and self_resonance")
        with prefixed(f"{place}.files"):
            return tuple(_usable(locate(name, folder), band) for name in table.files)
    if (table.q or table.self_resonance) and not table.kind:
        raise InputError(f'{place}: say which part these figures are for; add kind = "capacitor" or "inductor"')
    parts = []
    for kind, series in _TYPICAL.items():
        for value in (round(digits * 10.0**power, 3) for power in (-2, -1, 0) for digits in E24):
            resonance = (table.self_resonance or series.self_resonance_hz) * np.sqrt(series.reference / value)
            part = LumpedPart(kind, value, table.q or series.q, float(resonance))
            useful = REACTANCES[0] < abs(part.impedance(np.array([band.centre_hz]))[0]) < REACTANCES[1]
            if table.kind in (None, kind) and value >= series.least and useful and resonance > 1.3 * band.high_hz:
                parts.append(part)
    if not parts:
        raise InputError(f"{place}: no value of this part is usable in {band}; choose a higher self-resonance")
    return tuple(parts)


def _usable(path: Path, band: Band) -> LumpedPart:
    if part := part_from_file(path, band, band.sweep(2, DATA_BEYOND_BAND)):
        return part
    raise InputError(f"{path}: in {band} this is not a capacitor or inductor below self-resonance; use another")
