"""A whole frequency sweep from one factorisation, by projection on a block Krylov space."""

from dataclasses import dataclass

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.em.dissection import dissect, stored_entries
from layoutgen.em.factors import Factors
from layoutgen.em.model import Model
from layoutgen.em.operator import Operator, Stack
from layoutgen.em.settings import check_factor_bytes, port_factor, surface_factor, wavenumber
from layoutgen.errors import LayoutgenError

MOST_BLOCKS = 24
TOLERANCE = 3e-3  # the largest change in S that one more block may still make


@dataclass(frozen=True, eq=False)
class Reduced:
    """The model on a small real basis, one vector to a row. Being real, the projection keeps it reciprocal."""

    model: Model
    basis: Floats
    matrices: Floats
    ports: Floats

    def fields(self, hertz: Floats) -> Complexes:
        """Coordinates of the field, shaped (frequency, basis, port), with one port driven and 50 ohm on all."""
        loads = port_factor(hertz)[:, None, None] * (self.ports @ self.ports.T)
        system: Complexes = np.tensordot(_weights(self.model, hertz), self.matrices, axes=1) + loads
        return np.asarray(np.linalg.solve(system, self.ports[None]))

    def expand(self, coordinates: Complexes) -> Floats:
        """The whole field at one frequency, with each port's real and imaginary parts side by side."""
        return np.asarray(
            (self.basis.T @ np.ascontiguousarray(coordinates).view(float)).reshape(*self.model.free.shape, -1)
        )

    def s(self, hertz: Floats) -> Complexes:
        voltages = port_factor(hertz)[:, None, None] * (self.ports.T @ self.fields(hertz))
        s: Complexes = 2 * voltages - np.eye(self.ports.shape[1])
        return s


def _weights(model: Model, hertz: Floats) -> Complexes:
    """What multiplies the stiffness, the two masses, the absorber and the surface current, at each frequency."""
    k, wall = wavenumber(hertz), surface_factor(hertz, model.layout.stackup.conductivity_s_per_m)
    return np.stack([k**0, -(k**2) * model.permittivity, -(k**2), 1j * k, wall], axis=1)


def reduce(model: Model, centre_hz: float, hertz: Floats) -> Reduced:
    """Grow the basis until the response at these frequencies stops changing."""
    fronts = dissect(model.plane.grid, model.plane.incidence)
    check_factor_bytes(4 * stored_entries(fronts, model.vertical.size))
    k = float(wavenumber(np.array(centre_hz)))
    operators = (model.stiffness, model.substrate_mass, model.air_mass, model.absorber, model.surface_current)
    # Real factors cost a quarter as much as complex ones, so they stand a reactive wall in for the absorbing one.
    # Each new block is their answer to the true residual, at the frequency that is least settled.
    factors = Factors(
        Operator.combined(operators[:4], [1, -(k**2) * model.permittivity.real, -(k**2), k]), model.free, fronts
    )

    shape, stack = (*model.free.shape, -1), Stack(operators)
    ports = model.ports.reshape(model.free.size, -1)
    # The probes lie thickest where the frequencies do, which for a filter is in its pass band.
    probes = np.interp(np.linspace(0, len(hertz) - 1, 21), np.arange(len(hertz)), hertz)
    # The system gives pages only to the rows that are filled.
    room = np.empty((2 * MOST_BLOCKS * ports.shape[1], len(ports)))
    basis, matrices = room[:0], np.zeros((len(operators), 0, 0))
    load, before = model.ports, np.full((1, 1, 1), np.inf + 0j)
    for _ in range(MOST_BLOCKS):
        added = _orthonormal(factors.solve(load).reshape(len(ports), -1), basis)
        basis = room[: len(basis) + added.shape[1]]
        basis[-added.shape[1] :] = added.T
        matrices = _bordered(matrices, stack.project(basis, added.reshape(shape)))
        reduced = Reduced(model, basis, matrices, basis @ ports)
        s = reduced.s(probes)
        change = np.abs(s - before).max(axis=(1, 2))
        if change.max() < TOLERANCE:
            return reduced
        worst = probes[[np.argmax(change)]]
        x = reduced.fields(worst)[0]
        currents = np.eye(x.shape[1]) - port_factor(worst)[0] * reduced.ports.T @ x
        field = reduced.expand(x).view(complex)
        residual = (ports @ currents.view(float)).view(complex).reshape(shape)
        residual -= stack.weighted(_weights(model, worst)[0], field)
        before, load = s, residual.view(float)
    raise LayoutgenError("the frequency sweep did not converge: ask for a narrower one")


def _orthonormal(block: Floats, against: Floats) -> Floats:
    for _ in range(2):
        block = block - against.T @ (against @ block)
        values, vectors = np.linalg.eigh(block.T @ block)
        kept = values > 1e-12 * values[-1]
        block = block @ (vectors[:, kept] / np.sqrt(values[kept]))
    return block


def _bordered(matrices: Floats, columns: Floats) -> Floats:
    """Symmetric matrices, grown by these last columns."""
    old, size = matrices.shape[1], columns.shape[1]
    grown = np.zeros((len(matrices), size, size))
    grown[:, :old, :old] = matrices
    grown[:, :, old:] = columns
    grown[:, old:, :] = columns.transpose(0, 2, 1)
    return grown
