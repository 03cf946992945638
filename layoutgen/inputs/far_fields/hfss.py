"""HFSS's far-field data files (.ffd), and its tables of rE. Both are taken to be for 1 W, as HFSS drives a port."""

import re
from itertools import dropwhile

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.errors import InputError
from layoutgen.inputs.far_fields.export import Export, Lines, from_decibels, gain_per_volt, numbered, polar, row, table

HEADER = re.compile(r"\(re(theta|phi)\)")
_COLUMN = re.compile(r"([\w()]+) *\[([^\]]*)\]")
_UNITS = {"kv": 1e3, "mv": 1e-3, "uv": 1e-6, "nv": 1e-9, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "rad": 180 / np.pi}


def read_data(text: str, source: str) -> list[Export]:
    """One for each frequency. Phi changes faster than theta."""
    lines = numbered(text)
    sweeps = table(source, lines[:2], 3)
    if len(sweeps) < 2 or not 1 <= sweeps[:, 2].min() <= sweeps[:, 2].prod() <= len(lines):
        raise InputError(f"{source}: it holds fewer values than its first two lines promise; export it again")
    axes = [np.linspace(start, stop, int(count)) for start, stop, count in sweeps]
    angles = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
    blocks: dict[float | None, Lines] = {}
    hertz = None
    for number, line in lines[2:]:
        if line.lower().startswith("frequency"):
            (hertz,) = row(source, number, line[len("frequency") :], 1)
        elif not line.lower().startswith("frequencies"):
            blocks.setdefault(hertz, []).append((number, line))
    if not blocks or any(len(block) != len(angles) for block in blocks.values()):
        raise InputError(f"{source}: each frequency should have {len(angles)} lines of values; export it again")
    return [
        Export(source, hertz, angles, table(source, block, 4).view(complex) * gain_per_volt(1), "realised")
        for hertz, block in blocks.items()
    ]


def read_table(text: str, source: str) -> list[Export]:
    """Lines above the header, empty rows, and columns with no unit are passed over, as a spreadsheet may add them."""
    lines = [(number, line) for number, line in enumerate(text.lower().split("\n"), 1) if line.strip(',;\t "')]
    (first, header), *lines = dropwhile(lambda each: not HEADER.search(each[1]), lines)
    mark = max(",;\t", key=header.count)

    def cells(line: str) -> list[str]:
        return re.split(f'{mark}(?=(?:[^"]*"[^"]*")*[^"]*$)', line) if '"' in line else line.split(mark)

    found = {k: match for k, cell in enumerate(cells(header[:10_000])) if (match := _COLUMN.search(cell))}
    kept = (
        (number, ";".join(cell for k, cell in enumerate(cells(line[:10_000])) if k in found)) for number, line in lines
    )
    values = table(source, kept, len(found)).T
    columns = {match[1]: column * _UNITS.get(match[2], 1) for match, column in zip(found.values(), values, strict=True)}
    try:
        angles = np.column_stack([columns["theta"], columns["phi"]])
        fields = np.column_stack([_component(columns, name) for name in ("retheta", "rephi")]) * gain_per_volt(1)
    except KeyError as error:
        raise InputError(
            f"{source}: line {first}: it has no column {error.args[0]}; export Theta, Phi, and the real and imaginary "
            "parts of rETheta and rEPhi, with each trace in one column"
        ) from None
    if "freq" not in columns:
        return [Export(source, None, angles, fields, "realised")]
    chosen = {hertz: columns["freq"] == hertz for hertz in np.unique(columns["freq"])[:1000].tolist()}
    return [Export(source, hertz, angles[rows], fields[rows], "realised") for hertz, rows in chosen.items()]


def _component(columns: dict[str, Floats], name: str) -> Complexes:
    phase = next(
        (columns[key] for kind in ("ang_deg", "cang_deg", "ang_rad") if (key := f"{kind}({name})") in columns), None
    )
    if phase is None or f"re({name})" in columns:
        return np.asarray(columns[f"re({name})"] + 1j * columns[f"im({name})"])
    return polar(from_decibels(columns[f"db({name})"]) if f"db({name})" in columns else columns[f"mag({name})"], phase)
