"""Rotations found by search: to the form nearest another matrix, or to a topology with no formula of its own."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from layoutgen.arrays import Flags, Floats
from layoutgen.circuit.fitting import Fit
from layoutgen.circuit.matrix import CouplingMatrix, voltages
from layoutgen.circuit.rotation import Array, turned

STEPS = 60
STARTS = 40
EXACT = 1e-7


def aligned(matrix: CouplingMatrix, target: CouplingMatrix, spread: Floats) -> tuple[CouplingMatrix, Floats]:
    """The rotation of `matrix` nearest to `target`, whose entries may each be off by about `spread`.

    A port's sign is free too, since half a turn of its phase undoes it. The signs that were used come second.
    """
    p, weights, found = matrix.ports, 1 / np.maximum(spread, 1e-3), []
    for others in product((1.0, -1.0), repeat=p - 1):
        signs = np.array([1.0, *others, *[1.0] * matrix.order])
        values = matrix.values * np.outer(signs, signs)
        for damping in (0.3, 1.5):
            start = turned(values, _procrustes(values, target.values, p, damping))
            found.append((*_descend(start, target.values, weights, p), signs[:p]))
    _, values, signs = min(found, key=lambda each: each[0])
    return replace(matrix, nodes=target.nodes, values=values), signs


def settled(fit: Fit, target: CouplingMatrix, spread: Floats) -> Fit:
    """The same response, turned the short way to the rotation nearest `target`. A fit is slow to move along those."""
    p = fit.matrix.ports
    lossy = _descend(fit.lossy, target.values, 1 / np.maximum(spread, 1e-3), p)[1]
    return replace(fit, matrix=replace(fit.matrix, values=lossy.real), uneven=-lossy.imag[p:, p:])


def to_topology(matrix: CouplingMatrix, allowed: Flags) -> CouplingMatrix:
    """The rotation with least in the entries that are not `allowed`. Where the topology can, it leaves them zero."""
    weights, best = np.where(allowed, 0.0, 1.0), (np.inf, matrix.values)
    for start in _starts(matrix):
        best = min(best, _descend(start, 0 * start, weights, matrix.ports), key=lambda each: each[0])
        if best[0] < EXACT**2:
            break
    return replace(matrix, values=best[1])


def _starts(matrix: CouplingMatrix) -> Iterator[Floats]:
    yield matrix.values
    random = np.random.default_rng(0)
    for _ in range(STARTS):
        yield turned(matrix.values, np.linalg.qr(random.normal(size=(matrix.order, matrix.order)))[0])


def _procrustes(values: Floats, target: Floats, ports: int, damping: float) -> Floats:
    """The rotation under which the resonators are stirred most nearly as the target's are."""
    s = damping + 1j * np.linspace(-2, 2, 17)[:, None]
    own, wanted = (voltages(each, ports, s)[:, ports:] for each in (values, target))
    left, _, right = np.linalg.svd(np.einsum("fap,fbp->ab", own, wanted.conj()).real)
    return np.asarray(left @ right)


def _descend(values: Array, target: Floats, weights: Floats, ports: int) -> tuple[float, Array]:
    """Levenberg–Marquardt on the rotations themselves: each step turns the matrix, and the next starts from there."""
    size = len(values)
    rows, columns = np.triu_indices(size - ports, 1)
    planes = np.zeros((len(rows), size, size))
    planes[np.arange(len(rows)), rows + ports, columns + ports] = 1
    planes -= planes.transpose(0, 2, 1)
    upper = np.triu(weights) > 0

    def misses(trial: Array) -> Floats:
        return np.asarray((weights * (trial.real - target))[upper])

    cost, damping = float(np.sum(misses(values) ** 2)), 1e-2
    for _ in range(STEPS if len(planes) else 0):
        slopes = (weights * (values.real @ planes - planes @ values.real))[:, upper]
        normal = slopes @ slopes.T + (damping * cost + 1e-14) * np.eye(len(planes))
        turn = np.tensordot(np.linalg.solve(normal, -slopes @ misses(values)), planes, axes=1) / 2
        rotation = np.linalg.solve(np.eye(size) - turn, np.eye(size) + turn)
        trial = rotation.T @ values @ rotation
        gain = cost - float(np.sum(misses(trial) ** 2))
        if gain > 0:
            values, cost = trial, cost - gain
        if cost < 1e-22 or 0 <= gain < 1e-5 * cost:
            break
        damping *= 0.4 if gain > 0 else 8
    return cost, values
