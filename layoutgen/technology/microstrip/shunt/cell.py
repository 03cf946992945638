"""One floorplan with its dimensions left open: its circuit's lengths, and the dimensions that can be built."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.geometry.route import Length
from layoutgen.synthesis.optimisers import Region
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.floorplan import Dimension, Floor, Plan, Walk

MOST_DIMENSIONS = 40
SPARE_MM = 0.01  # room for rounding every dimension to the grid


class ShuntCell:
    """Dimensions are vectors in millimetres, in the order of `names`."""

    def __init__(self, kit: Kit, plan: Plan, walk: Callable[[Dimension], Walk]) -> None:
        self.kit, self.plan, self._walk = kit, plan, walk
        # The floorplan is linear, so one walk with each dimension as a unit vector yields all its coefficients.
        units = np.eye(MOST_DIMENSIONS + 1)
        asked: dict[str, Floats] = defaultdict(lambda: units[len(asked) + 1])
        floor = walk(asked.__getitem__).floor()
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
        low, high, scale = (np.full(len(self.names), degrees * kit.mm_per_degree) for degrees in (0, 720, 10))
        self.region = Region(low, high, rows[binding], offsets[binding] - SPARE_MM, scale)

    def lengths(self, dimensions: Floats, errors: Floats | float = 0.0) -> dict[str, Floats]:
        """The circuit's lengths for trials that lie one to a row."""
        values = dimensions @ self.length_rows.T + self.length_offsets + errors * self.error_scale
        return dict(zip(self.length_names, values.T, strict=True))

    def floor(self, dimensions: Floats) -> Floor:
        return self._walk(dict(zip(self.names, dimensions.tolist(), strict=True)).__getitem__).floor()
