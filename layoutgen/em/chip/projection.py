"""A chip's model projected on a small basis, from one factorisation."""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from layoutgen.arrays import Complexes, Floats, Integers
from layoutgen.em.chip.inverse import inverse
from layoutgen.em.chip.loss import surface_currents
from layoutgen.em.chip.model import AXES, EVERYWHERE, ChipModel
from layoutgen.em.reduction import closed_steps
from layoutgen.em.settings import wavenumber
from layoutgen.errors import LayoutgenError

MOST_BLOCKS = 30
TOLERANCE = 1e-4  # the largest change in S that one more block may still make


def project(model: ChipModel, top_hz: float) -> dict[str, Any]:
    """The matrices of `ChipSolution`, on a basis that holds the response up to `top_hz`."""
    places = model.places()
    free = np.flatnonzero(~model.metal[tuple(places.T)])
    curls, fluxes = [model.curl(c)[:, free] for c in AXES], [model.flux_mass(c) for c in AXES]
    scene, (height, permittivity) = model.scene, model.scene.board
    everywhere = [model.mass(c) + (permittivity - 1) * model.mass(c, (*EVERYWHERE[:2], (0, height))) for c in AXES]
    ceramic, more = [scene.fired * model.mass(c, scene.ceramic) for c in AXES], scene.materials.permittivity - 1
    mass = sparse.block_diag([a + more * b for a, b in zip(everywhere, ceramic, strict=True)], "csr")[free][:, free]
    stiffness = sparse.csr_array(sum(curl.T @ flux @ curl for curl, flux in zip(curls, fluxes, strict=True)))
    ports = model.ports()[free]
    basis = _basis(model, free, stiffness, mass, ports, top_hz)

    whole = np.zeros((len(places), basis.shape[1]))
    whole[free] = basis
    fields = np.split(whole, np.cumsum([part.shape[0] for part in everywhere])[:-1])
    swirls = [curl @ basis for curl in curls]

    def squares(vectors: list[Floats], matrices: list[sparse.csr_array]) -> Floats:
        """Of the components in the plane, then of the upright one."""
        x, y, z = (each.T @ (matrix @ each) for each, matrix in zip(vectors, matrices, strict=True))
        return np.stack([x + y, z])

    return {
        "stiffness": squares(swirls, fluxes),
        "mass": squares(fields, everywhere),
        "ceramic_mass": squares(fields, ceramic),
        "surface": surface_currents(model, swirls),
        "ports": basis.T @ ports,
        "unknowns": len(free),
    }


def _basis(
    model: ChipModel, free: Integers, stiffness: sparse.csr_array, mass: sparse.csr_array, ports: Floats, top_hz: float
) -> Floats:
    def weights(hertz: Floats) -> Complexes:
        return np.stack([hertz**0, -(wavenumber(hertz) ** 2)], axis=1, dtype=complex)

    # About an imaginary frequency the matrix is positive definite, and no resonance can lie on the expansion point.
    shift, samples = float(wavenumber(np.array(top_hz / 2))) ** 2, np.linspace(top_hz / 20, top_hz, 39)
    factors = partial(inverse, model, free, stiffness, shift * mass)
    for step in closed_steps(ports, weights, factors, (stiffness.dot, mass.dot), samples, MOST_BLOCKS):
        if step.change.max() < TOLERANCE:
            return np.ascontiguousarray(step.reduced.basis.T)
    raise LayoutgenError("the chip's frequency sweep did not converge: the chip is too large for its band")
