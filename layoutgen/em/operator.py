"""A board's matrices, kept as integrals over the plane and over height. None is ever assembled."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy import sparse

from layoutgen.arrays import Complexes, Floats, Integers
from layoutgen.em.pivots import Numbers
from layoutgen.em.plane import Plane
from layoutgen.executor import WORKERS

Used = TypeVar("Used")
SLAB = 32  # triangles whose fields stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Operator:
    """Each of its terms pairs an integral over the plane, as `Plane` gives it, with a matrix over the heights."""

    planes: Floats
    heights: Numbers

    @staticmethod
    def of(*terms: tuple[Floats, Numbers]) -> "Operator":
        return Operator(*map(np.array, zip(*terms, strict=True)))

    @staticmethod
    def combined(operators: Sequence["Operator"], weights: Iterable[complex]) -> "Operator":
        heights = [weight * each.heights for each, weight in zip(operators, weights, strict=True)]
        return Operator(np.concatenate([each.planes for each in operators]), np.concatenate(heights))

    def on(self, triangles: Integers | slice) -> tuple[slice, Numbers]:
        """The squares that these triangles have, and their matrices shaped (triangle, square, height, height)."""
        planes = self.planes[:, triangles]
        used = np.flatnonzero(planes.any(axis=(0, 1)))
        squares = slice(used[0], used[-1] + 1) if len(used) else slice(0, 1)
        return squares, np.tensordot(planes[..., squares], self.heights, axes=(0, 0))


class Stack:
    """Operators that are applied together. A field is shaped (unknown in the plane × function of height, column)."""

    def __init__(self, plane: Plane, operators: Sequence[Operator]) -> None:
        self._plane, self._squares, self._n = plane, plane.element.squares, operators[0].heights.shape[-1]
        self._slabs = [slice(start, start + SLAB) for start in range(0, len(plane.unknowns), SLAB)]
        self._operators, self._own, self._sum = operators, self._heights(operators), summing(plane.unknowns)

    def project(self, rows: Floats, field: Floats) -> Floats:
        """`rows` @ operator @ `field` for each operator."""
        rows = rows.reshape(len(rows), -1, self._n)

        def projected(triangles: slice, applied: Floats) -> Floats:
            own = rows.take(self._plane.unknowns[triangles], axis=1).reshape(len(rows), -1)
            return np.asarray(own @ applied.transpose(0, 3, 1, 4, 2).reshape(-1, own.shape[1]).T)

        total = np.asarray(sum(self._by_slab(projected, self._own, field)))
        return total.reshape(len(rows), -1, field.shape[1]).swapaxes(0, 1)

    def weighted(self, weights: Complexes, field: Complexes) -> Complexes:
        """The weighted sum of the operators, applied to `field`."""
        whole = Operator.combined(self._operators, weights)
        parts = [Operator(whole.planes, each.copy()) for each in (whole.heights.real, whole.heights.imag)]
        each = np.empty((*self._plane.unknowns.shape, self._n, field.shape[1]), complex)

        def keep(triangles: slice, applied: Floats) -> None:
            real, imaginary = applied.transpose(0, 1, 4, 2, 3)
            np.subtract(real[..., ::2], imaginary[..., 1::2], out=each[triangles].real)
            np.add(real[..., 1::2], imaginary[..., ::2], out=each[triangles].imag)

        self._by_slab(keep, self._heights(parts), field.view(float))
        total: Floats = self._sum @ each.reshape(self._sum.shape[1], -1).view(float)
        return total.view(complex).reshape(field.shape)

    def _heights(self, operators: Sequence[Operator]) -> list[list[tuple[slice, Floats]]]:
        return [[each.on(triangles) for each in operators] for triangles in self._slabs]

    def _by_slab(
        self, use: Callable[[slice, Floats], Used], heights: list[list[tuple[slice, Floats]]], field: Floats
    ) -> list[Used]:
        """`use` gets some triangles, and their products shaped (operator, triangle, height, column, function)."""
        n, columns, size = self._n, field.shape[1], self._squares.shape[1]
        flat = field.reshape(-1, n * columns)

        def slab(triangles: slice, operators: list[tuple[slice, Floats]]) -> Used:
            own, last = flat[self._plane.unknowns[triangles]], max(squares.stop for squares, _ in operators)
            spread = own.mT[:, None] @ self._squares[:last]
            applied = np.empty((len(operators), len(own), n, columns * size))
            for (squares, matrices), out in zip(operators, applied, strict=True):
                chosen = spread[:, squares].reshape(len(own), -1, columns * size)
                np.matmul(matrices.reshape(len(own), -1, n).mT, chosen, out=out)
            return use(triangles, applied.reshape(-1, len(own), n, columns, size))

        with ThreadPoolExecutor(WORKERS) as pool:
            return list(pool.map(slab, self._slabs, heights))


def summing(unknowns: Integers) -> sparse.csr_array:
    """Adds what each triangle has for its `unknowns`, one to a row, into one row for each unknown."""
    return sparse.csr_array((np.ones(unknowns.size), (unknowns.ravel(), np.arange(unknowns.size))))
