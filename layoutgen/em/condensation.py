"""A board's factors. The unknowns inside the triangles go first, several at a time, and `Factors` takes the rest."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from layoutgen.arrays import Flags, Integers
from layoutgen.em.dissection import Dissection, Front, across_fewest_sides, dissect
from layoutgen.em.factors import Factors, Piece
from layoutgen.em.operator import Operator, summing
from layoutgen.em.pivots import Numbers, pivots
from layoutgen.em.plane import SIDES, Plane
from layoutgen.executor import WORKERS

LEAF_TRIANGLES = 5


def dissected(plane: Plane, functions: int) -> Dissection:
    """Of the unknowns on nodes and sides, each with this many `functions` of height. Any on a mirror go last."""
    nodes, centres = len(plane.grid.points), plane.grid.points[plane.corners].mean(axis=1)
    sizes = np.r_[np.ones(nodes, int), np.full(plane.sides.max() + 1, plane.element.per_side)] * functions
    homes, halve = np.repeat(np.arange(len(sizes)), sizes), across_fewest_sides(centres, plane.sides, LEAF_TRIANGLES)
    touched, on_mirror = np.hstack([plane.corners, nodes + plane.sides]), plane.grid.on_mirror[plane.corners]
    last = np.unique(touched[np.hstack([on_mirror, on_mirror[:, SIDES].all(axis=2)])])
    return dissect(touched, halve, last).with_unknowns(homes)


def stored_entries(plane: Plane, functions: int, dissection: Dissection) -> int:
    return plane.unknowns.size * plane.element.inner * functions**2 + dissection.entries


class BoardFactors:
    """Solves `operator @ x = b` with no field wherever `free`, shaped (plane, height), is false.

    Metal can hold E along it at zero and leave φ free, as on the top copper. There w is tied to −∇φ.
    """

    def __init__(self, plane: Plane, operator: Operator, free: Flags, dissection: Dissection, dtype: DTypeLike) -> None:
        self._plane, self._free, self._gradient, n = plane, free, plane.gradient(), free.shape[1]
        self._tied = np.flatnonzero((~free & (abs(self._gradient) @ free > 0)).any(axis=0))
        count, size = plane.unknowns.shape
        self._blocks, self._signs = (np.empty((count, plane.element.inner * n, m), dtype) for m in (size * n, 1))
        self._shared = plane.unknowns[:, plane.element.inner :] - count * plane.element.inner
        turns, squares = np.argsort(dissection.order).reshape(-1, n), plane.element.squares.astype(dtype)

        def assemble(front: Front, *_: object) -> Iterable[Piece]:
            return self._condensed(operator, squares, front.elements, turns) if len(front.elements) else ()

        # Each unknown on a mirror is its own image.
        top = dissection.fronts[-1]
        self._factors = Factors(dissection, assemble, dtype, sparse.eye_array(top.stop - top.start, dtype=dtype))
        self._sum = summing(self._shared).astype(dtype)

    def _condensed(self, operator: Operator, squares: Numbers, triangles: Integers, turns: Integers) -> Iterable[Piece]:
        """Eliminate what is inside these triangles, and put what they share in the order of its `turns`."""
        inside, inner, shared = self._plane.element.inner, self._blocks.shape[1], self._shared[triangles]
        order = np.argsort(turns[shared, 0], axis=1)
        self._shared[triangles] = shared = np.take_along_axis(shared, order, axis=1)
        functions = np.hstack([np.tile(np.arange(inside), (len(order), 1)), order + inside])
        matrices = self._matrices(operator, squares, triangles, functions)
        w, self._signs[triangles] = pivots(matrices[:, :inner, :inner])
        self._blocks[triangles, :, :inner] = w
        self._blocks[triangles, :, inner:] = edge = w @ matrices[:, :inner, inner:]
        schur = (-self._signs[triangles] * edge).mT @ edge
        schur += matrices[:, inner:, inner:]
        return zip(turns[shared].reshape(len(order), -1), schur, strict=True)

    def _matrices(self, operator: Operator, squares: Numbers, triangles: Integers, functions: Integers) -> Numbers:
        """Of these triangles, each with its `functions` in this order. One that is not free stands alone."""
        (count, size), n, (used, heights) = functions.shape, self._free.shape[1], operator.on(triangles)
        rows, columns = functions[:, :, None], functions[:, None, :]
        planes = np.moveaxis(squares[used], 0, -1)[rows, columns]
        matrices = planes[:, :, None] @ heights.astype(squares.dtype).swapaxes(1, 2).copy()[:, None]
        free = self._free[np.take_along_axis(self._plane.unknowns[triangles], functions, axis=1)]
        for k in self._tied:
            if not free[:, :, k].all():
                ties = (self._plane.element.gradient[rows, columns] * ~free[:, :, k, None]).astype(squares.dtype)
                across, down = matrices[..., k], matrices[:, :, k]
                across -= (across.reshape(count, -1, size) @ ties).reshape(across.shape)
                down -= (ties.mT @ down.reshape(count, size, -1)).reshape(down.shape)
        matrices = matrices.reshape(count, size * n, size * n)
        triangle, held = np.nonzero(~free.reshape(count, -1))
        matrices[triangle, held] = matrices[triangle, :, held] = 0
        matrices[triangle, held, held] = np.where(self._plane.element.is_scalar[functions[triangle, held // n]], -1, 1)
        return np.asarray(matrices)

    def solve(self, load: Numbers, parities: Integers) -> Numbers:
        """For a `load` shaped (plane × height, column). A mirror is a magnetic wall, or metal for a parity of −1."""
        if np.iscomplexobj(load) and not np.iscomplexobj(self._blocks):
            return self.solve(load.view(float), parities.repeat(2)).view(complex)
        (count, inner, _), columns, free = self._blocks.shape, load.shape[1], self._free[:, :, None]
        load = load.reshape(*self._free.shape, columns)
        x = load.astype(self._blocks.dtype, order="C")
        for k in self._tied:
            x[:, k] = load[:, k] - self._gradient.T @ (load[:, k] * ~free[:, k])
        x[~self._free] = 0
        inside, shared = np.split(x.reshape(-1, columns), [count * inner])
        inside = inside.reshape(count, inner, columns)
        w, edge = np.split(self._blocks, [inner], axis=2)
        solved = self._signs * _products(w, inside)
        shared -= (self._sum @ _products(edge.mT, solved).reshape(self._shared.size, -1)).reshape(shared.shape)
        shared[:] = self._factors.solve(shared, parities)
        around = shared.reshape(self._sum.shape[0], -1)[self._shared].reshape(count, -1, columns)
        inside[:] = _products(w.mT, solved - self._signs * _products(edge, around))
        x = x.astype(np.result_type(x, float))
        for k in self._tied:
            x[:, k] -= (self._gradient @ x[:, k]) * ~free[:, k]
        return x.reshape(-1, columns)


def _products(blocks: Numbers, columns: Numbers) -> Numbers:
    """`blocks` @ `columns`, shared among the cores."""
    found = np.empty((*blocks.shape[:2], columns.shape[2]), blocks.dtype)
    with ThreadPoolExecutor(WORKERS) as pool:
        list(pool.map(np.matmul, *(np.array_split(each, WORKERS) for each in (blocks, columns, found))))
    return found
