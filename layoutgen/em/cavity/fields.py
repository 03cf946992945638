"""Maxwell's equations in a closed metal space, as the matrices of A(k) = stiffness − k²·mass + wall loss."""

import os
from collections.abc import Iterator
from functools import partial
from typing import Any

import ngsolve as ng
import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from layoutgen.arrays import Flags, Floats
from layoutgen.em.cavity.meshing import Grid
from layoutgen.em.factors import Factors
from layoutgen.em.reduction import Product, Projection, closed_steps, closed_weights
from layoutgen.em.settings import RESOLUTIONS, MeshTooLargeError, wavenumber
from layoutgen.geometry.hardware import PTFE_PERMITTIVITY
from layoutgen.geometry.housing import Cavity, Feed, Housing
from layoutgen.geometry.solids import INNER, PTFE

GB_PER_UNKNOWN = 6e-6
FINE_GB = 11.0  # the most that the fine mesh may take; a coarser one has no stand-in, so it may fill the machine


class Equations:
    """Every face is metal but a port's and an inner one."""

    def __init__(self, grid: Grid, order: int, conductivity_s_per_m: float) -> None:
        self.grid, self.conductivity, mesh = grid, conductivity_s_per_m, grid.mesh
        metal = grid.faces(INNER, "port_")
        whole = ng.HCurl(mesh, order=order, type1=True, dirichlet=metal)
        self.space: Any = ng.Compress(whole, whole.FreeDofs())
        self.unknowns, self._dissection = self.space.ndof, grid.dissection(order, np.array(list(whole.FreeDofs())))
        room = min(_memory_gb(), FINE_GB if order == RESOLUTIONS["fine"].order else np.inf)
        if (needed := GB_PER_UNKNOWN * self.unknowns) > room:
            raise MeshTooLargeError(
                f"solving this part needs about {needed:.0f} GB, and there is room for {room:.0f}; "
                "build it on a larger machine, or with fewer cavities"
            )
        self.permittivity = mesh.MaterialCF({PTFE: PTFE_PERMITTIVITY}, default=1.0)
        u, v = self.space.TnT()
        inside = ng.dx(bonus_intorder=1)
        walls = ng.ds(skeleton=True, definedon=mesh.Boundaries(grid.faces(INNER, "port_")))
        curls = ng.curl(u) * ng.curl(v)
        # At a fold the curl is unbounded: one such face could outweigh all other loss, and stall the sweep.
        lossy = grid.untangled() * curls
        self._matrices = [
            _lower_triangle(form) for form in (curls * inside, self.permittivity * u * v * inside, lossy * walls)
        ]

    def port(self, number: int, feed: Feed) -> Floats:
        """The voltage from pin to sleeve, averaged round the line."""
        across = 1 if feed.facing[1] == "x" else 0
        offset = [0, 0, ng.z - feed.height_mm]
        offset[across] = (ng.x, ng.y)[across] - feed.centre[across]
        radius = ng.CF(tuple(offset))
        form = radius * self.space.TestFunction().Trace() / (2 * np.pi * (radius * radius))
        return self._vector(form * ng.ds(f"port_{number}", bonus_intorder=6))

    def gap(self, housing: Housing, cavity: Cavity) -> Floats:
        """The field along the axis, averaged over the elements beyond the post's open end."""
        x, y, z = self.grid.middles.T
        beyond = housing.level(cavity, z) > cavity.post_height_mm
        return self.along_axis(beyond & (np.hypot(x - cavity.x_mm, y - cavity.y_mm) < 0.6 * housing.sizes.top_mm))

    def along_axis(self, elements: Flags) -> Floats:
        found = self._vector(self.space.TestFunction()[2] * ng.dx(definedonelements=ng.BitArray(elements.tolist())))
        return found / np.linalg.norm(found)

    def steps(self, ports: Floats, centre_hz: float, hertz: Floats, most_blocks: int) -> Iterator[Projection]:
        """From one factorisation with perfect walls at `centre_hz`. `ports` has a column for each source."""
        (stiffness, mass, _), square = self._matrices, float(wavenumber(np.array(centre_hz))) ** 2

        def inverse(dtype: DTypeLike) -> Product:
            shifted = (stiffness - square * mass).astype(dtype).tocoo(copy=False)
            return Factors.of_sparse(self._dissection, shifted, dtype).solve

        products = [partial(_times, each, each.diagonal()) for each in self._matrices]
        return closed_steps(
            ports, partial(closed_weights, self.conductivity), inverse, products, hertz, most_blocks, centre_hz
        )

    def _vector(self, form: Any) -> Floats:
        return np.array(ng.LinearForm(form).Assemble().vec.FV().NumPy())


def _lower_triangle(form: Any) -> sparse.csr_array:
    matrix = ng.BilinearForm(form, symmetric=True, symmetric_storage=True, check_unused=False).Assemble().mat
    values, columns, starts = map(np.array, matrix.CSR())
    lower = sparse.csr_array((values, columns, starts.astype(np.int32)), shape=matrix.shape)
    # Gradients have no curl, and only the elements on the walls have loss.
    lower.data[np.abs(lower.data) < 1e-20] = 0
    lower.eliminate_zeros()
    return lower.copy()


def _times(lower: sparse.csr_array, diagonal: Floats, columns: Floats) -> Floats:
    return np.asarray(lower @ columns + lower.T @ columns - diagonal[:, None] * columns)


def _memory_gb() -> float:
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9 if hasattr(os, "sysconf") else np.inf
