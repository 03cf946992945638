"""Derivatives of S with respect to each height, from the solved fields and no further solve.

A is symmetric, so dS = −2·(jkη/50)·xᵀ·dA·x. H(curl) fields move with the mesh covariantly, which makes dA linear in
the gradient of the motion.
"""

import ngsolve as ng
import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.em.cavity.fields import Equations
from layoutgen.em.reduction import ReducedModel
from layoutgen.em.settings import port_factor, wavenumber


def by_height(equations: Equations, reduced: ReducedModel, hertz: Floats) -> Complexes:
    """Per millimetre of rise, shaped (height, frequency, port, port), in the order of the grid's `motions`."""
    rows, x = reduced.principal(hertz, reduced.matrices[1])
    grid, rule = equations.grid, ng.IntegrationRule(ng.TET, 2)
    points = grid.mesh.MapToAllElements(rule, ng.VOL)
    weights = np.abs(ng.Det(ng.specialcf.JacobianMatrix(3))(points)[:, 0]) * np.tile(rule.weights, grid.mesh.ne)
    loaded = weights * equations.permittivity(points)[:, 0]
    field, electric, curl = ng.GridFunction(equations.space), [], []
    for row in rows:
        field.vec.FV().NumPy()[:] = row
        electric.append(field(points))
        curl.append(ng.curl(field)(points))
    fields, squares, slopes = np.array([curl, electric]), wavenumber(hertz)[:, None, None] ** 2, []
    for motion in grid.motions.values():
        gradient = ng.grad(grid.field(motion))(points)
        near = np.abs(gradient).max(axis=1) > 1e-4
        stiffness, mass = (
            _strained(f[:, near], (w[:, None] * gradient)[near]) for f, w in zip(fields, (weights, loaded), strict=True)
        )
        slopes.append(x.swapaxes(1, 2) @ (stiffness + squares * mass) @ x)
    return np.asarray(-2 * port_factor(hertz)[:, None, None] * np.array(slopes))


def _strained(fields: Floats, gradient: Floats) -> Floats:
    """∫ a·(∇v + ∇vᵀ − div v)·b for each pair of fields, where v is upright and `gradient` holds the weights."""
    shear = fields[:, :, 2] @ np.einsum("fpc,pc->pf", fields, gradient)
    flat = fields.reshape(len(fields), -1)
    return np.asarray(shear + shear.T - (flat * np.repeat(gradient[:, 2], 3)) @ flat.T)
