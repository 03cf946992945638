"""A placed network with its dimensions left open, which is all that the tuner needs to know of a technology."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from layoutgen.arrays import Complexes, Flags, Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.response import Response
from layoutgen.circuit.variation import nominal
from layoutgen.geometry.layout import Layout
from layoutgen.model.empirical import Empirical
from layoutgen.model.parameter import GRID_MM, Kind, Parameter, snapped
from layoutgen.synthesis.optimisers import Region

LARGE_STEP = 0.15  # in an entry of a matrix
NUDGE_MM = 4 * GRID_MM


class Cell(ABC):
    """Dimensions are vectors in millimetres, in the order of `parameters`. `fixed_mm` has the untuned ones."""

    parameters: Sequence[Parameter]
    summary: str
    fixed_mm: dict[str, float]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.parameters)

    @cached_property
    def region(self) -> Region:
        """The dimensions that can be built."""
        low, high, step = np.array([(each.low, each.high, each.step) for each in self.parameters]).T
        return Region(low, high, *self.constraints(), step)

    def constraints(self) -> tuple[Floats, Floats]:
        """Rows and offsets, for which rows @ dimensions + offsets must not be negative."""
        return np.zeros((0, len(self.parameters))), np.zeros(0)

    @cached_property
    def half_perimeter(self) -> Floats:
        """How each dimension adds to the board's width plus height, in wavelengths."""
        return np.zeros(len(self.parameters))

    def evened(self, dimensions: Floats) -> Floats:
        """The nearest with which the part is the same from either end, if it can be."""
        return dimensions

    def among(self, *kinds: Kind) -> Flags:
        return np.array([each.kind in kinds for each in self.parameters])

    @abstractmethod
    def circuit(self, dimensions: Floats, hertz: Floats, corners: Floats) -> Complexes:
        """The circuit model's S, for trials that lie one to a row."""

    @abstractmethod
    def shape(self, dimensions: Floats) -> Any:
        """The `Layout` or `Housing` that the solver, the rule check and the exporters all take."""

    def readouts(self) -> tuple[Sequence[str], Floats, Floats]:
        """Every dimension by name, with those that follow from the others, as rows @ dimensions + offsets."""
        return self.names, np.eye(len(self.names)), np.zeros(len(self.names))

    def snapped(self, dimensions: Floats) -> Floats:
        """As the files can ask for them."""
        return snapped(dimensions)

    def values(self, dimensions: Floats) -> dict[str, float]:
        names, rows, offsets = self.readouts()
        return dict(zip(names, ((rows @ dimensions + offsets).round(4) + 0.0).tolist(), strict=True))

    def callouts(self, dimensions: Floats) -> dict[str, list[complex]]:
        """The points along which each dimension is measured, for a drawing."""
        return {}

    def matrix(self, dimensions: Floats) -> CouplingMatrix | None:
        """The couplings that the tables give for these dimensions, if it has resonators."""
        return None

    def limits(self, dimensions: Floats) -> list[str]:
        """A sentence for each limit of the process that these dimensions press against."""
        return []


class LineCell(Cell):
    """A board whose circuit model is made of lines. `error_scale` is a likely error in each of its lengths."""

    error_scale: Floats

    @abstractmethod
    def circuit(self, dimensions: Floats, hertz: Floats, corners: Floats, errors: Floats | float = 0.0) -> Complexes:
        """With its lengths off by `errors` times `error_scale`."""

    @abstractmethod
    def shape(self, dimensions: Floats) -> Layout: ...


class MatrixCell(Cell):
    """A part whose circuit model is its coupling matrix.

    `controls` has the entry that each dimension sets. `effects` has its change for a unit of each `Effect`.
    """

    controls: dict[str, tuple[int, int]]
    effects: Floats
    empirical = Empirical()

    @abstractmethod
    def matrices(self, dimensions: Floats) -> Floats:
        """The values of `matrix`, for trials that lie one to a row."""

    @abstractmethod
    def matrix(self, dimensions: Floats) -> CouplingMatrix: ...


def table_slopes(cell: MatrixCell, about: Floats) -> Floats:
    """Of the tables' matrix, for a millimetre more of each dimension."""
    steps = np.where(about + NUDGE_MM > cell.region.high, -NUDGE_MM, NUDGE_MM)
    return (cell.matrices(about + np.diag(steps)) - cell.matrices(about[None])) / steps[:, None, None]


def large_steps(matrices: Callable[[Floats], Floats], about: Floats, high: Floats, nudge_mm: float) -> Floats:
    """For each dimension, the change that moves some entry of the matrix by `LARGE_STEP`."""
    nudges = np.where(about + nudge_mm > high, -nudge_mm, nudge_mm)
    changes = np.abs(matrices(about + np.diag(nudges)) - matrices(about[None])).max(axis=(1, 2))
    return np.asarray(LARGE_STEP * nudge_mm / (changes + 1e-12))


AnyCell = TypeVar("AnyCell", bound=Cell, covariant=True)


@dataclass(frozen=True, eq=False)
class Candidate(Generic[AnyCell]):
    """A cell with its dimensions. `synthesised` is the matrix that they started from, and `why` explains the topology.

    `departures` tell of couplings that cannot be built as they were synthesised.
    """

    cell: AnyCell
    dimensions: Floats
    synthesised: CouplingMatrix | None
    topology: str
    why: str
    notes: tuple[str, ...] = ()
    departures: tuple[str, ...] = ()

    def on_circuit(self, hertz: Floats) -> Response:
        return Response(hertz, self.cell.circuit(self.dimensions[None], hertz, nominal(len(hertz)))[0])
