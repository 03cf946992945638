"""The functions of height in which the field is expanded.

Away from the copper, a field that varies as exp(jκx) decays as exp(−κ|z|). A few such exponentials, with κ spread
evenly on a logarithmic scale, therefore do the work of many layers of elements.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from layoutgen.arrays import Floats
from layoutgen.em.settings import REACTIVE_WALL

FADE = 0.5  # the rate at which function 0 decays, per height of the substrate
CURVED_ABOVE = 1.5  # the copper's thickness, in decay lengths of the steepest function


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
    gradient is represented exactly and there are no spurious modes. `copper` is the layer as thick as the copper,
    and `coat` that of the mask on top of it; either may be empty.
    """

    substrate: Layer
    copper: Layer
    coat: Layer
    air: Layer
    in_substrate: int
    in_copper: range  # the functions that vary through the copper's thickness
    on_lid: int | None = None  # the one function that is not 0 on a lid, and that only the upright field may use

    @property
    def size(self) -> int:
        return len(self.air.mass)

    @property
    def mass_above(self) -> Floats:
        return self.copper.mass + self.coat.mass + self.air.mass

    @property
    def stiffness_above(self) -> Floats:
        return self.copper.stiffness + self.coat.stiffness + self.air.stiffness


def vertical_basis(depths_mm: Sequence[float], steepest: float, ratio: float, lidded: bool = False) -> VerticalBasis:
    """Functions that decay by up to `steepest` per millimetre, each at most `ratio` times faster than the last.

    The depths are those of the four layers, from the substrate up. If it is `lidded`, the air ends on metal.
    """
    height_mm, copper_mm, coat_mm, air_mm = depths_mm

    def spaced(slowest: float) -> Floats:
        return np.geomspace(slowest, steepest, 1 + int(np.ceil(np.log(steepest / slowest) / np.log(ratio))))

    substrate_rates, air_rates = spaced(3.5 / height_mm), spaced((3.5 if lidded else 2) / air_mm)
    wall_mm = REACTIVE_WALL * 2 * air_mm / np.pi
    below = 1 + len(substrate_rates)
    size = below + len(air_rates) + lidded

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
        if lidded and own.start == below:
            value[:, -1], slope[:, -1] = distance / depth, 1 / depth
        # The layer's own eigenfunctions are orthogonal, which keeps the system well conditioned.
        mass, stiffness = (f[:-2].T @ (weight[:, None] * f[:-2]) for f in (value, slope))
        change = np.eye(size)
        # With the factors' reactive wall among its terms, each function's electric energy has one sign.
        electric = mass - wall_mm * np.outer(value[-1], value[-1])
        change[own, own] = scipy.linalg.eigh(electric[own, own], stiffness[own, own])[1]
        # Function 0 is made to fade as a line's field does. Single precision could not cancel a long tail.
        energy = change.T @ (stiffness + mass * (FADE / height_mm) ** 2) @ change
        change[own, 0] = -change[own, own] @ np.linalg.solve(energy[own, own], energy[own, 0])
        return _recombined(Layer(mass, stiffness, slope[-2], slope[-1], value[-1]), change)

    substrate = layer(height_mm, substrate_rates, slice(1, below), grounded=True)
    air = layer(air_mm, air_rates, slice(below, size - lidded), grounded=lidded)
    # In each thin layer one function rises from 0 to 1, and stays 1 above. Thick copper needs a curved one too.
    in_copper = range(size, size + (copper_mm > 0) + (copper_mm * steepest > CURVED_ABOVE))
    unit = np.eye(in_copper.stop + (coat_mm > 0))
    lifted = unit[0] + unit[in_copper[:1]].sum(axis=0)
    above = np.vstack([lifted + unit[in_copper.stop :].sum(axis=0), unit[1:size]])
    return VerticalBasis(
        _recombined(substrate, unit[:size]),
        _thin(copper_mm, np.vstack([unit[0], unit[in_copper]])),
        _thin(coat_mm, np.vstack([lifted, unit[in_copper.stop :]])),
        _recombined(air, above),
        below,
        in_copper,
        size - 1 if lidded else None,
    )


def _thin(depth: float, functions: Floats) -> Layer:
    """Row k of `functions` marks those that are 1, t and 4t(1 − t) in turn, as t runs from 0 to 1 up the layer."""
    count = len(functions)
    mass = depth * np.array([[1, 1 / 2, 2 / 3], [1 / 2, 1 / 3, 1 / 3], [2 / 3, 1 / 3, 8 / 15]])
    stiffness = np.diag([0, 1, 16 / 3]) / (depth or 1)
    return _recombined(Layer(mass[:count, :count], stiffness[:count, :count], *np.zeros((3, count))), functions)


def _recombined(layer: Layer, change: Floats) -> Layer:
    """The same layer for new functions, each a column of `change`."""
    return Layer(
        _cleaned(change.T @ layer.mass @ change),
        _cleaned(change.T @ layer.stiffness @ change),
        layer.slope_at_copper @ change,
        layer.slope_at_far_face @ change,
        layer.value_at_far_face @ change,
    )


def _quadrature(depth: float, finest: float) -> tuple[Floats, Floats]:
    breaks = np.concatenate([[0], np.geomspace(min(finest, depth / 4), depth, 16)])
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def _cleaned(matrix: Floats) -> Floats:
    scale = np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
    return np.where(np.abs(matrix) > 1e-9 * scale, matrix, 0.0)
