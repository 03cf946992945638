"""A coupling matrix as a square or a list in a file, as spreadsheets, pandas, NumPy and MATLAB save it.

Each function raises ValueError with the place, the cause and the fix.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from layoutgen.arrays import Floats
from layoutgen.circuit.matrix import numbered
from layoutgen.inputs.couplings import (
    MOST_ORDER,
    MOST_PORTS,
    NUMBER,
    SUBSCRIPTED,
    completed,
    coupling_of,
    from_names,
    node_of,
)
from layoutgen.inputs.csv_rows import csv_rows
from layoutgen.inputs.quantities import tidy
from layoutgen.inputs.text import quoted, read_text

LIMIT_MB = 1
_PAIR = re.compile(rf"\w+ ?- ?\w+|{SUBSCRIPTED}")
_EMPTY = ("", "-", "·")


def from_csv(path: Path, ports: Sequence[str]) -> Floats:
    """A square of numbers, with or without the nodes' names on its top and side, or columns of name and value."""
    text = read_text(path, LIMIT_MB, comment_mark="#")
    try:
        rows = _rows(text)
        listed = _listed([cells for _, cells in rows])
        return from_names(listed, ports) if listed else _from_square(rows, ports)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def from_rows(rows: Sequence[Sequence[object]], ports: Sequence[str]) -> Floats:
    """The whole square, as a list of its rows."""
    if len({len(row) for row in rows}) != 1 or not rows[0]:
        raise ValueError("its rows differ in length; give the whole square")
    return _from_square([(k, [tidy(cell) for cell in row]) for k, row in enumerate(rows, 1)], ports)


def _rows(text: str) -> list[tuple[int, list[str]]]:
    """The rows that hold anything, with their line numbers, cut down to the columns that do."""
    if re.match(r"\s*\[[\s\[]*[-+.\d]", text):  # as MATLAB and NumPy print a matrix
        text = re.sub(r"[\[\]]", "", re.sub(r"\],|;", "\n", text))
    rows = csv_rows(re.sub(r"\A\s*\w+ =\n", "\n", text))
    used = [column for _, cells in rows for column, cell in enumerate(cells) if cell]
    if not used:
        raise ValueError("the file holds no numbers")
    first, last = min(used), max(used) + 1
    if max(len(rows), last - first) > (MOST_ORDER + MOST_PORTS) ** 2:
        raise ValueError(f"the file holds far more than a matrix of order {MOST_ORDER}; save the matrix alone")
    cut = [(k, (cells + [""] * last)[first:last]) for k, cells in rows]
    corner = cut[0][1][0]
    is_sparse = len(cut) == last - first and not all(cell for _, cells in cut for cell in cells)
    if not (is_sparse and NUMBER.fullmatch(corner) and float(corner.replace(",", "."))):
        return cut
    # The corner of a whole square is 0. One triangle, with blanks for its zeros, has a blank row and a blank column.
    is_upper, is_lower, blank = first > 0, len(rows[0][1]) > last, [""] * (len(cut) + 1)
    if is_upper == is_lower:
        raise ValueError("blank cells leave its first row unclear; write each zero, or name the rows and columns")
    whole = [(k, ["", *cells] if is_upper else [*cells, ""]) for k, cells in cut]
    return [*whole, (0, blank)] if is_upper else [(0, blank), *whole]


def _listed(rows: list[list[str]]) -> list[tuple[str, str]]:
    """Each name and its value, below any titles and beside any remarks; or nothing, if no column is of such names."""
    columns = list(zip(*rows, strict=True))
    named = [[bool(_PAIR.fullmatch(cell)) and not NUMBER.fullmatch(cell) for cell in column] for column in columns]
    names = max(range(len(columns)), key=lambda k: sum(named[k]))
    if 2 * sum(named[names]) < len(rows) - 2 or sum(named[names]) < 2:
        # Two columns are no square, so it is their names that are at fault.
        return [(name, value) for name, value in rows if NUMBER.fullmatch(value)] if len(columns) == 2 else []
    valued = [k for k, column in enumerate(columns) if k != names and any(map(NUMBER.fullmatch, column))]
    if len(valued) != 1:
        raise ValueError(f"{len(valued)} columns of numbers follow the couplings' names; keep only the values")
    first = min(named[names].index(True), [bool(NUMBER.fullmatch(cell)) for cell in columns[valued[0]]].index(True))
    return [(cells[names], cells[valued[0]]) for cells in rows[first:]]


def _from_square(rows: list[tuple[int, list[str]]], ports: Sequence[str]) -> Floats:
    def names(cells: list[str]) -> list[int] | None:
        nodes = [node_of(cell, ports) for cell in cells]
        return [node for node in nodes if node is not None] if None not in nodes and 0 in nodes else None

    # A title above the square fills one cell.
    while len(rows) > 1 and sum(map(bool, rows[0][1])) == 1 and not NUMBER.fullmatch(max(rows[0][1])):
        rows = rows[1:]
    rows = _unnumbered(rows)
    top = names(rows[0][1]) or names(rows[0][1][1:]) or names(rows[0][1][:-1])
    if not top and {0, 1} <= {node_of(cell, ports) for cell in rows[0][1]}:
        odd = next(cell for cell in rows[0][1][1:] if node_of(cell, ports) is None)
        raise ValueError(
            f"line {rows[0][0]}: {quoted(odd)} is not a node; use {', '.join(ports)} and 1, 2, 3 and so on"
        )
    rows = rows[bool(top) :]
    side = names([cells[0] for _, cells in rows])
    width, p = len(rows[0][1]) - bool(side) if rows else 0, len(ports)
    if width != len(rows) or width <= p:
        raise ValueError(
            f"it has {len(rows)} rows of {width} numbers; save the whole square, with a row and a column for each of "
            f"the {p} ports and each resonator, and with every node named along the top and the side or none"
        )
    if width - p > MOST_ORDER:
        raise ValueError(f"it has {width - p} resonators, over the limit of {MOST_ORDER}")
    usual = [0, *range(2, width), 1] if p == 2 else list(range(width))
    across, down = top or side or usual, side or top or usual
    if not sorted(across) == sorted(down) == list(range(width)):
        raise ValueError(f"name each node once: {', '.join(numbered(ports, width - p))}")
    entries = {
        (row, column): coupling_of(cell, f"line {line}, column {k + 1 + bool(side)}")
        for row, (line, cells) in zip(down, rows, strict=True)
        for k, (column, cell) in enumerate(zip(across, cells[bool(side) :], strict=True))
        if cell not in _EMPTY
    }
    return completed(entries, width, ports)


def _unnumbered(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """Without the row and column numbers that pandas, R or MATLAB add along the top, the side or both."""

    def counts(cells: Sequence[str]) -> bool:
        found = [re.fullmatch(r"(\D*?)(\d+)(?:[.,]0*)?(?:[eE]\+?0+)?\]?", cell) for cell in cells]
        numbers = [int(each[2]) for each in found if each]
        if len(cells) < 3 or numbers not in (list(range(len(cells))), list(range(1, len(cells) + 1))):
            return False
        if numbers[0] == 1 and {each[1].lower() for each in found if each} <= {"", "r"}:
            raise ValueError(
                "its labels count from 1, so its first row may be the source or resonator 1; name the rows and "
                "columns S, 1, 2 and so on to L, adding the ports' own if the matrix has none"
            )
        return True

    # With a corner before them, the columns' numbers stand over rows that are numbered too.
    side = [cells[0] for _, cells in rows[1:]]
    if (len(rows) > len(rows[0][1]) and counts(rows[0][1])) or (counts(rows[0][1][1:]) and counts(side)):
        rows = rows[1:]
    elif not rows[0][1][0] and side[:1] == ["0"] and counts(side) and len(side) > 2:
        rows = [(line, cells[1:]) for line, cells in rows]
    if rows and len(rows[0][1]) == len(rows) + 1 and counts([cells[0] for _, cells in rows]):
        rows = [(line, cells[1:]) for line, cells in rows]
    if not rows:
        raise ValueError("it holds only the columns' numbers; save the whole square")
    return rows
