"""Model order reduction of A(f) = Σ weight(f)·matrix, by Galerkin projection on a basis from one factorisation.

The matrices are real and symmetric, and the basis is real, so the reduced model stays reciprocal.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from layoutgen.arrays import Complexes, Floats
from layoutgen.em.metal import loss_factor, smooth_ohm
from layoutgen.em.settings import port_factor, wavenumber
from layoutgen.executor import WORKERS

CLEAR = 0.05  # of the factors' frequency
NEGLIGIBLE = 1e-3  # of the strongest field in a sweep
Weights = Callable[[Floats], Complexes]  # from frequencies to an array shaped (frequency, matrix)
Product = Callable[[Any], Floats]  # a matrix or its inverse, applied to columns


@dataclass(frozen=True, eq=False)
class ReducedModel:
    """A system's matrices and ports, projected on the rows of `basis`. S does not need the basis."""

    matrices: Floats
    ports: Floats
    weights: Weights
    basis: Floats

    def coordinates(self, hertz: Floats) -> Complexes:
        """Of the field, shaped (frequency, basis, port), with one port driven and 50 ohm on all."""
        loads = port_factor(hertz)[:, None, None] * (self.ports @ self.ports.T)
        matrix: Complexes = np.tensordot(self.weights(hertz), self.matrices, axes=1) + loads
        return np.asarray(np.linalg.solve(matrix, self.ports[None]))

    def field(self, coordinates: Complexes) -> Complexes:
        """The full field at one frequency, shaped (unknown, port)."""
        return np.asarray((self.basis.T @ np.ascontiguousarray(coordinates).view(float)).view(complex))

    def s(self, hertz: Floats) -> Complexes:
        voltages = port_factor(hertz)[:, None, None] * (self.ports.T @ self.coordinates(hertz))
        return np.asarray(2 * voltages - np.eye(self.ports.shape[1]))

    def principal(self, hertz: Floats, mass: Floats) -> tuple[Floats, Complexes]:
        """A few real fields as rows, orthonormal in the reduced `mass`, and the `coordinates` on those alone."""
        values, vectors = np.linalg.eigh(mass)
        root, x = np.sqrt(np.maximum(values, 0))[:, None] * vectors.T, self.coordinates(hertz)
        spanned = x.transpose(1, 0, 2).reshape(len(mass), -1).view(float)
        directions, sizes, sums = np.linalg.svd(root @ spanned, full_matrices=False)
        kept = sizes > NEGLIGIBLE * sizes[0]
        return (sums[kept] / sizes[kept, None]) @ spanned.T @ self.basis, directions[:, kept].T @ root @ x


class Projection:
    """A reduced model that grows by blocks. `project(basis, block)` is basis @ matrix @ block for each matrix.

    After each block it has the model `reduced`, its `s` at `hertz`, the `change` that the block made in each entry
    of that, and the `coordinates` of the block. Blocks that answer the true residual need no exact factors.
    """

    reduced: ReducedModel
    change: Floats
    coordinates: Floats

    def __init__(
        self,
        ports: Floats,
        weights: Weights,
        project: Callable[[Floats, Floats], Floats],
        hertz: Floats,
        most_blocks: int,
    ) -> None:
        self._ports, self._weights, self._project, self._hertz, self._size = ports, weights, project, hertz, 0
        # A complex block counts as two real ones. Only the rows that are filled take memory.
        most = 2 * most_blocks * ports.shape[1]
        self._basis, self._matrices = np.empty((most, len(ports))), np.zeros((weights(hertz).shape[1], most, most))
        self.s: Complexes = np.array(np.inf + 0j)

    @property
    def worst(self) -> Floats:
        """Holds the frequency at which S changed most."""
        return self._hertz[[self.change.max(axis=(1, 2)).argmax()]]

    def add(self, block: Floats) -> None:
        block, self.coordinates = _orthonormal(block, self._basis[: self._size])
        old, self._size = self._size, self._size + block.shape[1]
        basis, matrices = self._basis[: self._size], self._matrices[:, : self._size, : self._size]
        basis[old:] = block.T
        matrices[:, :, old:] = columns = self._project(basis, block)
        matrices[:, old:] = columns.swapaxes(1, 2)
        self.reduced = ReducedModel(matrices, basis @ self._ports, self._weights, basis)
        before, self.s = self.s, self.reduced.s(self._hertz)
        self.change = np.abs(self.s - before)


def closed_steps(
    ports: Floats,
    weights: Weights,
    inverse: Callable[[DTypeLike], Product],
    matrices: Sequence[Product],
    hertz: Floats,
    most_blocks: int,
    factored_hz: float = 0.0,
) -> Iterator[Projection]:
    """After each block, for a structure that does not radiate. Its first two `matrices` are its stiffness and its mass.

    The residual is that with no loss and open ports, which is real. Exact factors would give a Krylov space.
    `inverse` makes the factors. If `most_blocks` in single precision are not enough, it starts again in double.
    """

    def applied(products: Sequence[Product], block: Floats) -> list[Floats]:
        with ThreadPoolExecutor(WORKERS) as pool:
            return list(pool.map(lambda times: times(block), products))

    def project(basis: Floats, block: Floats) -> Floats:
        return np.array([basis @ each for each in applied(matrices, block)])

    def steps(solve: Product) -> Iterator[Projection]:
        found, load = Projection(ports, weights, project, hertz, most_blocks), ports
        for _ in range(most_blocks):
            found.add(solve(load / np.linalg.norm(load, axis=0)))
            yield found
            # At the factors' own frequency the residual is only their rounding, which would add spurious modes.
            off = found.worst - factored_hz
            reduced, at = found.reduced, factored_hz + np.copysign(np.maximum(abs(off), CLEAR * factored_hz), off)
            own = weights(at)[0, :2].real
            # Near a resonance the ports' fields are almost parallel, so they are parted first.
            x, currents = np.linalg.qr(np.linalg.solve(np.tensordot(own, reduced.matrices[:2], axes=1), reduced.ports))
            stiffness, mass = applied(matrices[:2], reduced.basis.T @ x)
            load = ports @ np.linalg.pinv(currents) - own[0] * stiffness - own[1] * mass
            load = _orthonormal(load, np.zeros((0, len(load))))[0]

    for dtype in (np.float32, np.float64):
        with suppress(np.linalg.LinAlgError):
            yield from steps(inverse(dtype))


def closed_weights(conductivity_s_per_m: float, hertz: Floats) -> Complexes:
    """Of the stiffness, the mass and the smooth metal of a structure that does not radiate."""
    walls = loss_factor(hertz, smooth_ohm(hertz, conductivity_s_per_m))
    return np.stack([hertz**0, -(wavenumber(hertz) ** 2), walls], axis=1)


def _orthonormal(block: Floats, basis: Floats) -> tuple[Floats, Floats]:
    """Block Gram–Schmidt, done twice against rounding. Columns that depend on the others are dropped.

    Also returns the given block's coordinates, on the basis and then on the new columns.
    """
    on_basis, on_new = np.zeros((len(basis), block.shape[1])), np.eye(block.shape[1])
    for _ in range(2):
        along = basis @ block
        block = block - basis.T @ along
        values, vectors = np.linalg.eigh(block.T @ block)
        kept = values > 1e-12 * values[-1]
        sizes, vectors = np.sqrt(values[kept]), vectors[:, kept]
        block, on_basis, on_new = block @ (vectors / sizes), on_basis + along @ on_new, (vectors * sizes).T @ on_new
    return block, np.vstack([on_basis, on_new])
