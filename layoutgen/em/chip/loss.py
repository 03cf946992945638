"""∫|curl E|² over the metal's faces, which times the surface impedance is the conductors' loss."""

import numpy as np
from scipy import sparse

from layoutgen.arrays import Floats
from layoutgen.em.chip.model import AXES, ChipModel, product
from layoutgen.em.settings import STOPPING_SHARE

EDGE_LOGARITHM = 1.9  # how much of a sheet's edge the polynomials capture, fitted to Wheeler's rule


def surface_currents(model: ChipModel, fluxes: list[Floats]) -> Floats:
    """Between every two columns of `fluxes`, which holds the three components of their curl."""
    total = np.zeros((fluxes[0].shape[1],) * 2)
    for normal in AXES:
        for component in (c for c in AXES if c != normal):
            maps = [
                axis.ends()
                if k == normal
                else axis.expansion()
                if k == component
                else sparse.eye_array(axis.starts[-1])
                for k, axis in enumerate(model.axes)
            ]
            weights = _weights(model, normal, component)
            for k, axis in enumerate(model.axes):
                weights = weights if k == normal else np.repeat(weights, axis.orders + (k == component), axis=k)
            on_metal = np.flatnonzero(weights)
            values = product(maps)[on_metal] @ fluxes[component]
            total += values.T @ (weights.ravel()[on_metal, None] * values)
    return total


def _weights(model: ChipModel, normal: int, component: int) -> Floats:
    """For each cell's two faces along `normal`: 0 off the metal, 1 on it, and more beside a sheet's edge."""
    cells = np.arange(len(model.axes[normal].orders))
    middles = tuple(slice(None) if k == normal else slice(1, None, 2) for k in AXES)
    on_metal = model.metal[middles].take(np.column_stack([2 * cells, 2 * cells + 2]).ravel(), axis=normal)
    if normal != 2:
        return on_metal.astype(float)
    # The field that crowds at an edge is the one across it, and real metal stops its growth at a known distance.
    axis = model.axes[component]
    inland = np.roll(on_metal, 1, component) & np.roll(on_metal, -1, component)
    captured = EDGE_LOGARITHM + np.log(axis.orders)
    needed = np.log(axis.widths / (STOPPING_SHARE * model.scene.materials.metal_mm))
    at_edge = np.expand_dims(np.maximum(needed / captured, 1), [k for k in AXES if k != component])
    return np.asarray(on_metal * np.where(inland, 1, at_edge))
