"""The cells of a small CSV file, however a spreadsheet saved it."""

import csv
import re
import unicodedata

from layoutgen.inputs.quantities import tidy

# A spreadsheet's error, such as #N/A, is no comment.
_COMMENT = re.compile(r'\s*"?(#(?!(N/A|NV|DIV/0!|[A-Z]+[!?])(\W|$))|(?i:sep=)|```)')


def csv_rows(text: str) -> list[tuple[int, list[str]]]:
    """The rows that hold anything but a comment, with their line numbers. Raises ValueError for a huge cell."""
    lines = unicodedata.normalize("NFKC", text).split("\n")
    kept = [(k, line) for k, line in enumerate(lines, 1) if not _COMMENT.match(line)]
    filled = [line for _, line in kept if line.strip()]
    # Where the decimal mark is a comma, spreadsheets separate by something else, or quote each number.
    mark = next((mark for mark in ";\t," if 2 * sum(mark in line for line in filled) >= len(filled)), " ")
    try:
        rows = [(k, [tidy(cell) or cell.strip() for cell in _cells(line, mark)]) for k, line in kept]
    except csv.Error:
        raise ValueError("a cell is too long; this is not a table of numbers") from None
    return [(k, cells) for k, cells in rows if any(cells)]


def _cells(line: str, mark: str) -> list[str]:
    return line.split() if mark == " " else next(csv.reader([line], delimiter=mark, skipinitialspace=True), [])
