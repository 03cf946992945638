"""The lengths of two coupled strips and their lines, to be searched."""

from collections.abc import Mapping

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.technology.microstrip.all_pole.circuit import Topology, network
from layoutgen.technology.microstrip.all_pole.floorplan import RESONATOR_RANGE
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import SIDES, Lengths
from layoutgen.technology.microstrip.shunt.floorplan import Site
from layoutgen.technology.microstrip.shunt.search import Range, Space, antenna_range, matching_ranges


class StripSpace(Space):
    """A tap counts as a share of its strip, and the gap as a logarithm."""

    def __init__(self, kit: Kit, topology: Topology, site: Site, alike: bool) -> None:
        self.topology, self.site = topology, site
        feed = kit.clearance_mm, kit.clearance_mm + 190 * kit.mm_per_degree
        tap = max(kit.lookup.external_q.x[0], 0.6 * kit.strip_mm / kit.lookup.resonator_mm), 0.88
        shared: list[Range] = [
            np.multiply(RESONATOR_RANGE, kit.lookup.resonator_mm),
            np.log(kit.lookup.even.x[[0, -1]]),
        ]
        side = [antenna_range(kit, site, kit.strip_mm), feed, tap, *matching_ranges(kit, topology)]
        super().__init__(kit, ["resonator", "gap", *topology.names(1), *topology.names(2)], shared, side, alike)

    def network(self, lengths: Lengths, hertz: Floats, corners: Floats) -> Complexes:
        return network(self.kit, self.topology, lengths, hertz, corners)

    def lengths(self, points: Floats) -> dict[str, Floats]:
        values = super().lengths(points)
        taps = {f"tap_{side}": values[f"tap_{side}"] * values["resonator"] for side in SIDES}
        return values | taps | {"gap": np.exp(values["gap"])}

    def point(self, lengths: Mapping[str, float]) -> Floats:
        taps = {f"tap_{side}": lengths[f"tap_{side}"] / lengths["resonator"] for side in SIDES}
        return super().point({**lengths, **taps, "gap": np.log(lengths["gap"])})

    def short_mm(self, lengths: Lengths) -> Floats:
        reach = [lengths[f"antenna_line_{side}"] + lengths[f"feed_{side}"] for side in SIDES]
        across = max(
            (self.site.antenna_pitch_mm or 0) - self.kit.line_mm - 2 * self.kit.strip_mm, 2 * self.kit.clearance_mm
        )
        down = [self.low[2] + lengths[f"tap_{side}"] for side in SIDES]
        if self.topology.opposed:
            needed = np.minimum(down[0] - down[1], down[1] - down[0]) + 2 * self.low[2] + lengths["resonator"]
        else:
            needed = down[0] + down[1]
        return np.asarray(across + needed - reach[0] - reach[1])
