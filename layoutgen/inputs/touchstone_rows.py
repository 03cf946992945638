"""Grouping a Touchstone file's rows of numbers into one record a frequency, and noticing where they do not fit."""

import math
import re

import numpy as np

from layoutgen.arrays import Floats, Integers
from layoutgen.inputs.sweep import check_size
from layoutgen.inputs.touchstone_scan import Scan

_NOISE_COLUMNS = 5


def count_ports(scan: Scan, suffix: str) -> int:
    """From the keyword, else the extension, else the length of the first record."""
    if "number of ports" in scan.keywords:
        return int(scan.keywords["number of ports"])
    if named := re.fullmatch(r"\.[syzhg]([0-9]{1,9})p", suffix.lower()):
        return int(named[1])
    # Only a record's first row has a frequency beside its pairs, and so an odd count.
    length = scan.counts[0]
    for count in scan.counts[1:]:
        if count % 2:
            break
        length += count
    if ports := _ports_of(length):
        return ports
    raise scan.error(scan.lines[0], "the number of ports is unclear; name the file .s2p for 2 ports, .s3p for 3")


def records(scan: Scan, ports: int) -> tuple[Floats, Integers]:
    """A table with a frequency and its pairs in each row, and the line on which each row starts."""
    pairs = ports**2 if scan.keywords.get("matrix format", "full") == "full" else ports * (ports + 1) // 2
    length = 1 + 2 * pairs
    values, counts, lines = np.array(scan.values), np.array(scan.counts), np.array(scan.lines)
    if ports == 2 and "noise data" not in scan.keywords:
        rows = _rows_before_noise(values, counts, length)
        values, counts, lines = values[: counts[:rows].sum()], counts[:rows], lines[:rows]
    if len(counts) > 1 and np.all(counts == counts[0]) and counts[0] != length:
        table = values.reshape(len(counts), -1)
        if (other := _ports_of(counts[0])) and np.all(table[1:, 0] >= table[:-1, 0]):
            raise scan.error(
                lines[0],
                f"the rows hold {other}-port data, but the file's name or header says {ports}; "
                f"export it again, or name it .s{other}p",
            )
        if counts[0] > length and counts[0] % 2:
            extra = f"each row has {counts[0]} numbers where {length} belong, and only the first {length} were read"
            if ports == 1:
                scan.warnings.append(extra)
            else:
                scan.faults.append(f"{extra}; remove the extra columns")
            values, counts = table[:, :length].ravel(), np.full_like(counts, length)
    starts = _record_starts(scan, counts, lines, length, ports)
    check_size(scan.source, ports, len(starts))
    stated = int(scan.keywords.get("number of frequencies", len(starts)))
    if stated != len(starts):
        cause = "the file is cut off" if stated > len(starts) else "correct the header"
        raise scan.error(lines[-1], f"the data ends after {len(starts)} frequencies, not the {stated} stated; {cause}")
    _check_last_number(scan, lines[np.append(starts[1:], len(lines)) - 1])
    return values.reshape(-1, length), lines[starts]


def _ports_of(length: int) -> int:
    """The port count whose full record is this long, or 0."""
    ports = math.isqrt(length // 2)
    return ports if length == 1 + 2 * ports**2 else 0


def _rows_before_noise(values: Floats, counts: Integers, length: int) -> int:
    """Version 1 marks noise data only by its five columns, and by the frequency starting again."""
    others = np.flatnonzero(counts != _NOISE_COLUMNS)
    rows = int(others[-1]) + 1 if len(others) else len(counts)
    taken = int(counts[:rows].sum())
    if rows == len(counts) or taken % length:
        return len(counts)
    # A single short row may as well be the stump of a cut-off record.
    hertz = values[:taken:length]
    starts_again = np.all(hertz[1:] >= hertz[:-1]) and values[taken] <= hertz[-1]
    return rows if len(counts) - rows > 1 or starts_again else len(counts)


def _record_starts(scan: Scan, counts: Integers, lines: Integers, length: int, ports: int) -> Integers:
    """The rows that start a record. A record may wrap anywhere, but each starts on a new line."""
    ends = np.cumsum(counts)
    begins = ends - counts
    starts = np.flatnonzero(begins % length == 0)
    needed = f"a {ports}-port file has {length} numbers for each frequency"
    if len(overruns := np.flatnonzero(begins // length != (ends - 1) // length)):
        row = overruns[0]
        start = starts[starts <= row][-1]
        # A row with an odd count is more likely the start of the next record than the end of this one.
        found = (begins[row] if row > start and counts[row] % 2 else ends[row]) - begins[start]
        raise scan.error(lines[start], f"{needed}, but this one has {found}; correct it or export the file again")
    if left := ends[-1] % length:
        raise scan.error(lines[-1], f"the file is cut off: {needed}, but the last has {left}; copy or export it again")
    return starts


def _check_last_number(scan: Scan, last_lines: Integers) -> None:
    """A file cut inside its last number still has a full record, but that number is shorter than those above it."""
    if len(last_lines) < 5 or last_lines[-1] != len(scan.text) or scan.text[-1][-1].isspace() or "!" in scan.text[-1]:
        return
    words = [scan.text[line - 1].partition("!")[0].split()[-1] for line in last_lines[-30:]]
    *above, last = (len(word.replace(",", ".").partition(".")[2]) for word in words)
    if len(set(above)) == 1 and last < above[0]:
        raise scan.error(
            last_lines[-1],
            "the file is cut off inside its last number; copy it again, or if it is whole, end it with a line break",
        )
