"""The lengths of a board for three antennas, to be searched."""

from collections.abc import Mapping

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.technology.microstrip import launch
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import Lengths, Matching
from layoutgen.technology.microstrip.shunt.search import Range, Space, matching_ranges
from layoutgen.technology.microstrip.shunt.walk import Site
from layoutgen.technology.microstrip.star.circuit import SIDES, core, network
from layoutgen.technology.microstrip.star.floorplan import ARM_RANGE, tap_room_mm


class StarSpace(Space):
    """A tap counts as a share of its travel, and a gap as a logarithm."""

    def __init__(self, kit: Kit, matching: Matching, site: Site, alike: bool) -> None:
        self.matching, half_wave = matching, 190 * kit.mm_per_degree
        lead = kit.margin_mm + kit.line_mm / 2
        if site.connectors:
            lead = launch.PIN_MM + launch.HALF_WIDTH_MM + kit.clearance_mm
        each: dict[str, Range] = {
            "antenna_line": (lead, lead + half_wave),
            "feed": (kit.clearance_mm, kit.clearance_mm + half_wave),
            "arm": np.multiply(ARM_RANGE, kit.lookup.resonator_mm),
            "gap": np.log(kit.lookup.even.x[[0, -1]]),
            "tap": (0, 1),
        }
        first, *others = matching_ranges(kit, matching)
        ranges = [*each.values(), np.add(first, kit.line_mm + kit.clearance_mm), *others]
        names = [
            name for side in SIDES for name in (*(f"{own}_{side}" for own in each), *matching.matching_names(side))
        ]
        super().__init__(kit, names, [], ranges, alike)

    def network(self, lengths: Lengths, hertz: Floats, corners: Floats) -> Complexes:
        return network(self.kit, self.matching, lengths, hertz, corners)

    def core(self, lengths: Lengths, hertz: Floats, corners: Floats) -> Complexes:
        return core(self.kit, lengths, hertz, corners)

    def lengths(self, points: Floats) -> dict[str, Floats]:
        values = super().lengths(points)
        for side in SIDES:
            values[f"tap_{side}"] = self.kit.strip_mm / 2 + values[f"tap_{side}"] * self._travel(values[f"arm_{side}"])
            values[f"gap_{side}"] = np.exp(values[f"gap_{side}"])
        return values

    def point(self, lengths: Mapping[str, float]) -> Floats:
        values = dict(lengths)
        for side in SIDES:
            travel = float(self._travel(np.array(values[f"arm_{side}"])))
            values[f"tap_{side}"] = (values[f"tap_{side}"] - self.kit.strip_mm / 2) / travel
            values[f"gap_{side}"] = np.log(values[f"gap_{side}"])
        return super().point(values)

    def short_mm(self, lengths: Lengths) -> Floats:
        """The stubs must fit beside the feed or beside the antenna's line."""
        short = [
            np.max([lengths[f"stub_{side}{letter}"] for letter in self.matching.letters], axis=0)
            + self.kit.clearance_mm
            - np.maximum(lengths[f"feed_{side}"], lengths[f"antenna_line_{side}"])
            for side in SIDES
        ]
        return np.asarray(np.maximum(short, 0).sum(axis=0))

    def _travel(self, arm: Floats) -> Floats:
        return np.maximum(arm - self.kit.strip_mm - tap_room_mm(self.kit), 0.01)
