"""Rotations of a two-port's resonators into the standard forms. Every one keeps the response.

Each form is a way of choosing orthonormal resonators one after another, as Lanczos's method does: the next is
whatever the last one couples to that is not yet taken.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from layoutgen.arrays import Complexes
from layoutgen.circuit.matrix import CouplingMatrix

Array = NDArray[Any]  # real, or complex for a matrix with loss in it
FARTHEST_ZERO = 60.0
ROUNDING = 1e-9


def transversal(matrix: CouplingMatrix) -> CouplingMatrix:
    """Every resonator couples to the ports alone."""
    p = matrix.ports
    vectors = np.linalg.eigh(matrix.values[p:, p:])[1][:, ::-1]
    return _rotated(matrix, vectors * np.where(matrix.values[0, p:] @ vectors < 0, -1, 1))


def rotated(matrix: CouplingMatrix, degrees: float) -> CouplingMatrix:
    """R·M·Rᵀ, for a turn in the plane of a matrix's two resonators."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return _rotated(matrix, np.array([[cosine, sine], [-sine, cosine]]))


def arrow(matrix: CouplingMatrix) -> CouplingMatrix:
    """A line from the source, in which any resonator may also couple to the load."""
    return cascaded(matrix, [()] * (matrix.order - 1))


def folded(matrix: CouplingMatrix) -> CouplingMatrix:
    """Two rows, with couplings straight across and on one diagonal."""
    return _main_line_positive(_rotated(matrix, folding(matrix.values)))


def folding(values: Array) -> Array:
    """The resonators of the folded form, one to a column: taken from the source's end and the load's in turn."""
    inner, taken = values[2:, 2:], list[Array]()
    for k in range(len(inner)):
        taken.append(_new_direction(values[k, 2:] if k < 2 else inner @ taken[k - 2], taken))
    return np.column_stack(taken[::2] + taken[1::2][::-1])


def cascaded(matrix: CouplingMatrix, links: Sequence[Sequence[complex]]) -> CouplingMatrix:
    """A chain from resonator 1 to the last. Each link is given by the zeros, in Ω, that it makes.

    A link with none is a plain coupling, with one a triplet, and with two a quadruplet, whose diagonal is zero if
    they mirror each other in a symmetric response. Zeros that no link makes end up as couplings to the load.
    """
    inner = matrix.values[2:, 2:]
    taken = [_new_direction(matrix.values[0, 2:], [])]
    for zeros in links:
        entry = taken[-1]
        rest = np.linalg.svd(np.array(taken))[2][len(taken) :].T
        beyond, pull = rest.T @ inner @ rest, rest.T @ inner @ entry
        # At a zero, a wave from the entry stirs the link's inner resonators and nothing past them.
        stirred = pull.astype(complex)
        for zero in zeros:
            stirred = np.linalg.solve(beyond + zero * np.eye(len(beyond)), stirred)
        inside = [np.linalg.matrix_power(beyond, k) @ stirred.real for k in range(len(zeros))]
        if inside:
            span = rest @ np.linalg.qr(np.column_stack(inside))[0]
            for _ in zeros:
                taken.append(_new_direction(span @ (span.T @ inner @ taken[-1]), taken))
        taken.append(_new_direction(inner @ taken[-1], taken))
    return _main_line_positive(_rotated(matrix, np.column_stack(taken)))


def transmission_zeros(matrix: CouplingMatrix) -> Complexes:
    """The finite Ω at which a lossless two-port passes nothing, by their real parts."""
    resonant = np.diag([0.0, 0.0] + [1.0] * matrix.order)
    minor = np.ix_([0, *range(2, len(resonant))], [1, *range(2, len(resonant))])
    # Rounding brings zeros at infinity in to a ring, so the count is taken from the shortest path between the ports.
    inner, wave, count = matrix.values[2:, 2:], matrix.values[0, 2:], matrix.order
    if abs(matrix.values[0, 1]) < ROUNDING:
        count -= 1
        while count > 0 and abs(wave @ matrix.values[1, 2:]) < 1e-6:
            wave, count = inner @ wave, count - 1
    if count == 0:
        return np.zeros(0, complex)
    top, bottom = scipy.linalg.eigvals(matrix.values[minor], -resonant[minor], homogeneous_eigvals=True)
    nearest = np.argsort(np.abs(bottom) / np.hypot(np.abs(top), np.abs(bottom)))[::-1][:count]
    zeros = np.array([top[k] / bottom[k] for k in nearest if abs(top[k]) < FARTHEST_ZERO * abs(bottom[k])], complex)
    return np.sort_complex(np.where(np.abs(zeros.imag) < 1e-6, zeros.real, zeros))


def turned(values: Array, resonators: Array) -> Array:
    """The matrix over new resonators, each a column in terms of the old."""
    whole = np.eye(len(values), dtype=resonators.dtype)
    whole[-len(resonators) :, -len(resonators) :] = resonators
    return np.asarray(whole.T @ values @ whole)


def _rotated(matrix: CouplingMatrix, resonators: Array) -> CouplingMatrix:
    values = turned(matrix.values, resonators)
    values = (values + values.T) / 2
    return replace(matrix, values=np.where(np.abs(values) < ROUNDING, 0.0, values))


def _main_line_positive(matrix: CouplingMatrix) -> CouplingMatrix:
    """Up to the last resonator. The load keeps its sign, and so S21 its phase."""
    line = matrix.reading_order[:-1]
    return _rotated(matrix, np.diag(np.cumprod(np.where(matrix.values[line[:-1], line[1:]] < 0, -1.0, 1.0))))


def _new_direction(vector: Array, taken: list[Array]) -> Array:
    """What is left of `vector` beside those taken, at unit length; if nothing is, any direction that is still free."""
    for candidate in (vector, *np.eye(len(vector))):
        for other in taken * 2:
            candidate = candidate - (other @ candidate) * other
        if np.linalg.norm(candidate) > (1e-9 if candidate is vector else 1e-7):
            break
    return np.asarray(candidate / np.sqrt(candidate @ candidate))
