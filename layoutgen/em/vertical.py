"""The functions of height in which the field is expanded.

Away from the copper, a field that varies as exp(jκx) decays as exp(−κ|z|). A few such exponentials, with κ spread
evenly on a logarithmic scale, therefore do the work of many layers of elements.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from layoutgen.arrays import Floats


@dataclass(frozen=True, eq=False)
class Layer:
    """Integrals over one layer of the basis functions f, and their values at its two faces."""

    mass: Floats  # ∫ f f
    stiffness: Floats  # ∫ f′ f′
    slope_at_copper: Floats
    slope_at_far_face: Floats
    value_at_far_face: Floats


@dataclass(frozen=True, eq=False)
class VerticalBasis:
    """Function 0 is 1 at the copper and all others are 0 there. The first `in_substrate` slope only below it.

    The horizontal field is expanded in the functions and the vertical field in their slopes, so that every
    gradient is represented exactly and there are no spurious modes.
    """

    substrate: Layer
    air: Layer
    in_substrate: int

    @property
    def size(self) -> int:
        return len(self.air.mass)


def vertical_basis(height_mm: float, air_mm: float, steepest: float, ratio: float) -> VerticalBasis:
    """Functions that decay by up to `steepest` per millimetre, each at most `ratio` times faster than the last."""

    def spaced(slowest: float) -> Floats:
        return np.geomspace(slowest, steepest, 1 + int(np.ceil(np.log(steepest / slowest) / np.log(ratio))))

    substrate_rates, air_rates = spaced(3.5 / height_mm), spaced(2 / air_mm)
    below = 1 + len(substrate_rates)
    size = below + len(air_rates)

    def layer(depth: float, rates: Floats, own: slice, grounded: bool) -> Layer:
        distance, weight = _quadrature(depth, 1 / steepest)
        distance = np.concatenate([distance, [0, depth]])
        value, slope = np.zeros((2, len(distance), size))
        value[:, 0], slope[:, 0] = (1 - distance / depth, -1 / depth) if grounded else (1, 0)
        near = np.exp(-np.outer(distance, rates))
        image = np.exp(-np.outer(2 * depth - distance, rates)) * grounded
        at_copper = (near - image)[-2]
        value[:, own] = near - image - np.outer(value[:, 0], at_copper)
        slope[:, own] = -rates * (near + image) - np.outer(slope[:, 0], at_copper)
        # The layer's own eigenfunctions are orthogonal, which keeps the system sparse and well conditioned.
        mass, stiffness = (f[:-2].T @ (weight[:, None] * f[:-2]) for f in (value, slope))
        change = np.eye(size)
        change[own, own] = scipy.linalg.eigh(mass[own, own], stiffness[own, own])[1]
        mass, stiffness = (_cleaned(change.T @ matrix @ change) for matrix in (mass, stiffness))
        return Layer(mass, stiffness, slope[-2] @ change, slope[-1] @ change, value[-1] @ change)

    return VerticalBasis(
        layer(height_mm, substrate_rates, slice(1, below), grounded=True),
        layer(air_mm, air_rates, slice(below, size), grounded=False),
        below,
    )


def _quadrature(depth: float, finest: float) -> tuple[Floats, Floats]:
    breaks = np.concatenate([[0], np.geomspace(min(finest, depth / 4), depth, 16)])
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def _cleaned(matrix: Floats) -> Floats:
    scale = np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
    return np.where(np.abs(matrix) > 1e-9 * scale, matrix, 0.0)
