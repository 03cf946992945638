"""A coupling, an external Q or a resonant frequency against one dimension, as a CSV file of two columns."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from layoutgen.inputs.couplings import NUMBER
from layoutgen.inputs.csv_rows import csv_rows
from layoutgen.inputs.quantities import FREQUENCY, LENGTH, Dimension, parse_number
from layoutgen.inputs.text import one_line, prefixed, quoted, read_text

Quantity = Literal["k", "external Q", "frequency"]
LIMIT_MB, MOST_ROWS = 1, 1000
_WORDS: dict[str, Quantity] = {
    **dict.fromkeys(("k", "coupling", "coupling coefficient"), "k"),
    **dict.fromkeys(("external q", "qe", "q e", "qext", "q ext"), "external Q"),
    **dict.fromkeys(("frequency", "f", "f0", "resonance"), "frequency"),
}
_EXAMPLE = '"gap (mm),k", "side tap (mm),external Q" or "arm (mm),frequency (MHz)"'


@dataclass(frozen=True)
class DimensionTable:
    """`mm` rises. A frequency is in hertz, and k has no sign. `source` is the file's name, or else empty."""

    dimension: str
    quantity: Quantity
    mm: tuple[float, ...]
    values: tuple[float, ...]
    source: str = ""

    @property
    def shown(self) -> tuple[float, str]:
        """What a value is divided by to be shown, and its heading then."""
        return (1e6, "frequency (MHz)") if self.quantity == "frequency" else (1.0, self.quantity)

    def csv(self, comment: str) -> str:
        scale, heading = self.shown
        rows = (f"{mm:.6g},{value / scale:.6g}" for mm, value in zip(self.mm, self.values, strict=True))
        return "\n".join([f"# {one_line(comment)}", f"{self.dimension} (mm),{heading}", *rows, ""])


def read_dimension_table(path: Path) -> DimensionTable:
    text = read_text(path, LIMIT_MB, comment_mark="#")
    with prefixed(str(path), ValueError):
        rows = csv_rows(text)
        while len(rows) > 1 and sum(map(bool, rows[0][1])) == 1:  # a title
            rows = rows[1:]
        if len(rows) > MOST_ROWS:
            raise ValueError(f"it has over {MOST_ROWS} rows; keep a few dozen")
        if len(rows) < 3:
            raise ValueError(f"give a heading, such as {_EXAMPLE}, and at least two rows of numbers")
        headings = rows[0][1]
        with prefixed(f"line {rows[0][0]}", ValueError):
            first, second = _columns(headings)
            dimension, length_unit = _heading(headings[first], LENGTH)
            quantity = _quantity_in(headings[second]) or "k"
            unit = _heading(headings[second], FREQUENCY)[1] if quantity == "frequency" else ""
        if long := [line for line, cells in rows if any(cells[len(headings) :])]:
            raise ValueError(
                f"line {long[0]}: it has more cells than the heading; with decimal commas, separate by semicolons"
            )
        rows = [(line, [[*cells, *[""] * len(headings)][k] for k in (first, second)]) for line, cells in rows]
        # "8,539" alone might be thousands, but not beside a number such as "64,45".
        if any(re.fullmatch(r"-?(0,\d+|\d+,(\d{1,2}|\d{4,}))", cell) for _, cells in rows for cell in cells):
            rows = [(line, [cell if "." in cell else cell.replace(",", ".") for cell in cells]) for line, cells in rows]
        points = sorted(_point(line, cells, length_unit, unit, quantity) for line, cells in rows[1:])
        mm, values, lines = zip(*points, strict=True)
        if len(twice := np.flatnonzero(np.diff(mm) == 0)):
            raise ValueError(f"line {lines[twice[0] + 1]}: {mm[twice[0]]:g} mm is given twice; keep their mean")
        if len(turns := np.flatnonzero(np.diff(values) * (values[-1] - values[0]) <= 0)):
            raise ValueError(
                f"line {lines[turns[0] + 1]}: the table is not monotonic from {mm[turns[0]]:g} to "
                f"{mm[turns[0] + 1]:g} mm, so a value has no single {dimension}; correct that row or leave it out"
            )
    return DimensionTable(dimension, quantity, mm, values, one_line(path.name))


def _columns(headings: list[str]) -> tuple[int, int]:
    """Those of the dimension and of the quantity. Any others are remarks."""
    named = [k for k, cell in enumerate(headings) if _quantity_in(cell)]
    if len(named) > 1:
        raise ValueError("it has more than one of k, external Q and frequency; keep one curve in a file")
    if not named:
        raise ValueError(f"no column is headed k, external Q or frequency; write a heading such as {_EXAMPLE}")
    others = [k for k, cell in enumerate(headings) if cell and k != named[0]]
    lengths = [k for k in others if _words(headings[k])[-1].casefold() in map(str.casefold, LENGTH.units)]
    if len(lengths) > 1 or not others:
        raise ValueError(f"it needs one column of lengths, not {len(lengths)}; write a heading such as {_EXAMPLE}")
    return (lengths or others)[0], named[0]


def _words(cell: str) -> list[str]:
    return re.sub(r"[\s_()\[\]/|]+", " ", cell).strip().split(" ")


def _heading(cell: str, kind: Dimension) -> tuple[str, str]:
    """The name and the unit, from such as "gap (mm)", "gap [mm]", "gap/mm" or "gap_mm"."""
    *name, unit = _words(cell)
    if not name or unit.casefold() not in map(str.casefold, kind.units):
        raise ValueError(f"the heading {quoted(cell)} has no unit of {kind.name}; write one such as {_EXAMPLE}")
    return " ".join(name).lower(), unit


def _quantity_in(cell: str) -> Quantity | None:
    *words, _ = whole = [word.lower() for word in _words(cell)]
    return _WORDS.get(" ".join(whole)) or ("frequency" if _WORDS.get(" ".join(words)) == "frequency" else None)


def _point(line: int, cells: list[str], length_unit: str, unit: str, quantity: Quantity) -> tuple[float, float, int]:
    with prefixed(f"line {line}", ValueError):
        if wrong := [cell for cell in cells if not NUMBER.fullmatch(cell)]:
            raise ValueError(f"{quoted(wrong[0])} is not a number; give both numbers, with any unit in the heading")
        mm = LENGTH.parse(f"{cells[0]} {length_unit}")
        value = FREQUENCY.parse(f"{cells[1]} {unit}") if unit else parse_number(cells[1])
        value = abs(value) if quantity == "k" else value
        if mm <= 0 or value <= 0:
            raise ValueError("both numbers must be above zero; leave this row out")
        if quantity == "k" and value >= 1:
            raise ValueError(
                f"k is {value:g}, but it must be below 1; give it as a ratio, not normalised or in per cent"
            )
    return mm, value, line
