"""A rung of two open-loop half-wave resonators, side by side.

        ┌─ ─┐ ┌───┐             `resonator` runs along the middle of a loop from one end to the other.
feed ───┤   │ │   │             `loop` is its width between middle lines, and a `tap` counts along the
        │   │ │   ├─── feed     outer side from the closed end.
        └───┘ └─ ─┘
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.coupled import between_feeds, impedances
from layoutgen.geometry.layout import Via
from layoutgen.geometry.route import DOWN, LEFT, RIGHT, Length, Route
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.ladder.rung import Extent, Rung
from layoutgen.technology.microstrip.shunt.bay import Bay, FeedShape, Frame
from layoutgen.technology.microstrip.shunt.circuit import SIDES, Lengths
from layoutgen.technology.microstrip.shunt.drawing import HANDS
from layoutgen.technology.microstrip.shunt.search import Range
from layoutgen.technology.microstrip.shunt.walk import BEND_SHORTENING, TAP_SHORTENING

RESONATOR_RANGE = (0.85, 1.2)  # of half a wave
LOWEST_TAP = 0.4  # of a loop's height. Nearer its middle, a tap would leave a sharp resonance beside the band.
TURN_SHORTENING = 0.5  # in widths, at each tip and at the closed end, from the coupling of a loop's own two sides


@dataclass(frozen=True)
class Loops(Rung):
    """`opposed` loops open at opposite ends, which couples them more strongly, and with the other sign."""

    opposed: bool
    first_opens_up: bool = False

    @property
    def open_up(self) -> tuple[bool, bool]:
        return self.first_opens_up, self.first_opens_up != self.opposed

    @property
    def summary(self) -> str:
        return f"two open loops that open at {'opposite ends' if self.opposed else 'the same end'}"

    def ranges(self, kit: Kit) -> tuple[dict[str, Range], dict[str, Range]]:
        """A tap counts as a share of its travel, and the gap as a logarithm."""
        least, most = _resonator_range(kit)
        shared: dict[str, Range] = {
            "resonator": (least, most),
            "loop": (_narrowest(kit), max(least / 4, 1.01 * _narrowest(kit))),
            "gap": np.log([kit.lookup.even.x[0], _widest_gap(kit)]),
        }
        return shared, {"feed": (kit.clearance_mm, kit.clearance_mm + 190 * kit.mm_per_degree), "tap": (LOWEST_TAP, 1)}

    def decoded(self, kit: Kit, variables: Lengths) -> dict[str, Floats]:
        taps = {f"tap_{side}": variables[f"tap_{side}"] * _travel(kit, variables) for side in SIDES}
        return taps | {"gap": np.exp(variables["gap"])}

    def encoded(self, kit: Kit, lengths: Mapping[str, float]) -> dict[str, float]:
        taps = {f"tap_{side}": lengths[f"tap_{side}"] / float(_travel(kit, lengths)) for side in SIDES}
        return taps | {"gap": np.log(lengths["gap"])}

    def admittance(self, kit: Kit, mm: Lengths, hertz: Floats, corners: Floats) -> Complexes:
        """The inner sides are coupled lines. From one end of each a line leads to the tap, and the other is open."""
        narrow, bend, height = kit.wave(kit.strip_mm, hertz, corners), BEND_SHORTENING * kit.strip_mm, _height(kit, mm)
        across = mm["loop"] - 2 * bend - TURN_SHORTENING * kit.strip_mm
        tip = mm["loop"] / 2 - (0.5 + TURN_SHORTENING) * kit.strip_mm - bend + kit.open_end_mm(kit.strip_mm, kit.strip)
        feeds, loads = [], []
        for side in SIDES:
            tap, end = mm[f"tap_{side}"], tip + mm.get(f"tip_{side}", 0)
            beyond = narrow.open_stub(height - tap + end - TAP_SHORTENING * kit.strip_mm)
            feeds.append(narrow.line(mm[f"feed_{side}"]).shunted(beyond) @ narrow.line(tap + across))
            loads.append(1 / narrow.open_stub(end))
        places = [0 * height, height, height, 0 * height] if self.opposed else [0 * height, 0 * height, height, height]
        return between_feeds(impedances(kit.coupled_waves(mm["gap"], hertz, corners), height, places), loads, feeds)

    def extent(self, kit: Kit, mm: Lengths) -> Extent:
        width, height, taps = 2 * (mm["loop"] + kit.strip_mm) + mm["gap"], _height(kit, mm), mm["tap_1"] + mm["tap_2"]
        if self.opposed:
            return Extent(width, height / 2, height / 2, np.abs(height - taps))
        near = np.minimum(taps / 2, height - taps / 2)
        return Extent(width, near, height - near, np.abs(mm["tap_1"] - mm["tap_2"]))

    def poses(self, kit: Kit, lengths: Mapping[str, float]) -> list[Self]:
        return [replace(self, first_opens_up=up) for up in (False, True)]

    def bay(self, frame: Frame) -> Bay:
        return _LoopBay(frame, self)

    def copper(self, kit: Kit, middle: Route, lengths: Mapping[str, float]) -> tuple[list[shapely.Polygon], list[Via]]:
        narrow, width, loops = kit.strip_mm, lengths["loop"], []
        top, bottom = middle.centre_line()[:, 1].tolist()
        tip, inner = (width - narrow) / 2, (lengths["gap"] + narrow) / 2
        for hand, up in zip(HANDS, self.open_up, strict=True):
            away = -1 if up else 1
            loop = Route(inner + tip, top if up else bottom, narrow).go(LEFT, tip).go((0, away), top - bottom)
            loop.go(RIGHT, width).go((0, -away), top - bottom).go(LEFT, tip)
            loops.append(shapely.affinity.scale(loop.copper(), hand, 1, origin=(0, 0)))
        return loops, []


class _LoopBay(Bay):
    def __init__(self, frame: Frame, loops: Loops) -> None:
        super().__init__(frame, frame.kit.strip_mm)
        self.loops, self.half_pair = loops, self.mm("gap") / 2 + self.narrow + self.mm("loop")

    def core(self) -> tuple[Route, list[Length]]:
        mm, narrow = self.mm, self.narrow
        self.lengths |= {name: mm(name) for name in ("resonator", "loop", "gap", "tap_1", "tap_2")}
        # A solve may find either loop longer than it is drawn.
        self.lengths |= {f"tip_{side}": 0.0 for side in SIDES}
        height, top = _height(self.kit, self.lengths), -mm("resonator_top")
        least, most = _resonator_range(self.kit)
        self.slack += [mm("resonator") - least, most - mm("resonator"), mm("loop") - _narrowest(self.kit)]
        self.slack.append(_widest_gap(self.kit) - mm("gap"))
        self.slack += [self.top - top - narrow / 2, top - height - narrow / 2 - self.bottom]
        taps = []
        for side, up in zip(SIDES, self.loops.open_up, strict=True):
            tap = mm(f"tap_{side}")
            self.slack += [tap - narrow, tap - LOWEST_TAP * (height - narrow), height - narrow - tap]
            taps.append(top - height + tap if up else top - tap)
        return Route(0.0, top, 0.0).go(DOWN, height), taps

    def feed(self, side: int, shape: FeedShape, start_x: Length, tee_y: Length, tap_y: Length) -> Route:
        route = Route(start_x, tee_y, self.narrow)
        return self.wind(route, side, shape, (self.half_pair, tap_y), start_x - self.half_pair, self.clear)


def _height(kit: Kit, mm: Mapping[str, Length]) -> Floats:
    """Between middle lines. The opening is as long as the strip is wide."""
    return np.asarray((mm["resonator"] + kit.strip_mm) / 2 - mm["loop"])


def _travel(kit: Kit, mm: Mapping[str, Length]) -> Floats:
    """The furthest that a tap may lie from the closed end."""
    return _height(kit, mm) - kit.strip_mm


def _widest_gap(kit: Kit) -> float:
    """Further apart they would hardly couple, and be no more than two stubs."""
    return max(kit.process.stackup.height_mm, 2 * kit.process.rules.gap_mm)


def _narrowest(kit: Kit) -> float:
    return max(kit.strip_mm + kit.clearance_mm, 3.2 * kit.strip_mm)


def _resonator_range(kit: Kit) -> tuple[float, float]:
    half_wave = 180 * kit.mm_per_degree * np.sqrt(kit.line.permittivity / kit.strip.permittivity)
    least, most = (
        float(share * half_wave + (4 * BEND_SHORTENING + 3 * TURN_SHORTENING) * kit.strip_mm)
        for share in RESONATOR_RANGE
    )
    return least, most
