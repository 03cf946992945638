"""A rung that is one thin line: the direct coupling between the ports. Its two "feeds" are its halves."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from layoutgen.arrays import Complexes, Floats
from layoutgen.geometry.route import Length, Route
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.ladder.rung import Rung
from layoutgen.technology.microstrip.shunt.bay import Bay, FeedShape, Frame
from layoutgen.technology.microstrip.shunt.cell import width_range
from layoutgen.technology.microstrip.shunt.circuit import Lengths
from layoutgen.technology.microstrip.shunt.search import Range


@dataclass(frozen=True)
class Direct(Rung):
    """It is laid out as a strip of the usual width, and drawn at its own, which is no more."""

    conducts: ClassVar[bool] = True

    @property
    def summary(self) -> str:
        return "a thin line that joins the ports"

    def ranges(self, kit: Kit) -> tuple[dict[str, Range], dict[str, Range]]:
        half = 25 * kit.mm_per_degree, 170 * kit.mm_per_degree
        return {"width": (width_range(kit)[0], kit.strip_mm + 1e-9)}, {"feed": half}

    def admittance(self, kit: Kit, mm: Lengths, hertz: Floats, corners: Floats) -> Complexes:
        return kit.wave(mm["width"], hertz, corners).line(mm["feed_1"] + mm["feed_2"]).admittance()

    def bay(self, frame: Frame) -> Bay:
        return _LineBay(frame, frame.kit.strip_mm)

    def feed_mm(self, kit: Kit, lengths: Mapping[str, float]) -> float:
        return lengths["width"]


class _LineBay(Bay):
    def core(self) -> tuple[Route, list[Length]]:
        level, half = -self.mm("level"), self.narrow / 2
        self.lengths["width"] = self.mm("width")
        self.slack += [self.top - level - half, level - half - self.bottom, self.narrow + 0.02 - self.mm("width")]
        return Route(0.0, level, 0.0), [level, level]

    def feed(self, side: int, shape: FeedShape, start_x: Length, tee_y: Length, tap_y: Length) -> Route:
        return self.wind(Route(start_x, tee_y, self.narrow), side, shape, (0.0, tap_y), start_x, self.clear)
