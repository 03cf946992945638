"""The lines of one antenna. They start at its land, which is the line's end that lies at the antenna's position."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.geometry.layout import DIRECTIONS, Facing
from layoutgen.geometry.route import Heading, Route
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.walk import BEND_SHORTENING

Kind = Literal["radiator", "open", "short"]
FACING: dict[Heading, Facing] = {way: name for name, way in DIRECTIONS.items()}


@dataclass(frozen=True)
class Shape:
    """The heading of each leg, and the length of all but the last.

    A radiator's stub leaves the last leg on the `stub` side, and may be `folded` forward beside the line to its radio.
    """

    headings: tuple[Heading, ...]
    legs_mm: tuple[float, ...]
    stub: Heading | None = None
    folded: bool = False


@dataclass(frozen=True)
class Element:
    """`port` counts from 1. A radiator's line ends at its radio's port, `radio_mm` from the start of its last leg."""

    port: int
    kind: Kind
    place: tuple[float, float]
    shape: Shape
    radio_mm: float = 0.0
    on_edge: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return names_of(self.kind, self.port)

    def before_mm(self, kit: Kit) -> float:
        """The electrical length up to the start of the last leg."""
        return sum(self.shape.legs_mm) - len(self.shape.legs_mm) * BEND_SHORTENING * kit.line_mm

    def routes(self, kit: Kit, lengths: Floats) -> list[Route]:
        """Its line, up to its stub, via or open end, and then any stub. `lengths` are the circuit's."""
        shape, wide, fringe = self.shape, kit.line_mm, kit.open_end_mm(kit.line_mm, kit.line)
        line = Route(*self.place, wide)
        for heading, mm in zip(shape.headings, shape.legs_mm, strict=False):
            line.go(heading, mm)
        last = lengths[0] - self.before_mm(kit) - fringe * (self.kind == "open")
        line.go(shape.headings[-1], float(last), least_leg_mm(kit, self.kind, bool(shape.legs_mm)))
        if not shape.stub:
            return [line]
        stub = Route(line.x + shape.stub[0] * wide / 2, line.y + shape.stub[1] * wide / 2, wide)
        if shape.folded:
            stub.go(shape.stub, kit.clearance_mm + wide / 2)
            stub.go(shape.headings[-1], float(lengths[1] - fringe - stub.length + BEND_SHORTENING * wide), wide)
        else:
            stub.go(shape.stub, float(lengths[1] - fringe), kit.strip_mm / 2)
        return [line, stub]


def names_of(kind: Kind, port: int) -> tuple[str, ...]:
    return (f"match_line_{port}", f"stub_{port}") if kind == "radiator" else (f"{kind}_stub_{port}",)


def least_leg_mm(kit: Kit, kind: Kind, bent: bool) -> float:
    """A land is as long as it is wide, and a stub keeps clear of the leg before a bend."""
    if kind == "radiator":
        return kit.line_mm + (kit.clearance_mm if bent else kit.line_mm / 2)
    return kit.line_mm


def least_lengths(kit: Kit, kind: Kind) -> Floats:
    fringe, leg = kit.open_end_mm(kit.line_mm, kit.line), least_leg_mm(kit, kind, False)
    return np.array({"radiator": [leg, kit.strip_mm / 2 + fringe], "open": [leg + fringe], "short": [leg]}[kind])
