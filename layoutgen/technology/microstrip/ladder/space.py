"""The lengths of a ladder, to be searched."""

from collections.abc import Mapping

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.ladder.circuit import Ladder
from layoutgen.technology.microstrip.shunt.cell import width_range
from layoutgen.technology.microstrip.shunt.circuit import SIDES, Lengths
from layoutgen.technology.microstrip.shunt.floorplan import link_mm
from layoutgen.technology.microstrip.shunt.search import Range, Space, antenna_range, matching_ranges
from layoutgen.technology.microstrip.shunt.walk import Site

LONGEST_STRAIGHT_DEGREES = 120  # of a step or a link, which take no meander


class LadderSpace(Space):
    def __init__(self, kit: Kit, ladder: Ladder, site: Site, alike: bool) -> None:
        self.ladder, self.site, longest = ladder, site, LONGEST_STRAIGHT_DEGREES * kit.mm_per_degree
        shared: dict[str, Range] = {}
        each: dict[str, Range] = {"antenna_line": antenna_range(kit, site, kit.strip_mm)}
        self.lead = each["antenna_line"][0]
        if ladder.stepped:
            each |= {"step": (kit.line_mm, longest), "step_width": width_range(kit)}
        for rung in ladder.rungs:
            common, own = rung.ranges(kit)
            shared, each = shared | rung.named(common), each | rung.named(own)
        if len(ladder.rungs) > 1:
            each["link"] = link_mm(kit), max(longest, 2 * link_mm(kit))
        sides = [[*(f"{name}_{side}" for name in each), *ladder.matching_names(side)] for side in SIDES]
        ranges = [*each.values(), *matching_ranges(kit, ladder)]
        super().__init__(kit, [*shared, *sides[0], *sides[1]], list(shared.values()), ranges, alike)

    def network(self, lengths: Lengths, hertz: Floats, corners: Floats) -> Complexes:
        return self.ladder.network(self.kit, lengths, hertz, corners)

    def core(self, lengths: Lengths, hertz: Floats, corners: Floats) -> Complexes:
        """Y of the rungs together, as if their tees met."""
        return np.asarray(sum(self.ladder.admittances(self.kit, lengths, hertz, corners)))

    def lengths(self, points: Floats) -> dict[str, Floats]:
        values = super().lengths(points)
        for rung in self.ladder.rungs:
            values |= rung.named(rung.decoded(self.kit, rung.own(values)))
        return values

    def point(self, lengths: Mapping[str, float]) -> Floats:
        values = dict(lengths)
        for rung in self.ladder.rungs:
            values |= rung.named(rung.encoded(self.kit, rung.own(lengths)))
        return super().point(values)

    def short_mm(self, lengths: Lengths) -> Floats:
        """The feeds must span the board and their taps' stagger. What they have to spare lets the cores stand apart."""
        kit, owned = self.kit, [rung.own(lengths) for rung in self.ladder.rungs]
        extents = [rung.extent(kit, own) for rung, own in zip(self.ladder.rungs, owned, strict=True)]
        feeds = [own["feed_1"] + own["feed_2"] for own in owned]
        above = sum(lengths[f"antenna_line_{side}"] + lengths.get(f"step_{side}", 0) for side in SIDES) - 2 * self.lead
        pitched = (self.site.antenna_pitch_mm or 0) - kit.line_mm
        if len(extents) == 1:
            across = np.maximum(pitched - extents[0].width, 2 * kit.clearance_mm)
            return np.asarray(across + 2 * extents[0].near - above - feeds[0])
        widest = np.maximum(extents[0].width, extents[1].width)
        span = np.maximum(widest + 2 * (kit.clearance_mm + link_mm(kit)), pitched)
        spare = [feed - (span - extent.width) for feed, extent in zip(feeds, extents, strict=True)]
        short = sum(np.maximum(extent.stagger - each, 0) for extent, each in zip(extents, spare, strict=True))
        rise = np.minimum(spare[0], above - 2 * extents[0].far)
        between = 2 * (extents[0].near + extents[1].near + link_mm(kit)) - lengths["link_1"] - lengths["link_2"]
        return np.asarray(short + np.maximum(-rise - spare[0], 0) + np.maximum(between - rise - spare[1], 0))
