"""What a build's report says of its matrix, and of the dimensions that set it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from layoutgen.arrays import Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.errors import InputError
from layoutgen.inputs.couplings import MOST_ORDER, MOST_PORTS
from layoutgen.inputs.stored import REPORT, Entry, read_stored
from layoutgen.inputs.text import one_line

_Positive = Annotated[float, Field(gt=0)]


class StoredMatrix(Entry):
    nodes: Annotated[list[str], Field(min_length=3, max_length=MOST_ORDER + MOST_PORTS)]
    values: list[list[float]]
    centre_hz: _Positive
    fractional_bandwidth: _Positive
    unloaded_q: _Positive | None

    @model_validator(mode="after")
    def _square(self) -> "StoredMatrix":
        if {len(self.values), *map(len, self.values)} != {len(self.nodes)}:
            raise ValueError("its nodes and values disagree")
        return self

    def matrix(self) -> CouplingMatrix:
        order = sorted(range(len(self.nodes)), key=lambda k: self.nodes[k].isdigit())
        nodes, values = tuple(one_line(self.nodes[k]) for k in order), np.array(self.values)[np.ix_(order, order)]
        ports = sum(not node.isdigit() for node in nodes)
        return CouplingMatrix(
            nodes, ports, values, self.centre_hz, self.fractional_bandwidth, self.unloaded_q or np.inf
        )


class Thread(Entry):
    """A screw's moves from its setting, and the moves that would do as much at the slope that it has there."""

    pitch_mm: _Positive
    moves_mm: Annotated[list[float], Field(min_length=2)]
    linear_mm: list[float]


class _Adjustment(Entry):
    dimension: str
    coupling: str
    per_mm: dict[str, float]
    screw: Thread | None = None


class _Report(Entry):
    format: Literal[1]
    adjustments: Annotated[list[_Adjustment], Field(min_length=1)]
    evidence: str
    coupling_matrix: StoredMatrix
    dimensions: dict[str, float]


@dataclass(frozen=True, eq=False)
class Built:
    """Dimension k is there to set `entries[k]`. `slopes[k]` is what a millimetre more of it does to each entry."""

    matrix: CouplingMatrix
    dimensions: dict[str, float]
    entries: list[tuple[int, int]]
    slopes: Floats
    full_wave: bool
    screws: dict[str, Thread]


def read_built(folder: Path) -> Built:
    path = folder / REPORT if folder.suffix != ".json" else folder
    report = read_stored(path, _Report, "report of a filter's or a matrix's build")
    matrix, rows = report.coupling_matrix.matrix(), report.adjustments
    nodes = matrix.nodes
    try:
        entries = [(nodes.index(a), nodes.index(b)) for a, b in (row.coupling.split("-") for row in rows)]
        slopes = np.array([[row.per_mm[other.coupling] for other in rows] for row in rows])
        dimensions = {one_line(row.dimension): report.dimensions[row.dimension] for row in rows}
        screws = {one_line(row.dimension): row.screw for row in rows if row.screw}
        for thread in screws.values():
            np.column_stack([thread.moves_mm, thread.linear_mm])
    except (ValueError, KeyError, IndexError):
        raise InputError(f"{path}: its adjustments, dimensions and coupling_matrix disagree; build again") from None
    return Built(matrix, dimensions, entries, slopes, report.evidence == "full-wave", screws)
