"""One floorplan with its dimensions left open: its circuit's lengths, and the dimensions that can be built."""

from collections import defaultdict
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.geometry.route import Length
from layoutgen.synthesis.optimisers import Region
from layoutgen.technology.microstrip.kit import Kit, even_microns
from layoutgen.technology.microstrip.shunt.walk import Dimension, Tally

MOST_DIMENSIONS = 60
SPARE_MM = 0.01  # room for rounding every dimension to the grid
AnyFloor = TypeVar("AnyFloor", bound=Tally, covariant=True)


class ShuntCell(Generic[AnyFloor]):
    """Dimensions are vectors in millimetres, in the order of `names`."""

    def __init__(self, kit: Kit, walk: Callable[[Dimension], AnyFloor]) -> None:
        self.kit, self._walk = kit, walk
        # The floorplan is linear, so one walk with each dimension as a unit vector yields all its coefficients.
        units = np.eye(MOST_DIMENSIONS + 1)
        asked: dict[str, Floats] = defaultdict(lambda: units[len(asked) + 1])
        floor = walk(asked.__getitem__)
        self.names = tuple(asked)

        def linear(values: list[Length]) -> tuple[Floats, Floats]:
            table = np.array([value + 0 * units[0] for value in values])
            return table[:, 1 : len(self.names) + 1] - table[:, :1], table[:, 0]

        self.length_names = tuple(floor.lengths)
        self.length_rows, self.length_offsets = linear(list(floor.lengths.values()))
        self.error_scale = np.full(len(self.length_names), kit.strip_mm)
        self.girth = linear([floor.girth])[0][0] / (360 * kit.mm_per_degree)
        rows, offsets = linear(floor.slack)
        binding = np.abs(rows).max(axis=1) > 1e-9
        ranges = 0.0, 720 * kit.mm_per_degree, 10 * kit.bands[-1].mm_per_degree
        low, high, scale = (np.full(len(self.names), mm) for mm in ranges)
        self.region = Region(low, high, rows[binding], offsets[binding] - SPARE_MM, scale)
        gaps = kit.lookup.even.x
        for name in self.names:
            if "gap" in name:
                self.bound(name, np.ceil(gaps[0] * 500 - 1e-6) / 500, gaps[-1] - SPARE_MM, gaps[0] / 2)
        scale[["tap" in name for name in self.names]] /= 4

    def bound(self, name: str, low: float, high: float, step: float) -> None:
        """For a dimension whose effect comes straight from a table, so that an error in it could step off the end."""
        k = self.names.index(name)
        self.region.low[k], self.region.high[k], self.region.scale[k] = low, high, step
        self.error_scale[self.length_names.index(name)] = 0

    def limits(self, dimensions: Floats) -> list[str]:
        gaps = ["gap" in name for name in self.names]
        least = dimensions[gaps][dimensions[gaps] <= self.region.low[gaps] + SPARE_MM]
        return [f"The resonators' gap is the least that {self.kit.process.name} allows, {mm:g} mm." for mm in least[:1]]

    def lengths(self, dimensions: Floats, errors: Floats | float = 0.0) -> dict[str, Floats]:
        """The circuit's lengths for trials that lie one to a row."""
        values = dimensions @ self.length_rows.T + self.length_offsets + errors * self.error_scale
        return dict(zip(self.length_names, values.T, strict=True))

    def floor(self, dimensions: Floats) -> AnyFloor:
        return self._walk(dict(zip(self.names, dimensions.tolist(), strict=True)).__getitem__)


def width_range(kit: Kit) -> tuple[float, float]:
    """Of a line that is not 50 ohm: one that etches surely, lies within the tables, and leaves room beside it."""
    widths, etched = kit.lookup.line.x, 2 * kit.process.spread.etch_mm + SPARE_MM
    least = max(2 * kit.process.rules.width_mm, widths[0] + SPARE_MM, kit.line_mm / 4)
    most = min(kit.line_mm + kit.clearance_mm, widths[-1] - etched)
    return even_microns(min(least, kit.strip_mm)), even_microns(most)
