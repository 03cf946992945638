"""The keys of a spec for an LTCC chip, and the series parts that they let a decoupling module choose from."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator

from layoutgen.circuit.lumped import NANO, PICO, PartKind, SeriesPart, acceptor, series_impedance, tank
from layoutgen.circuit.response import REFERENCE_OHM
from layoutgen.errors import InputError
from layoutgen.geometry.chip import Package
from layoutgen.inputs import quality
from layoutgen.inputs.band_pass import FilterTable, MatrixTable
from layoutgen.inputs.document import Table
from layoutgen.inputs.fields import choice, listed, locate, path_text, process_source, quantity
from layoutgen.inputs.goals import Band
from layoutgen.inputs.keys import ShuntNetworkTable
from layoutgen.inputs.quantities import FREQUENCY, LENGTH, span_text, tidy
from layoutgen.inputs.s_parameters import read_sweep
from layoutgen.inputs.text import one_line, prefixed, quoted, read_text
from layoutgen.inputs.touchstone import LIMIT_MB

E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
REACTANCES = (0.06, 8.0)  # normalised: the range in which a series part is useful
DATA_BEYOND_BAND = 0.15  # a maker's file must cover the report's sweep
NEAR = 1.25  # the factor within which a part's data agree with its nominal value


@dataclass(frozen=True)
class _Series:
    """Typical of high-Q 0402 parts. `self_resonance_hz` is that of the value `reference`."""

    least: float
    reference: float
    q: float
    self_resonance_hz: float


_TYPICAL: dict[PartKind, _Series] = {"capacitor": _Series(0.2, 1, 200, 9e9), "inductor": _Series(1, 10, 60, 6e9)}


def _package(value: object) -> Package:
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
    files: Annotated[tuple[str, ...], PlainValidator(lambda value: tuple(map(path_text, listed(value, 300))))] = ()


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


def read_parts(table: SeriesPartTable, band: Band, folder: Path, source: str) -> tuple[SeriesPart, ...]:
    """The makers' files, or else the E24 values that are of use in the band."""
    place = f"{source}: series_part"
    if table.files:
        if table.q or table.self_resonance or table.kind:
            raise InputError(f"{place}: the files say what each part is; leave out kind, q and self_resonance")
        with prefixed(f"{place}.files"):
            return tuple(_from_file(locate(name, folder), band) for name in table.files)
    if (table.q or table.self_resonance) and not table.kind:
        raise InputError(f'{place}: say which part these figures are for; add kind = "capacitor" or "inductor"')
    parts = []
    for kind, series in _TYPICAL.items():
        for value in (round(digits * 10.0**power, 3) for power in (-2, -1, 0) for digits in E24):
            resonance = (table.self_resonance or series.self_resonance_hz) * np.sqrt(series.reference / value)
            part = SeriesPart(kind, value, table.q or series.q, float(resonance))
            useful = REACTANCES[0] < abs(part.impedance(np.array([band.centre_hz]))[0]) < REACTANCES[1]
            if table.kind in (None, kind) and value >= series.least and useful and resonance > 1.3 * band.high_hz:
                parts.append(part)
    if not parts:
        raise InputError(f"{place}: no value of this part is usable in {band}; choose a higher self-resonance")
    return tuple(parts)


def _from_file(path: Path, band: Band) -> SeriesPart:
    sweep = read_sweep(path)
    sweep.raise_faults()
    if sweep.ports > 2:
        raise InputError(f"{path}: it has {sweep.ports} ports; a part's file has one or two")
    data, needed = sweep.response(), band.sweep(2, DATA_BEYOND_BAND)
    if lost := quality.not_finite_text(data):
        raise InputError(f"{path}: {lost}; remove those rows")
    if not data.covers(needed):
        covered = span_text(data.hertz[0], data.hertz[-1])
        raise InputError(f"{path}: it covers {covered}; use a file that covers {span_text(*needed)}")
    hertz = np.array([max(data.hertz[0], band.centre_hz / 4), band.centre_hz])
    with np.errstate(all="ignore"):
        ohm = series_impedance(data.at(hertz)) * REFERENCE_OHM
    if not (np.isfinite(ohm).all() and ohm.imag[0] * ohm.imag[1] > 0 and abs(ohm.imag[1]) > 3 * abs(ohm.real[1])):
        raise InputError(f"{path}: in {band} this is not a capacitor or inductor below self-resonance; use another")
    kind: PartKind = "capacitor" if ohm.imag[1] < 0 else "inductor"
    nh, pf = acceptor(hertz, ohm) if kind == "capacitor" else tank(hertz, 1 / ohm)
    resonance = 1 / (2 * np.pi * np.sqrt(max(nh * NANO * pf * PICO, 1e-26)))
    fitted, q = float(f"{pf if kind == 'capacitor' else nh:.2g}"), abs(ohm.imag[1]) / max(ohm.real[1], 1e-6)
    comments = " ".join(re.findall(r"^\s*!(.*)", read_text(path, LIMIT_MB, "!")[:5000], re.MULTILINE))
    # A comment's other numbers, such as a date or a frequency, are no value: it must give a unit or a part number.
    stated = " ".join(re.findall(r"[\d.,]+ ?(?:nH|pF)|\b[A-Z\d][-A-Z\d]{7,}(?<![-\d]{8})", comments))
    value = nominal_value(kind, fitted, path.stem, stated)
    return SeriesPart(kind, value or fitted, float(q), float(resonance), one_line(path.name), data, value is not None)


def nominal_value(kind: PartKind, fitted: float, *texts: str) -> float | None:
    """The nH or pF that a part number or comment states. Of several possible readings, the one nearest `fitted`."""
    for text in texts:
        near = [value for value in _named(kind, text.upper()) if fitted / NEAR <= value <= fitted * NEAR]
        if near:
            return min(near, key=lambda value: abs(math.log(value / fitted)))
    return None


def _named(kind: PartKind, text: str) -> Iterator[float]:
    """A letter stands for the decimal point, as in 8N2, R10 and 1R5. A capacitor's 220 is 22 pF."""
    unit, points = ("NH", {"N": 1, "R": 1000}) if kind == "inductor" else ("PF", {"R": 1, "P": 1})
    for number in re.findall(rf"(?<![\d.,])(\d{{1,4}}(?:[.,_]\d{{1,2}})?)[ _]?{unit}", text):
        yield float(re.sub("[,_]", ".", number))
    for start in range(len(text)):
        code = text[start : start + 3]
        if (found := re.fullmatch(r"(\d*)([A-Z])(\d*)", code)) and found[2] in points:
            yield round(float(f"0{found[1]}.{found[3]}0") * points[found[2]], 3)
        elif re.fullmatch(r"[1-9]\d[0-2]", code) and not text[start + 3 : start + 4].isdigit():
            yield float(code[:2]) * 10 ** int(code[2])
