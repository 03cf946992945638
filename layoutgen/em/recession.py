"""∫|curl E|² over the metal's surfaces, by Wheeler's rule: the stiffness that is lost as those surfaces recede.

The current is singular at an edge, so integrating its square there converges slowly. The stiffness converges fast,
and so does its derivative.
"""

import numpy as np

from layoutgen.arrays import Flags, Floats
from layoutgen.em.operator import Operator
from layoutgen.em.plane import CURL_SQUARED, W_SQUARED, Plane
from layoutgen.em.triangulation import Triangulation
from layoutgen.em.vertical import VerticalBasis


def bonded_faces(plane: Plane, vertical: VerticalBasis, height_mm: float, copper_mm: float) -> Operator:
    """The ground plane and the underside of the top copper, whose recession deepens the substrate."""
    below, copper = vertical.substrate, vertical.copper
    ground = np.outer(below.slope_at_far_face, below.slope_at_far_face)
    return Operator.of(
        (plane.square(CURL_SQUARED), copper.mass / copper_mm - below.mass / height_mm),
        (plane.square(W_SQUARED), ground + below.stiffness / height_mm - copper.stiffness / copper_mm),
    )


def outer_faces(
    plane: Plane, vertical: VerticalBasis, copper_mm: float, metals: list[Flags], chosen: Flags
) -> Operator:
    """The top of the copper and the walls round each of the `metals`, as far as they lie in the `chosen` triangles."""
    motion = np.sum([_inward(plane.grid, metal) for metal in metals], axis=0)
    swell, stretch, shear = strains(plane.grid, motion[:, :, None])[0] * chosen
    walls = np.array([[stretch, shear], [shear, -stretch]]).T
    return Operator.of(
        (plane.square(CURL_SQUARED, swell), vertical.substrate.mass + vertical.mass_above),
        (plane.form(W_SQUARED, walls), vertical.substrate.stiffness + vertical.stiffness_above),
        (plane.square(CURL_SQUARED, chosen), vertical.copper.mass / copper_mm),
        (plane.square(W_SQUARED, chosen), -vertical.copper.stiffness / copper_mm),
    )


def strains(grid: Triangulation, motion: Floats) -> Floats:
    """The divergence and the two shears of each motion of the nodes, shaped (motion, strain, triangle)."""
    first, others = grid.triangles[:, :1], grid.triangles[:, 1:]
    inverse = np.linalg.inv(grid.points[others] - grid.points[first])
    (xx, yx), (xy, yy) = np.einsum("tdk,tkah->daht", inverse, motion[others] - motion[first])
    return np.stack([xx + yy, xx - yy, xy + yx], axis=1)


def _inward(grid: Triangulation, metal: Flags) -> Floats:
    """How each node moves as every side round these triangles moves in by one."""
    triangles, count = grid.triangles[metal], len(grid.points)
    clockwise = np.linalg.det(grid.points[triangles[:, 1:]] - grid.points[triangles[:, :1]]) < 0
    triangles = np.where(clockwise[:, None], triangles[:, ::-1], triangles).astype(np.int64)
    start, end = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    outer = ~np.isin(start * count + end, end * count + start)
    along = grid.points[end[outer]] - grid.points[start[outer]]
    normals = np.zeros((count, 2))
    for nodes in (start, end):
        np.add.at(normals, nodes[outer], along[:, ::-1] * [-1, 1] / np.linalg.norm(along, axis=1, keepdims=True))
    normals[grid.on_mirror] *= 0, 2
    return np.asarray(2 * normals / np.maximum(np.sum(normals**2, axis=1, keepdims=True), 0.5))
