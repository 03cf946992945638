"""What joins the two through lines at one pair of tees: as a circuit to be searched, and as copper."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Self, TypeVar

import shapely

from layoutgen.arrays import Complexes, Floats
from layoutgen.geometry.layout import Via
from layoutgen.geometry.route import Length, Route
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.bay import Bay, Frame
from layoutgen.technology.microstrip.shunt.circuit import Lengths
from layoutgen.technology.microstrip.shunt.search import Range

Value = TypeVar("Value")


@dataclass(frozen=True)
class Extent:
    """The room that a core asks for, roughly, to steer a search toward lengths that can be laid out.

    `width` is the core's. It reaches `near` from its taps toward another rung and `far` the other way, and `stagger`
    is the height between its taps.
    """

    width: Length = 0.0
    near: Length = 0.0
    far: Length = 0.0
    stagger: Length = 0.0


@dataclass(frozen=True)
class Rung(ABC):
    """The names of its lengths begin with `prefix`, but its own methods go without that. All have a "feed" a side."""

    prefix: str
    conducts: ClassVar[bool] = False  # from one through line to the other, at DC

    def own(self, values: Mapping[str, Value]) -> dict[str, Value]:
        return {name.removeprefix(self.prefix): each for name, each in values.items() if name.startswith(self.prefix)}

    def named(self, values: Mapping[str, Value]) -> dict[str, Value]:
        return {self.prefix + name: each for name, each in values.items()}

    @property
    @abstractmethod
    def summary(self) -> str: ...

    @abstractmethod
    def ranges(self, kit: Kit) -> tuple[dict[str, Range], dict[str, Range]]:
        """The variables of a search: those that the sides share, and those that each has."""

    def decoded(self, kit: Kit, variables: Lengths) -> dict[str, Floats]:
        """The lengths for those variables that are not lengths themselves."""
        return {}

    def encoded(self, kit: Kit, lengths: Mapping[str, float]) -> dict[str, float]:
        """The reverse."""
        return {}

    @abstractmethod
    def admittance(self, kit: Kit, mm: Lengths, hertz: Floats, corners: Floats) -> Complexes:
        """Y between the tees, for lengths that are columns."""

    def extent(self, kit: Kit, mm: Lengths) -> Extent:
        return Extent()

    def poses(self, kit: Kit, lengths: Mapping[str, float]) -> list[Self]:
        """The ways to lay it out that give the same circuit."""
        return [self]

    @abstractmethod
    def bay(self, frame: Frame) -> Bay: ...

    def feed_mm(self, kit: Kit, lengths: Mapping[str, float]) -> float:
        return kit.strip_mm

    def copper(self, kit: Kit, middle: Route, lengths: Mapping[str, float]) -> tuple[list[shapely.Polygon], list[Via]]:
        """The core's, with x measured from its middle."""
        return [], []
