"""Maxwell's equations in a closed metal space, projected on a few fields that one factorisation yields."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import ngsolve as ng
import numpy as np
import scipy.linalg

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.constants import MU0_H_PER_M
from layoutgen.em.cavity.meshing import Grid
from layoutgen.em.settings import RESOLUTIONS, MeshTooLargeError, port_factor, wavenumber
from layoutgen.geometry.housing import PTFE_PERMITTIVITY, Feed
from layoutgen.geometry.solids import INNER, PTFE

GB_PER_UNKNOWN = 1e-5
FINE_GB = 11.0  # the most that the fine mesh may take; a coarser one has no stand-in, so it may fill the machine


@dataclass(frozen=True, eq=False)
class Projection:
    """A = stiffness − k²·mass + the walls' surface impedance, on the fields that lie one to a row of `basis`."""

    basis: Floats
    stiffness: Floats
    mass: Floats
    walls: Floats
    ports: Floats
    conductivity_s_per_m: float

    def fields(self, hertz: Floats) -> Complexes:
        """Coordinates shaped (frequency, basis, port), with one port driven and 50 ohm on all."""
        weights = [hertz**0, -(wavenumber(hertz) ** 2), (1j - 1) * self._skin_mm(hertz) / 2, port_factor(hertz)]
        parts = [self.stiffness, self.mass, self.walls, self.ports @ self.ports.T]
        return np.asarray(np.linalg.solve(np.tensordot(np.transpose(weights), parts, axes=1), self.ports[None]))

    def s(self, hertz: Floats) -> Complexes:
        voltages = port_factor(hertz)[:, None, None] * (self.ports.T @ self.fields(hertz))
        return np.asarray(2 * voltages - np.eye(self.ports.shape[1]))

    def mode(self, near_hz: float) -> tuple[float, float]:
        """The nearest resonance of perfect walls, and the Q that real ones give it."""
        squares, vectors = scipy.linalg.eigh(self.stiffness, self.mass)
        hertz = np.sqrt(np.abs(squares)) / wavenumber(np.array(1.0))
        # Once the space has converged it grows by rounding noise, whose false modes the source does not stir.
        k = int(np.argmin(np.where(np.abs(vectors[0]) > 1e-3, np.abs(hertz - near_hz), np.inf)))
        lost = self._skin_mm(hertz[k]) / 2 * vectors[:, k] @ self.walls @ vectors[:, k]
        return float(hertz[k]), float(squares[k] / lost)

    def _skin_mm(self, hertz: Floats) -> Floats:
        return np.asarray(1e3 / np.sqrt(np.pi * hertz * MU0_H_PER_M * self.conductivity_s_per_m))


class Equations:
    """Every face is metal but a port's and an inner one. A face named "mirror" is metal too, or else open."""

    def __init__(self, grid: Grid, order: int, conductivity_s_per_m: float, open_mirror: bool = False) -> None:
        self.grid, self.conductivity, mesh = grid, conductivity_s_per_m, grid.mesh
        metal = grid.faces(INNER, "port_", *["mirror"] * open_mirror)
        self.space: Any = ng.HCurl(mesh, order=order, type1=True, dirichlet=metal)
        self.unknowns = int(sum(self.space.FreeDofs()))
        room = min(_memory_gb(), FINE_GB if order == RESOLUTIONS["fine"].order else np.inf)
        if (needed := GB_PER_UNKNOWN * self.unknowns) > room:
            raise MeshTooLargeError(
                f"solving this part needs about {needed:.0f} GB, and there is room for {room:.0f}; "
                "build it on a larger machine, or with fewer cavities"
            )
        self.permittivity = mesh.MaterialCF({PTFE: PTFE_PERMITTIVITY}, default=1.0)
        u, v = self.space.TnT()
        inside = ng.dx(bonus_intorder=1)
        walls = ng.ds(skeleton=True, definedon=mesh.Boundaries(grid.faces(INNER, "port_", "mirror")))
        curls = ng.curl(u) * ng.curl(v)
        # At a fold the curl is unbounded: one such face could outweigh all other loss, and stall the sweep.
        lossy = grid.untangled() * curls
        self.matrices = [
            ng.BilinearForm(form, symmetric=True, check_unused=False).Assemble().mat
            for form in (curls * inside, self.permittivity * u * v * inside, lossy * walls)
        ]

    def port(self, number: int, feed: Feed) -> Floats:
        """The voltage from pin to sleeve, averaged round the line."""
        across = 1 if feed.facing[1] == "x" else 0
        offset = [0, 0, ng.z - feed.height_mm]
        offset[across] = (ng.x, ng.y)[across] - feed.centre[across]
        radius = ng.CF(tuple(offset))
        form = radius * self.space.TestFunction().Trace() / (2 * np.pi * (radius * radius))
        return self._vector(form * ng.ds(f"port_{number}", bonus_intorder=6))

    def upright_current(self) -> Floats:
        """A source that stirs any mode whose field ends on the lid."""
        return self._vector(ng.z * self.space.TestFunction()[2] * ng.dx)

    def projections(self, sources: Floats, centre_hz: float) -> Iterator[Projection]:
        """On a block Krylov space that grows with each, from `sources` that lie one to a row."""
        stiffness, mass, _ = self.matrices
        shifted = stiffness.CreateMatrix()
        shifted.AsVector().data = stiffness.AsVector() - float(wavenumber(np.array(centre_hz))) ** 2 * mass.AsVector()
        inverse = shifted.Inverse(self.space.FreeDofs(), inverse="sparsecholesky")
        basis, images, loads = sources[:0], [sources[:0]] * 3, sources
        while True:
            block = self._times(inverse, loads)
            for _ in range(2):
                block -= (block @ images[1].T) @ basis
                values, vectors = np.linalg.eigh(block @ self._times(mass, block).T)
                kept = values > 1e-12 * values[-1]
                block = (vectors[:, kept] / np.sqrt(values[kept])).T @ block
            basis = np.vstack([basis, block])
            images = [
                np.vstack([old, self._times(matrix, block)]) for old, matrix in zip(images, self.matrices, strict=True)
            ]
            a, b, c = (basis @ image.T for image in images)
            yield Projection(basis, a, b, c, basis @ sources.T, self.conductivity)
            loads = images[1][-len(block) :]

    def _times(self, matrix: Any, rows: Floats) -> Floats:
        given, result, products = self.matrices[0].CreateRowVector(), self.matrices[0].CreateRowVector(), []
        for row in rows:
            given.FV().NumPy()[:] = row
            result.data = matrix * given
            products.append(result.FV().NumPy().copy())
        return np.array(products)

    def _vector(self, form: Any) -> Floats:
        return np.array(ng.LinearForm(form).Assemble().vec.FV().NumPy())


def _memory_gb() -> float:
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9 if hasattr(os, "sysconf") else np.inf
