"""What a component of a board offers: its parameters, its circuit model, its footprint and its copper.

A point is a complex number, x + jy, in millimetres, and a direction is one of 1, 1j, −1 and −1j. Geometry must be
linear in the values, which come as arrays of trials. That lets the placer find the coefficients of a linear programme.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import shapely

from layoutgen.arrays import Floats
from layoutgen.circuit.chain import Chain, Value
from layoutgen.components.microstrip.line_models import LineModels, Waves
from layoutgen.geometry.layout import Mounted
from layoutgen.model.parameter import Parameter, Values

Point = Any
Box = tuple[Point, Point]  # two opposite corners
Sizes = Mapping[str, float]  # the values of one trial


@dataclass(frozen=True)
class Footprint:
    """The `boxes` that hold a component's copper, and each terminal with the direction in which its line leaves.

    No `slack` may be negative. `lengths` holds the circuit's values, where they differ from the drawn ones.
    `callouts` has the two ends of each dimension, for a drawing. It keeps `apron_mm` from an edge with ports.
    """

    boxes: Sequence[Box]
    terminals: Sequence[tuple[Point, complex]]
    slack: Sequence[Any] = ()
    lengths: Mapping[str, Any] = field(default_factory=dict)
    callouts: Mapping[str, Box] = field(default_factory=dict)
    apron_mm: float = 0.0


@dataclass(frozen=True)
class Drawing:
    """`pieces` has the terminals and the count of vias of each separate piece of the copper."""

    copper: Sequence[shapely.Polygon]
    pieces: Sequence[tuple[tuple[int, ...], int]]
    vias: Sequence[complex] = ()
    part: Mounted | None = None


@dataclass(frozen=True)
class Component:
    """Its methods know each parameter by its own name, such as "gap". A design knows it as "NAME_gap"."""

    name: str
    terminals: ClassVar[int] = 2
    turns: ClassVar[bool] = True  # whether it may run along y

    @property
    def symbol(self) -> str:
        """In a schematic."""
        return "block"

    def key(self, own: str) -> str:
        return "_".join(filter(None, (self.name, own)))

    def parameters(self, models: LineModels) -> list[Parameter]:
        raise NotImplementedError

    def circuit(self, waves: Waves, values: Values) -> Chain | Value:
        """A `Chain` for two terminals. For one, its admittance, and for more, its Y-matrix."""
        raise NotImplementedError

    def fault(self, models: LineModels) -> str | None:
        """What is wrong with a user's arguments for it, and the fix."""
        return None

    def fixed_mm(self, models: LineModels) -> dict[str, float]:
        """The sizes that it takes from the process, for the report."""
        return {}

    def settled(self, models: LineModels, values: Sizes) -> Self:
        """With any choice from a catalogue made, as near as can be to these values."""
        return self


@dataclass(frozen=True)
class Block(Component):
    """A component that arranges its own copper. It is drawn with its first terminal on the left."""

    def poses(self, models: LineModels, values: Sizes) -> list[Self]:
        """The ways to draw it that give the same circuit."""
        return [self]

    @property
    def symmetric(self) -> bool:
        """Whether its left half mirrors its right, when their values are alike."""
        return False

    def footprint(self, models: LineModels, values: Values) -> Footprint:
        raise NotImplementedError

    def drawing(self, models: LineModels, values: Sizes) -> Drawing:
        raise NotImplementedError

    def extent(self, models: LineModels, values: Values) -> tuple[Floats, Floats, Floats]:
        """Its width, its height, and how far each terminal lies below its top. This steers a search."""
        raise NotImplementedError


def rectangle(corner: complex, opposite: complex) -> shapely.Polygon:
    return shapely.MultiPoint([(corner.real, corner.imag), (opposite.real, opposite.imag)]).envelope
