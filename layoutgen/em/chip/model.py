"""Maxwell's equations in a chip and the air round it, on a grid whose lines follow every edge of its metal.

Metal levels are sheets, and vias are square posts. The lowest level and the far walls are magnetic where they are not
metal. Each port spans a gap between two pieces of one level.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import shapely
from scipy import sparse

from layoutgen.arrays import Flags, Floats, Integers
from layoutgen.em.chip.axis import Axis, axis_through
from layoutgen.em.chip.scene import SQUARE_PER_DIAMETER, Box, Scene
from layoutgen.geometry.chip import ChipVia

AXES = range(3)
EVERYWHERE: Box = ((-np.inf, np.inf),) * 3


@dataclass(frozen=True, eq=False)
class ChipModel:
    """The unknowns are those of Ex, then Ey, then Ez. `metal` marks, by its place, each cell, face, edge and corner."""

    scene: Scene
    axes: tuple[Axis, ...]
    metal: Flags
    grain_mm: float

    def shape(self, component: int) -> tuple[int, ...]:
        return tuple(int(axis.starts[-1]) + (k != component) for k, axis in enumerate(self.axes))

    def places(self) -> Integers:
        """One row for each unknown."""
        grids = (np.meshgrid(*(axis.places(k != c) for k, axis in enumerate(self.axes)), indexing="ij") for c in AXES)
        return np.concatenate([np.stack(grid, axis=-1).reshape(-1, 3) for grid in grids])

    def curl(self, component: int) -> sparse.csr_array:
        """To a field that is whole along its own axis and broken along the others."""
        after, before = (component + 1) % 3, (component + 2) % 3
        blocks = {before: self._slope(self.shape(before), after), after: -self._slope(self.shape(after), before)}
        blocks[component] = sparse.csr_array((blocks[after].shape[0], np.prod(self.shape(component))))
        return sparse.hstack([blocks[c] for c in AXES], format="csr")

    def gradient(self) -> sparse.csr_array:
        """From a potential that is whole along every axis."""
        shape = [int(axis.starts[-1]) + 1 for axis in self.axes]
        return sparse.vstack([self._slope(shape, c) for c in AXES], format="csr")

    def _slope(self, shape: Sequence[int], along: int) -> sparse.csr_array:
        return product([self.axes[k].slope() if k == along else sparse.eye_array(n) for k, n in enumerate(shape)])

    def flux_mass(self, component: int) -> sparse.csr_array:
        return product([axis.mass(k == component) for k, axis in enumerate(self.axes)])

    def mass(self, component: int, box: Box = EVERYWHERE) -> sparse.csr_array:
        """Of one component's unknowns."""
        cells = [axis.between(*span) for axis, span in zip(self.axes, box, strict=True)]
        return product([axis.mass(k != component, cells[k]) for k, axis in enumerate(self.axes)])

    def ports(self) -> Floats:
        """A column for each gap and then each plate: the voltage across it, averaged over its width or its area."""
        (x, y, z), sizes = self.axes, [int(np.prod(self.shape(c))) for c in AXES]
        ports = np.zeros((sum(sizes), len(self.scene.gaps) + len(self.scene.plates)))
        for column, (gap, level) in enumerate(self.scene.gaps):
            left, bottom, right, top = gap.bounds
            along, across = x.integral(False, x.between(left, right)), y.integral(True, y.between(bottom, top))
            weights = np.zeros(self.shape(0))
            hat = z.starts[z.line_at(self.scene.levels_mm[level])]
            weights[:, :, hat] = gap.sense * np.outer(along, across) / gap.width_mm
            ports[: sizes[0], column] = weights.ravel()
        for column, (plate, tape) in enumerate(self.scene.plates, len(self.scene.gaps)):
            (left, bottom, right, top), heights = plate.bounds, self.scene.levels_mm[tape - 1 : tape + 1]
            area = np.outer(x.integral(True, x.between(left, right)), y.integral(True, y.between(bottom, top)))
            ports[-sizes[2] :, column] = np.outer(area / plate.area, z.integral(False, z.between(*heights))).ravel()
        return ports


def product(factors: Sequence[sparse.sparray]) -> sparse.csr_array:
    matrix = sparse.csr_array(reduce(lambda a, b: sparse.kron(a, b, format="csr"), factors))
    matrix.eliminate_zeros()
    return matrix


def discretise(scene: Scene, grain_mm: float) -> ChipModel:
    levels, posts = scene.levels_mm, [_post(via) for via in scene.vias]
    shapes = [
        *(piece for level in scene.metals for piece in level),
        *(shapely.box(*gap.bounds) for gap, _ in scene.gaps),
    ]
    air, core = scene.air_mm, np.transpose(scene.ceramic)
    corners = [*shapely.get_coordinates([*shapes, *posts]), *core[:, :2], core[0, :2] - air, core[1, :2] + air]
    # With a line through its middle, a symmetric chip needs the factors of only one half.
    corners.append(np.array([0, core[0, 1]]))
    heights = [0, levels[-1], levels[-1] + air, *(mm for mm, level in zip(levels, scene.metals, strict=False) if level)]
    edges = [*np.transpose(corners), heights]
    x, y, z = (
        axis_through(each, grain_mm, (low, high)) for each, (low, high) in zip(edges, scene.ceramic, strict=True)
    )
    metal = np.zeros([2 * len(axis.lines) - 1 for axis in (x, y, z)], dtype=bool)

    def fill(shape: shapely.Geometry, low_mm: float, high_mm: float) -> None:
        inside = shapely.contains_xy(shape, x.middles[:, None], y.middles[None, :])
        for i, j in np.argwhere(inside):
            metal[2 * i : 2 * i + 3, 2 * j : 2 * j + 3, 2 * z.line_at(low_mm) : 2 * z.line_at(high_mm) + 1] = True

    for mm, level in zip(levels, scene.metals, strict=False):
        for piece in level:
            fill(piece, mm, mm)
    for via, post in zip(scene.vias, posts, strict=True):
        fill(post, levels[via.tape - 1], levels[via.tape])
    return ChipModel(scene, (x, y, z), metal, grain_mm)


def _post(via: ChipVia) -> shapely.Polygon:
    half = round(SQUARE_PER_DIAMETER * via.diameter_mm / 2, 4)
    return shapely.box(via.x_mm - half, via.y_mm - half, via.x_mm + half, via.y_mm + half)
