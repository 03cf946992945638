"""NGSolve's H(curl) and H1 elements on a triangulation. Every triangle is an image of one reference triangle.

With functions w and φ of the plane and f of height, the field is E = Σ w·f + ∇(φ·f). The gradient has no curl, so the
stiffness does not hold φ, and its rounding cannot swamp the small electric energy of thin elements.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import ngsolve as ng
import numpy as np
import shapely
from netgen.meshing import FaceDescriptor, Mesh
from scipy import sparse

from layoutgen.arrays import Flags, Floats, Integers
from layoutgen.em.delaunay import keys
from layoutgen.em.triangulation import Triangulation

CORNERS = np.array([[0.0, 0], [1, 0], [0, 1]])
SIDES = np.array([[0, 1], [0, 2], [1, 2]])
# The rows of `Element.at`. A pair is the parts along the triangle's first two sides.
CURL, W, E, PHI = slice(0, 1), slice(1, 3), slice(3, 5), slice(5, 6)
# The places of `Element.squares`, after those rows: a pair has three. Then come E and φ along each side.
CURL_SQUARED, W_SQUARED, E_SQUARED, PHI_SQUARED = slice(0, 1), slice(1, 4), slice(4, 7), slice(7, 8)
E_ON_SIDES, PHI_ON_SIDES = slice(8, 11), slice(11, 14)


@dataclass(frozen=True, eq=False)
class Element:
    """The reference triangle's functions: first those inside it, then one for each corner, then those of each side.

    `polynomials` gives each row of `at` by the powers of x and y, and `gradient` gives each φ's as a sum of the w.
    """

    order: int
    polynomials: Floats
    gradient: Floats
    is_scalar: Flags

    @property
    def per_side(self) -> int:
        return 2 * self.order - 1

    @property
    def inner(self) -> int:
        return len(self.is_scalar) - 3 - 3 * self.per_side

    def at(self, points: Floats) -> Floats:
        """Shaped (row, point, function)."""
        return _powers(points, self.order) @ self.polynomials

    def rule(self, shape: object = ng.TRIG) -> tuple[Floats, Floats]:
        """Points and weights that integrate a product of two functions exactly."""
        rule = ng.IntegrationRule(shape, 2 * self.order)
        return np.array(rule.points), np.array(rule.weights)

    def on_side(self, side: int) -> tuple[Floats, Floats, Floats]:
        """The weights of some points along it, and there E along the side and φ."""
        (shares, weights), (start, end) = self.rule(ng.SEGM), CORNERS[SIDES[side]]
        rows = self.at(start + shares * (end - start))
        return weights, np.tensordot(end - start, rows[E], axes=1), rows[PHI][0]

    @cached_property
    def squares(self) -> Floats:
        """The integrals of products of two functions, shaped (square, function, function)."""
        points, weights = self.rule()
        rows, found = self.at(points) * np.sqrt(weights)[:, None], []
        for part in (CURL, W, E, PHI):
            found += [each.T @ each for each in rows[part]]
            if len(rows[part]) == 2:
                found.append((across := rows[part][0].T @ rows[part][1]) + across.T)
        sides = [self.on_side(side) for side in range(3)]
        return np.array(found + [side[k].T * side[0] @ side[k] for k in (1, 2) for side in sides])


@cache
def element(order: int) -> Element:
    triangle = Mesh(dim=2)
    triangle.AddPoints(np.column_stack([CORNERS, np.zeros(3)]))
    triangle.Add(FaceDescriptor(surfnr=1, domin=1, bc=1))
    triangle.AddElements(dim=2, index=1, data=np.array([[0, 1, 2]], dtype=np.int32))
    mesh = ng.Mesh(triangle)
    space = ng.HCurl(mesh, order=order, type1=True) * ng.H1(mesh, order=order)
    numbers = [k for node in (*mesh.faces, *mesh.vertices, *mesh.edges) for k in space.GetDofNrs(node)]
    points, function, values = np.array(ng.IntegrationRule(ng.TRIG, 2 * order + 2).points), ng.GridFunction(space), []
    w, phi = function.components
    for unit in np.eye(space.ndof)[numbers]:
        function.vec.FV().NumPy()[:] = unit
        values.append(ng.CF((ng.curl(w), w, w + ng.grad(phi), phi))(mesh(*points.T.copy())))
    rows = np.transpose(values)
    ws, slopes = (np.concatenate(each) for each in (rows[W], rows[E] - rows[W]))
    gradient = np.linalg.lstsq(ws, slopes)[0].round(10)
    is_scalar = np.array(numbers) >= space.components[0].ndof
    return Element(order, np.linalg.pinv(_powers(points, order)) @ rows, gradient, is_scalar)


def _powers(points: Floats, order: int) -> Floats:
    across, up = np.array([(i, j) for i in range(order + 1) for j in range(order + 1 - i)]).T
    x, y = (np.vander(each - 1 / 3, order + 1, increasing=True) for each in points.T)
    return np.asarray(x[:, across] * y[:, up])


class Plane:
    """An integral over the plane is an array shaped (triangle, square): how much it has of each of `Element.squares`.

    `unknowns` numbers each triangle's functions: first come those inside triangles, then on nodes, then on sides.
    """

    def __init__(self, grid: Triangulation, order: int) -> None:
        self.grid, self.element = grid, element(order)
        # With its corners in ascending order, each triangle runs along a side the same way as its neighbour.
        self.corners, own, count = np.sort(grid.triangles, axis=1), self.element, len(grid.triangles)
        self.sides = np.unique(keys(self.corners[:, SIDES].reshape(-1, 2)), return_inverse=True)[1].reshape(-1, 3)
        on_sides = len(grid.points) + np.add.outer(self.sides * own.per_side, range(own.per_side)).reshape(count, -1)
        shared = count * own.inner + np.hstack([self.corners, on_sides])
        self.unknowns: Integers = np.hstack([np.arange(count * own.inner).reshape(count, -1), shared])
        self.is_scalar = np.zeros(shared.max() + 1, dtype=bool)
        self.is_scalar[self.unknowns] = own.is_scalar
        axes = grid.points[self.corners[:, 1:]] - grid.points[self.corners[:, :1]]
        # `to_plane` turns the parts of a vector along a triangle's sides into those along x and y.
        self.to_plane, self.turns = np.linalg.inv(axes), np.linalg.det(axes)
        self._lengths = np.linalg.norm(np.diff(grid.points[self.corners[:, SIDES]], axis=2)[:, :, 0], axis=2)

    def square(self, part: slice, weights: Floats | Flags | float = 1.0) -> Floats:
        """Of curl w, w, E or φ, with a weight on each triangle."""
        if part in (W_SQUARED, E_SQUARED):
            return self.form(part, np.multiply.outer(weights, np.eye(2)))
        found = np.zeros((len(self.turns), PHI_ON_SIDES.stop))
        found[:, part.start] = weights * np.abs(self.turns) ** (-1 if part == CURL_SQUARED else 1)
        return found

    def form(self, part: slice, tensors: Floats) -> Floats:
        """∫ v·tensor·v of w or E, with a symmetric tensor on each triangle."""
        found, own = np.zeros((len(self.turns), PHI_ON_SIDES.stop)), self.to_plane.mT @ tensors @ self.to_plane
        found[:, part] = np.abs(self.turns)[:, None] * own[:, (0, 1, 0), (0, 1, 1)]
        return found

    def rim_squares(self) -> tuple[Floats, Floats]:
        """Of E along the outer boundary, and of φ there."""
        outer = np.isin(keys(self.corners[:, SIDES].reshape(-1, 2)), keys(self.grid.rim)).reshape(-1, 3)
        along, upright = np.zeros((2, len(self.turns), PHI_ON_SIDES.stop))
        along[:, E_ON_SIDES], upright[:, PHI_ON_SIDES] = outer / self._lengths, outer * self._lengths
        return along, upright

    def mean_between(self, start: Floats, end: Floats, tolerance_mm: float) -> Floats | None:
        """The weights that average φ along the straight copper edge from `start` to `end`, if there is one."""
        length = np.linalg.norm(end - start)
        (ux, uy), offset = (end - start) / length, self.grid.points[self.grid.edge_nodes] - start
        along, across = offset @ [ux, uy] - length / 2, offset @ [-uy, ux]
        nodes = self.grid.edge_nodes[(np.abs(across) < tolerance_mm) & (np.abs(along) < length / 2 + tolerance_mm)]
        triangles, sides = np.nonzero(np.isin(self.corners[:, SIDES], nodes).all(axis=2))
        if not len(triangles):
            return None
        lengths = self._lengths[triangles, sides]
        means = np.array([weights @ phi for weights, _, phi in map(self.element.on_side, range(3))])
        return self._gathered(triangles, means[sides] * lengths[:, None] / lengths.sum())

    def mean_along(self, axis: int, bounds: Floats) -> Floats:
        """The weights that integrate E along x (0) or y (1) through a rectangle, averaged across it.

        The rectangle need not follow the mesh. Its share of each triangle is integrated exactly, since any error
        would leave charge where there is no metal to hold it.
        """
        shares = shapely.intersection(shapely.polygons(self.grid.points[self.corners]), shapely.box(*bounds))
        (steps, weights), triangles, integrals = self.element.rule(), np.flatnonzero(shapely.area(shares) > 1e-12), []
        for k in triangles:
            first, *others = shapely.get_coordinates(shares[k])[:-1]
            fan = np.stack([others[:-1], others[1:]], axis=1) - first
            rows = self.element.at(self._local(np.array([k]), (first + steps @ fan).reshape(-1, 2)))[E]
            areas = np.outer(np.abs(np.linalg.det(fan)), weights).ravel()
            integrals.append(self.to_plane[k, axis] @ (areas @ rows))
        return self._gathered(triangles, np.array(integrals) / (bounds[3 - axis] - bounds[1 - axis]))

    def w_at(self, field: Floats, points: Floats) -> Floats:
        """Along x and y, shaped (point, axis, column), for a `field` shaped (unknown, column)."""
        polygons = shapely.polygons(self.grid.points[self.corners])
        triangles, inside = shapely.STRtree(shapely.points(points)).query(polygons, "intersects")
        polynomials = np.einsum(
            "tas,smf,tfc->tmac", self.to_plane, self.element.polynomials[W], field[self.unknowns], optimize=True
        )
        found, powers = (
            np.zeros((len(points), 2, field.shape[1])),
            _powers(self._local(triangles, points[inside]), self.element.order),
        )
        for k, power in enumerate(powers.T):
            found[inside] += power[:, None, None] * polynomials[triangles, k]
        return found

    def samples(self) -> Floats:
        """Each row of `Element.at`, along x and y, weighted so that an integral is a sum of products over the points.

        Shaped (triangle, row, point, function).
        """
        points, weights = self.element.rule()
        rows = self.element.at(points) * np.sqrt(weights)[:, None]
        turned = np.zeros((len(self.turns), len(rows), len(rows)))
        turned[:, CURL, CURL], turned[:, PHI, PHI] = 1 / self.turns[:, None, None], 1
        turned[:, W, W] = turned[:, E, E] = self.to_plane
        return np.tensordot(turned * np.sqrt(np.abs(self.turns))[:, None, None], rows, axes=1)

    def unknowns_on(self, triangles: Flags) -> Flags:
        """The unknowns that are not zero on these triangles."""
        touched = np.zeros_like(self.is_scalar)
        touched[self.unknowns[triangles]] = True
        return touched

    def gradient(self) -> sparse.csr_array:
        """Takes the unknowns of φ to those of the w that equals its gradient."""
        rows, columns = np.nonzero(self.element.gradient)
        places, size = (
            np.array([self.unknowns[:, rows].ravel(), self.unknowns[:, columns].ravel()]),
            len(self.is_scalar),
        )
        first = np.unique(places[0] * size + places[1], return_index=True)[1]
        return sparse.csr_array(
            (self.element.gradient[rows, columns][first % len(rows)], places[:, first]), (size, size)
        )

    def _local(self, triangles: Integers, points: Floats) -> Floats:
        offsets = points - self.grid.points[self.corners[triangles, 0]]
        return np.asarray((offsets[:, None] @ self.to_plane[triangles])[:, 0])

    def _gathered(self, triangles: Integers, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.unknowns[triangles].ravel(), values.ravel(), len(self.is_scalar)), float)
