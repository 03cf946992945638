"""A multifrontal factorisation of a symmetric matrix, real or complex, which every full-wave solver uses.

The work is dense matrix products, in single precision where that will do: the sweep's projection removes the rounding.
NGSolve's and SciPy's sparse solvers take several times the time and the memory.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from layoutgen.arrays import Integers
from layoutgen.em.dissection import Dissection, Front
from layoutgen.em.pivots import Map, Numbers, pivots
from layoutgen.em.settings import check_factor_bytes
from layoutgen.executor import WORKERS

PANEL = 192  # rows of a Schur complement that are made at once
BRANCHES = 8  # the subtrees that threads share out; fixed, so that no sum depends on the count of cores
LONG_RUN = 24  # shorter runs are quicker to add entry by entry
Piece = tuple[Integers, Numbers]  # some unknowns by their turns, ascending, and the upper triangle of a matrix on them
# It is given a front, the turns of its unknowns and of its border, and its own rows of the upper triangle. It may fill
# those rows, or return pieces to add.
Assemble = Callable[[Front, Integers, Numbers], Iterable[Piece]]


class Factors:
    """With a `fold`, the matrix is that of half a symmetric part, and the top front is the plane that parts the halves.

    The fold takes the unknowns on that plane to their images, in the order of elimination.
    """

    def __init__(
        self, dissection: Dissection, assemble: Assemble, dtype: DTypeLike, fold: sparse.sparray | None = None
    ) -> None:
        self._order, self._fronts, self._fold = dissection.order, dissection.fronts, fold
        # One array gets huge pages from the system, which thousands of small ones would not.
        sizes = [front.entries for front in self._fronts]
        self._blocks = np.split(np.zeros(sum(sizes), dtype), np.cumsum(sizes)[:-1])
        self._signs: dict[int, Numbers] = {}
        self._updates: dict[int, Piece] = {}
        self._branches, self._trunk = _branches(self._fronts)
        eliminate = partial(self._eliminate, assemble=assemble)
        with ThreadPoolExecutor(WORKERS) as pool:
            list(pool.map(lambda branch: list(map(eliminate, branch)), self._branches))
            for index in self._trunk:
                eliminate(index, each=pool.map)

    @staticmethod
    def of_sparse(
        dissection: Dissection, triangle: sparse.coo_array, dtype: DTypeLike, fold: sparse.sparray | None = None
    ) -> "Factors":
        """Of the symmetric matrix that has this upper or lower `triangle`."""
        check_factor_bytes(np.dtype(dtype).itemsize * dissection.entries)
        turn = np.argsort(dissection.order).astype(np.int32)
        rows, columns = turn[triangle.row], turn[triangle.col]
        places = np.minimum(rows, columns), np.maximum(rows, columns)
        upper = sparse.csr_array((triangle.data.astype(dtype), places), shape=triangle.shape)
        del rows, columns, places

        def assemble(front: Front, members: Integers, top: Numbers) -> Iterable[Piece]:
            ends = upper.indptr[front.start : front.stop + 1]
            own, at = slice(ends[0], ends[-1]), np.empty(len(turn), np.int32)
            at[members] = np.arange(len(members))
            top[np.repeat(np.arange(len(top)), np.diff(ends)), at[upper.indices[own]]] = upper.data[own]
            return ()

        return Factors(dissection, assemble, dtype, fold)

    def _eliminate(self, index: int, assemble: Assemble, each: Map = map) -> None:
        """Factor one front, and leave the Schur complement on its border, of which only the upper triangle counts."""
        front = self._fronts[index]
        members, inner = np.concatenate([np.arange(front.start, front.stop), front.border]), front.stop - front.start
        self._blocks[index] = top = self._blocks[index].reshape(inner, len(members))
        later = []
        for turns, piece in (*assemble(front, members, top), *map(self._updates.pop, front.children)):
            at = np.searchsorted(members, turns)
            own = int(np.searchsorted(at, inner))
            _add_upper(top, at, piece[:own])
            later.append((at[own:] - inner, piece[own:, own:]))
        if self._fold is not None and front is self._fronts[-1]:
            top[:] = np.triu(top) + np.triu(top, 1).T
            top += self._fold @ (self._fold @ top).T
        w, self._signs[index] = pivots(top[:, :inner], each)
        top[:, :inner], edge, schur = w, top[:, inner:], np.zeros((len(front.border),) * 2, top.dtype)
        panels, flipped = range(0, len(schur), PANEL), -self._signs[index]

        def columns_from(start: int) -> None:
            edge[:, start : start + PANEL] = w @ edge[:, start : start + PANEL]

        def rows_from(start: int) -> None:
            part = slice(start, start + PANEL)
            np.matmul((flipped * edge[:, part]).T, edge[:, start:], out=schur[part, start:])

        list(each(columns_from, panels))
        list(each(rows_from, panels))
        for at, piece in later:
            _add_upper(schur, at, piece)
        self._updates[index] = front.border, schur

    def solve(self, load: Numbers, parities: Numbers | int = 1) -> Numbers:
        """For each column of the `load`. The load on the other half, if there is one, is its image times its parity."""
        x, solved = load[self._order].astype(self._blocks[0].dtype, copy=False), np.empty_like(load)
        with ThreadPoolExecutor(WORKERS) as pool:
            for border, added in list(pool.map(lambda branch: self._ascend(x, branch), self._branches)):
                x[border] += added
            for index in self._trunk:
                if self._fold is not None and index == self._trunk[-1]:
                    x[self._fronts[index].start :] += parities * (self._fold @ x[self._fronts[index].start :])
                self._ascend_front(x, x, index)
            self._descend(x, self._trunk)
            list(pool.map(lambda branch: self._descend(x, branch), self._branches))
        solved[self._order] = x
        return solved

    def _ascend(self, x: Numbers, branch: range) -> Piece:
        """Returns the branch's border and what it adds there, which other branches may add to as well."""
        added, root = np.zeros(x.shape, dtype=x.dtype), self._fronts[branch[-1]]
        own = slice(self._fronts[branch[0]].start, root.stop)
        added[own] = x[own]
        for index in branch:
            self._ascend_front(added, x, index)
        return root.border, added[root.border]

    def _ascend_front(self, load: Numbers, x: Numbers, index: int) -> None:
        front, block = self._fronts[index], self._blocks[index]
        own = slice(front.start, front.stop)
        x[own] = solved = self._signs[index] * (block[:, : len(block)] @ load[own])
        load[front.border] = load.take(front.border, axis=0) - block[:, len(block) :].T @ solved

    def _descend(self, x: Numbers, indices: range | list[int]) -> None:
        for index in reversed(indices):
            front, block = self._fronts[index], self._blocks[index]
            own, around = slice(front.start, front.stop), block[:, len(block) :] @ x.take(front.border, axis=0)
            x[own] = block[:, : len(block)].T @ (x[own] - self._signs[index] * around)


def _branches(fronts: list[Front]) -> tuple[list[range], list[int]]:
    """The fronts of some subtrees, costliest first, and the fronts above them."""
    firsts, costs = list(range(len(fronts))), list[int]()
    for index, front in enumerate(fronts):
        firsts[index] = min([index, *(firsts[child] for child in front.children)])
        own = front.entries * (front.stop - front.start + len(front.border))
        costs.append(own + sum(costs[child] for child in front.children))
    roots, trunk = [len(fronts) - 1], []
    while len(roots) < BRANCHES and fronts[roots[0]].children:
        trunk.append(roots[0])
        roots = sorted([*roots[1:], *fronts[roots[0]].children], key=lambda index: -costs[index])
    return [range(firsts[root], root + 1) for root in roots], sorted(trunk)


def _add_upper(target: Numbers, at: Integers, rows: Numbers) -> None:
    """Add the first `rows` of an upper triangle, whose rows and columns both belong `at` these places."""
    if not len(rows):
        return
    ends = sorted({0, len(rows), len(at), *((at[1:] - at[:-1] != 1).nonzero()[0] + 1).tolist()})
    if len(at) < LONG_RUN * len(ends):
        flat, width = target.reshape(-1), target.shape[1]
        for start in range(0, len(rows), 64):
            panel = rows[start : start + 64, start:]
            np.add.at(flat, (at[start : start + len(panel), None] * width + at[start:]).ravel(), panel.ravel())
        return
    runs = [(slice(start, end), slice(first := int(at[start]), first + end - start)) for start, end in pairwise(ends)]
    for k, (source, place) in enumerate(runs[: ends.index(len(rows))]):
        band, added = target[place], rows[source]
        for source, place in runs[k:]:
            part = band[:, place]
            part += added[:, source]
