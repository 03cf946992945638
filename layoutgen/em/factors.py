"""A multifrontal factorisation of a real symmetric `Operator`.

All functions of height at one place in the plane are eliminated together, so the work is dense LAPACK calls and
the full matrix is never formed. NGSolve's general sparse Cholesky misses that structure and takes ten times longer.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from layoutgen.arrays import Flags, Floats, Integers
from layoutgen.em.dissection import Front
from layoutgen.em.operator import Operator
from layoutgen.em.settings import WORKERS

PANEL = 16


class Factors:
    """Solves `operator @ x = b` with x = 0 wherever `free`, shaped (plane, height), is false."""

    def __init__(self, operator: Operator, free: Flags, fronts: list[Front]) -> None:
        self._fronts, self._free = fronts, free
        self._heights = np.array([height.ravel() for _, height in operator.terms])
        self._entries = _entries_by_front(operator, fronts)
        self._blocks: dict[int, tuple[NDArray[np.float32], NDArray[np.float32]]] = {}
        self._eliminate(len(fronts) - 1, forks=WORKERS.bit_length() if WORKERS > 1 else 0)

    def _eliminate(self, index: int, forks: int) -> Floats:
        """Factor one subtree, and return the Schur complement on its border, of which only the upper blocks count."""
        front, free, n = self._fronts[index], self._free, self._free.shape[1]
        if forks > 0 and front.children:
            with ThreadPoolExecutor(len(front.children)) as pool:
                updates = list(pool.map(lambda child: self._eliminate(child, forks - 1), front.children))
        else:
            updates = [self._eliminate(child, 0) for child in front.children]
        members = np.concatenate([front.inner, front.border])
        order, inner = np.argsort(members), len(front.inner)

        def places(unknowns: Integers) -> Integers:
            return order[np.searchsorted(members, unknowns, sorter=order)]

        own = np.zeros((inner, len(members), n, n))
        rows, columns, weights = self._entries[index]
        values = (weights @ self._heights).reshape(-1, n, n) * (free[rows, :, None] & free[columns, None, :])
        own[places(rows), places(columns)] = values
        later = []
        for child, update in zip(front.children, updates, strict=True):
            at = places(self._fronts[child].border)
            count = int(np.searchsorted(at, inner))
            _add_upper(own, at, update[:count])
            later.append((at[count:] - inner, update[count:, count:]))

        below = np.tril_indices(inner, -1)
        own[below] = own[below[::-1]].swapaxes(1, 2)
        top = own.swapaxes(1, 2).reshape(inner * n, len(members) * n)
        held = np.flatnonzero(~free[front.inner])
        top[held, held] = 1
        inverse, edge = np.linalg.inv(top[:, : inner * n]), top[:, inner * n :]
        coupling = inverse @ -edge
        # Single precision halves the memory, and the sweep's projection removes the rounding that it brings.
        self._blocks[index] = inverse.astype(np.float32), coupling.astype(np.float32)

        size = len(front.border)
        schur = np.zeros((size, size, n, n))
        for start in range(0, size, PANEL):
            panel = edge[:, start * n : (start + PANEL) * n].T @ coupling[:, start * n :]
            schur[start : start + PANEL, start:] = panel.reshape(-1, n, size - start, n).swapaxes(1, 2)
        for at, update in later:
            _add_upper(schur, at, update)
        return schur

    def solve(self, load: Floats) -> Floats:
        x = (load * self._free[:, :, None]).astype(np.float32)
        shape, columns = (-1, *x.shape[1:]), x.shape[2]
        steps = [(front, *self._blocks[index]) for index, front in enumerate(self._fronts)]
        for front, inverse, coupling in steps:
            inner = x[front.inner].reshape(-1, columns)
            x[front.border] += (coupling.T @ inner).reshape(shape)
            x[front.inner] = (inverse @ inner).reshape(shape)
        for front, _, coupling in reversed(steps):
            x[front.inner] += (coupling @ x[front.border].reshape(-1, columns)).reshape(shape)
        return x.astype(float)


def _add_upper(target: Floats, at: Integers, rows: Floats) -> None:
    """Add the leading rows of a child's upper triangle, in panels small enough to stay in the processor's cache."""
    for start in range(0, len(rows), PANEL):
        panel = rows[start : start + PANEL, start:]
        target[at[start : start + len(panel), None], at[start:]] += panel


def _entries_by_front(operator: Operator, fronts: list[Front]) -> list[tuple[Integers, Integers, Floats]]:
    """Each front's own rows of the matrix: row, column, and the entry of every term."""
    size = operator.terms[0][0].shape[0]
    owner = np.zeros(size, dtype=np.int64)
    for k, front in enumerate(fronts):
        owner[front.inner] = k
    parts = [plane.tocoo() for plane, _ in operator.terms]
    keys = np.concatenate([part.row.astype(np.int64) * size + part.col for part in parts])
    term = np.repeat(np.arange(len(parts)), [part.nnz for part in parts])
    data = np.concatenate([part.data for part in parts])
    upper = owner[keys // size] <= owner[keys % size]
    keys, place = np.unique(owner[keys[upper] // size] * size**2 + keys[upper], return_inverse=True)
    weights = np.zeros((len(keys), len(parts)))
    weights[place, term[upper]] = data[upper]
    starts = np.searchsorted(keys // size**2, np.arange(1, len(fronts)))
    split = (np.split(array, starts) for array in (keys // size % size, keys % size, weights))
    return list(zip(*split, strict=True))
