"""A multifrontal factorisation of a real symmetric `Operator`.

All functions of height at one place in the plane are eliminated together, so the work is dense LAPACK calls and
the full matrix is never formed. NGSolve's general sparse Cholesky misses that structure and takes ten times longer.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from layoutgen.arrays import Flags, Floats, Integers
from layoutgen.em.dissection import Front
from layoutgen.em.operator import Operator
from layoutgen.em.settings import WORKERS


class Factors:
    """Solves `operator @ x = b` with x = 0 wherever `free`, shaped (plane, height), is false."""

    def __init__(self, operator: Operator, free: Flags, fronts: list[Front]) -> None:
        self._fronts, self._free = fronts, free
        self._heights = np.array([height.ravel() for _, height in operator.terms])
        self._entries = _entries_by_front(operator, fronts)
        self._blocks: dict[int, tuple[Floats, Floats]] = {}
        self._eliminate(len(fronts) - 1, forks=WORKERS.bit_length() if WORKERS > 1 else 0)

    def _eliminate(self, index: int, forks: int) -> Floats:
        """Factor one subtree, and return the Schur complement on its border."""
        front, free, n = self._fronts[index], self._free, self._free.shape[1]
        if forks > 0 and front.children:
            with ThreadPoolExecutor(len(front.children)) as pool:
                updates = list(pool.map(lambda child: self._eliminate(child, forks - 1), front.children))
        else:
            updates = [self._eliminate(child, 0) for child in front.children]
        members = np.concatenate([front.inner, front.border])
        order = np.argsort(members)

        def places(unknowns: Integers) -> Integers:
            return order[np.searchsorted(members, unknowns, sorter=order)]

        blocks = np.zeros((len(members), len(members), n, n))
        rows, columns, weights = self._entries[index]
        values = (weights @ self._heights).reshape(-1, n, n) * (free[rows, :, None] & free[columns, None, :])
        blocks[places(rows), places(columns)] = values
        for child in front.children:
            at = places(self._fronts[child].border)
            blocks[at[:, None], at] += updates.pop(0)

        inner, border = len(front.inner), len(front.border)
        top = blocks[:inner].transpose(0, 2, 1, 3).reshape(inner * n, len(members) * n)
        held = np.flatnonzero(~free[front.inner])
        top[held, held] = 1
        inverse = np.linalg.inv(top[:, : inner * n])
        coupling = inverse @ top[:, inner * n :]
        self._blocks[index] = inverse, coupling
        product = (top[:, inner * n :].T @ coupling).reshape(border, n, border, n).transpose(0, 2, 1, 3)
        return np.subtract(blocks[inner:, inner:], product, order="C")

    def solve(self, load: Floats) -> Floats:
        x = load * self._free[:, :, None]
        shape, columns = (-1, *x.shape[1:]), x.shape[2]
        steps = [(front, *self._blocks[index]) for index, front in enumerate(self._fronts)]
        for front, inverse, coupling in steps:
            inner = x[front.inner].reshape(-1, columns)
            x[front.border] -= (coupling.T @ inner).reshape(shape)
            x[front.inner] = (inverse @ inner).reshape(shape)
        for front, _, coupling in reversed(steps):
            x[front.inner] -= (coupling @ x[front.border].reshape(-1, columns)).reshape(shape)
        return x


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
