"""Finite elements along one axis. Three of these, multiplied together, give Nédélec's elements on bricks."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from layoutgen.arrays import Flags, Floats, Integers

SAME_LINE_MM = 0.0051  # a thinner cell would add only unknowns and rounding
HIGHEST_ORDER = 12
OUTSIDE_GRAINS = 6


@dataclass(frozen=True, eq=False)
class Axis:
    """Cells between `lines`, each with polynomials of its own order.

    A field along the axis is "broken": orthonormal Legendre polynomials, `order` of them to a cell. A field across it
    is "whole": a hat at each line, and between those the integrals of the broken functions. A function's place is 2k
    on line k and 2k + 1 inside cell k.
    """

    lines: Floats
    orders: Integers

    @property
    def widths(self) -> Floats:
        return np.diff(self.lines)

    @property
    def middles(self) -> Floats:
        return self.lines[:-1] + self.widths / 2

    @property
    def starts(self) -> Integers:
        """The first function of each cell, which among the whole ones is the hat on its lower line."""
        return np.concatenate([[0], np.cumsum(self.orders)])

    @property
    def is_symmetric(self) -> bool:
        return (
            np.allclose(self.lines, -self.lines[::-1], rtol=0, atol=1e-6)
            and (self.orders == self.orders[::-1]).all().item()
        )

    def reversal(self, whole: bool) -> sparse.csr_array:
        """Takes each function to its mirror image. A broken one is a field along the axis, which turns round."""
        places = self.places(whole)
        mirrored = 2 * len(self.orders) - places
        degree = np.arange(len(places)) - self.starts[places // 2]
        signs = np.where(places % 2, -((-1.0) ** degree), 1)
        return sparse.csr_array((signs, (self.starts[mirrored // 2] + degree, np.arange(len(places)))))

    def line_at(self, mm: float) -> int:
        return int(np.argmin(np.abs(self.lines - mm)))

    def between(self, low_mm: float, high_mm: float) -> Flags:
        return (self.middles > low_mm) & (self.middles < high_mm)

    def places(self, whole: bool) -> Integers:
        places = np.repeat(2 * np.arange(len(self.orders)) + 1, self.orders)
        if whole:
            places = np.append(places, 0)
            places[self.starts] = 2 * np.arange(len(self.lines))
        return places

    def slope(self) -> sparse.csr_array:
        """From whole functions to the broken ones that are their derivatives."""
        slope = sparse.lil_array((self.starts[-1], self.starts[-1] + 1))
        for start, order, width in zip(self.starts, self.orders, self.widths, strict=False):
            slope[start, [start, start + order]] = np.array([-1, 1]) / np.sqrt(width)
            inner = np.arange(start + 1, start + order)
            slope[inner, inner] = 1 / np.sqrt(width)
        return slope.tocsr()

    def expansion(self) -> sparse.csr_array:
        """From whole functions to orthonormal polynomials, `order` + 1 to a cell."""
        values = sparse.lil_array((self.starts[-1] + len(self.orders), self.starts[-1] + 1))
        for cell, (start, order, width) in enumerate(zip(self.starts, self.orders, self.widths, strict=False)):
            block = np.zeros((order + 1, order + 1))
            block[:2, 0], block[:2, -1] = (0.5, -(12**-0.5)), (0.5, 12**-0.5)
            for n in range(1, order):
                block[[n - 1, n + 1], n] = np.array([-((2 * n - 1) ** -0.5), (2 * n + 3) ** -0.5]) / np.sqrt(8 * n + 4)
            values[start + cell : start + cell + order + 1, start : start + order + 1] = block * np.sqrt(width)
        return values.tocsr()

    def mass(self, whole: bool, cells: Flags | bool = True) -> sparse.csr_array:
        """∫ f·f over these cells."""
        chosen = np.ones(len(self.orders)) * cells
        weights = sparse.diags_array(np.repeat(chosen, self.orders + whole))
        return sparse.csr_array(self.expansion().T @ weights @ self.expansion() if whole else weights)

    def integral(self, whole: bool, cells: Flags) -> Floats:
        """∫ f over these cells."""
        weights = np.zeros(self.starts[-1] + whole * len(self.orders))
        weights[self.starts[:-1] + whole * np.arange(len(self.orders))] = np.sqrt(self.widths) * cells
        return np.asarray(weights @ self.expansion() if whole else weights)

    def ends(self) -> sparse.csr_array:
        """The broken functions' values at the lower and the upper end of each cell in turn."""
        cell = np.repeat(np.arange(len(self.orders)), self.orders)
        n = np.arange(len(cell)) - self.starts[cell]
        upper = np.sqrt((2 * n + 1) / self.widths[cell])
        rows, columns = np.concatenate([2 * cell, 2 * cell + 1]), np.tile(np.arange(len(cell)), 2)
        return sparse.csr_array((np.concatenate([upper * (-1.0) ** n, upper]), (rows, columns)))


def axis_through(edges: Iterable[float], grain_mm: float, core: tuple[float, float]) -> Axis:
    """A line at every edge, or between edges that all but coincide.

    Polynomials resolve an edge to about their cell over the square of their order. That is held near `grain_mm` within
    the `core`, and is several times coarser outside it.
    """
    lines = np.unique(np.fromiter(edges, float))
    groups = np.split(lines, np.flatnonzero(np.diff(lines) > SAME_LINE_MM) + 1)
    lines = np.array([(each[0] + each[-1]) / 2 for each in groups])
    inside = (lines[1:] > core[0] + SAME_LINE_MM) & (lines[:-1] < core[1] - SAME_LINE_MM)
    grains = np.diff(lines) / (grain_mm * np.where(inside, 1, OUTSIDE_GRAINS))
    return Axis(lines, np.ceil(np.sqrt(grains) - 0.25).clip(1, HIGHEST_ORDER).astype(int))
