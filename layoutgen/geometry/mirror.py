"""Whether a board is its own mirror image, left to right. The solver then needs only its left half."""

from dataclasses import dataclass

import numpy as np
import shapely

from layoutgen.arrays import Floats
from layoutgen.geometry.layout import DIRECTIONS, Layout

SAME_MM = 2e-4


@dataclass(frozen=True, eq=False)
class Mirror:
    """The line x = `x_mm`. `exchange` takes the voltages of the ports and then the gaps to those of their images."""

    x_mm: float
    exchange: Floats

    def reflected(self, points: Floats) -> Floats:
        return _reflected(points, self.x_mm)

    def left_of(self, shape: shapely.Geometry) -> shapely.Geometry:
        left, bottom, _, top = shape.bounds
        return shape & shapely.box(left - 1, bottom - 1, self.x_mm, top + 1)


def mirror_of(layout: Layout) -> Mirror | None:
    """None too if the line would cut a port, a gap or a via."""
    copper = shapely.union_all(layout.copper)
    x = (copper.bounds[0] + copper.bounds[2]) / 2
    for shape in (copper, *map(shapely.union_all, (layout.mask, layout.lid.lands if layout.lid else ()))):
        image = shapely.transform(shape, lambda points: _reflected(points, x))
        if not shapely.buffer(shape, SAME_MM, join_style="mitre").covers(image) and not shape.is_empty:
            return None
    # Each row is a place, half a size, and a direction. A gap's image may run the other way.
    ports = [(each.x_mm, each.y_mm, each.width_mm / 2, *DIRECTIONS[each.facing]) for each in layout.ports]
    for gap in layout.gaps:
        low, high = np.reshape(gap.bounds, (2, 2))
        ports.append((*(low + high) / 2, (high - low).max() / 2, *gap.sense * (high - low) * np.eye(2)[gap.axis]))
    rows = np.array([*ports, *((via.x_mm, via.y_mm, via.drill_mm, 0, 0) for via in layout.vias)]) - [x, 0, 0, 0, 0]
    alike, turned = (np.abs(rows[:, None] * [-1, 1, 1, -way, way] - rows).max(axis=2) < SAME_MM for way in (1, -1))
    turned[: len(layout.ports)] = False
    whole = (alike | turned).any(axis=1).all() and (np.abs(rows[:, 0]) > rows[:, 2]).all()
    return Mirror(x, (1.0 * alike - turned)[: len(ports), : len(ports)]) if whole else None


def _reflected(points: Floats, x_mm: float) -> Floats:
    return points * [-1, 1] + [2 * x_mm, 0]
