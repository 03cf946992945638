"""The order in which to eliminate unknowns: nested dissection of the triangles by straight or spectral cuts."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh

from layoutgen.arrays import Flags, Floats, Integers
from layoutgen.em.delaunay import neighbours
from layoutgen.em.triangulation import Triangulation

LEAF_TRIANGLES = 2
SPECTRAL_TRIANGLES = 150  # from here up, a cut that winds between the lines repays the finding
CUT_DIRECTIONS = np.array([[1, 0.01], [0.01, 1], [1, 1], [1, -1]])


@dataclass(frozen=True, eq=False)
class Front:
    """The unknowns eliminated at one node of the tree, those that they touch, and the places of its children."""

    inner: Integers
    border: Integers
    children: tuple[int, ...]


def dissect(grid: Triangulation, incidence: sparse.csr_array) -> list[Front]:
    """The fronts, children first and each border in the order of elimination.

    `incidence` marks each triangle's unknowns.
    """
    along = grid.points[grid.triangles].mean(axis=1) @ CUT_DIRECTIONS.T
    unknowns = np.split(incidence.indices, incidence.indptr[1:-1])
    shared_by = np.bincount(incidence.indices)
    fronts: list[Front] = []
    leaves = np.zeros((2, len(shared_by)), dtype=np.int64)  # the first and the last that each unknown lies on

    def visit(members: Integers, pairs: Integers) -> Integers:
        """Returns the region's border, each unknown once for every triangle of the region that it lies on."""
        parts, children = [], []
        if len(members) <= LEAF_TRIANGLES:
            parts = [unknowns[k] for k in members]
        else:
            ways = along[members]
            if len(members) >= SPECTRAL_TRIANGLES:
                ways = np.hstack([ways, _slowest_modes(len(members), pairs) @ CUT_DIRECTIONS.T])
            first = _bisect(ways, pairs)
            for side in (first, ~first):
                parts.append(visit(members[side], (np.cumsum(side) - 1)[pairs[side[pairs].all(axis=1)]]))
                children.append(len(fronts) - 1)
        touched, count = np.unique(np.concatenate(parts), return_counts=True)
        inside = count == shared_by[touched]
        if not children:
            leaves[0, touched[leaves[1, touched] == 0]] = leaves[1, touched] = len(fronts) + 1
        # In this order a region's border falls into a few runs of its parent's front, which add as whole blocks.
        inner = touched[inside]
        fronts.append(Front(inner[np.lexsort(leaves[::-1, inner])], touched[~inside], tuple(children)))
        return np.repeat(touched[~inside], count[~inside])

    visit(np.arange(len(along)), neighbours(grid.triangles))
    turn = np.argsort(np.concatenate([front.inner for front in fronts]))
    return [replace(front, border=front.border[np.argsort(turn[front.border])]) for front in fronts]


def _slowest_modes(size: int, pairs: Integers) -> Floats:
    """The two of the graph of neighbours that are not constant (Fiedler, 1973)."""
    graph = sparse.csr_array((np.ones(len(pairs)), pairs.T), shape=(size, size))
    laplacian = sparse.csc_array(sparse.csgraph.laplacian(graph + graph.T))
    values, modes = eigsh(laplacian, 3, sigma=-1e-4, v0=np.cos(np.arange(size)), tol=1e-3)
    return np.asarray(modes[:, np.argsort(values)[1:]])


def _bisect(along: Floats, pairs: Integers) -> Flags:
    """The cut, across one of the directions, that parts the fewest neighbours for its balance."""
    size, ways = along.shape
    rank = along.argsort(axis=0, kind="stable").argsort(axis=0)
    ends = np.sort(rank[pairs], axis=1) * ways + np.arange(ways)
    opened, closed = (np.bincount(ends[:, k].ravel(), minlength=size * ways).reshape(size, ways) for k in (0, 1))
    before = np.arange(1, size)[:, None]
    cost = (np.cumsum(opened - closed, axis=0)[:-1] + 0.5) / (before * (size - before))
    last, way = divmod(int(np.argmin(cost)), ways)
    return np.asarray(rank[:, way] <= last)


def stored_entries(fronts: list[Front], functions: int) -> int:
    """How many numbers the factors will hold."""
    return sum(len(front.inner) * (len(front.inner) + len(front.border)) for front in fronts) * functions**2
