"""The order in which to eliminate unknowns: nested dissection, of a mesh's elements or along a grid's planes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh

from layoutgen.arrays import Flags, Floats, Integers

SPECTRAL_LEAVES = 30  # from here up, a cut that winds between the conductors repays the finding
DIRECTIONS = np.array([[1, 0.01, 0], [0.01, 1, 0], [1, 1, 0], [1, -1, 0], [0, 0.01, 1]])
NONE = np.zeros(0, dtype=np.int64)
Halve = Callable[[Integers], Flags | None]  # marks the first half of some elements, or gives None for a leaf


@dataclass(frozen=True, eq=False)
class Front:
    """The unknowns from `start` to `stop` are eliminated together. They touch those of the `border`, which come later.

    `children` are the places of the fronts below it. One that has none holds `elements`.
    """

    start: int
    stop: int
    border: Integers
    children: tuple[int, ...]
    elements: Integers

    @property
    def entries(self) -> int:
        """How many numbers its factors hold."""
        return (self.stop - self.start) * (self.stop - self.start + len(self.border))


@dataclass(frozen=True, eq=False)
class Dissection:
    """The fronts, children first. They count the unknowns in the `order` of elimination."""

    order: Integers
    fronts: list[Front]

    @property
    def entries(self) -> int:
        return sum(front.entries for front in self.fronts)


@dataclass(frozen=True, eq=False)
class Tree:
    """Like a `Dissection`, but of a mesh's vertices, sides and faces, however many unknowns each comes to have.

    Each part holds those that it eliminates, its border, its children and its elements.
    """

    parts: list[tuple[Integers, Integers, tuple[int, ...], Integers]]

    def with_unknowns(self, homes: Integers) -> Dissection:
        """`homes` gives the vertex, side or face that each unknown is on."""
        sequence = np.concatenate([inner for inner, *_ in self.parts])
        sizes = np.bincount(homes, minlength=sequence.max() + 1)
        starts, fronts, start = np.zeros_like(sizes), [], 0
        starts[sequence] = np.cumsum(sizes[sequence]) - sizes[sequence]
        for inner, border, children, elements in self.parts:
            border, stop = border[np.argsort(starts[border])], start + int(sizes[inner].sum())
            skipped = np.repeat(starts[border] + sizes[border] - np.cumsum(sizes[border]), sizes[border])
            fronts.append(Front(start, stop, skipped + np.arange(len(skipped)), children, elements))
            start = stop
        return Dissection(np.argsort(starts[homes], kind="stable"), fronts)


def dissect(touched: Integers, halve: Halve, last: Integers = NONE) -> Tree:
    """`touched` numbers each element's vertices, sides and faces. Those that are to go `last` make the top front."""
    shared_by = np.bincount(np.r_[touched.ravel(), last])
    parts: list[tuple[Integers, Integers, tuple[int, ...], Integers]] = []
    leaves = np.zeros((2, len(shared_by)), dtype=np.int64)  # the first and the last that each lies on

    def visit(members: Integers) -> Integers:
        """Returns the region's border, each of it once for every element of the region that touches it."""
        borders, children = [], []
        if (first := halve(members)) is None:
            borders = [touched[members].ravel()]
        else:
            for side in (first, ~first):
                borders.append(visit(members[side]))
                children.append(len(parts) - 1)
        own, count = np.unique(np.concatenate(borders), return_counts=True)
        inside = count == shared_by[own]
        if not children:
            leaves[0, own[leaves[1, own] == 0]] = leaves[1, own] = len(parts) + 1
        # In this order a region's border falls into a few runs of its parent's front, which add as whole blocks.
        inner = own[inside]
        parts.append(
            (inner[np.lexsort(leaves[::-1, inner])], own[~inside], tuple(children), NONE if children else members)
        )
        return np.repeat(own[~inside], count[~inside])

    left = np.unique(visit(np.arange(len(touched))))
    parts.append((left[np.lexsort(leaves[::-1, left])], NONE, (len(parts) - 1,), NONE))
    return Tree(parts)


def across_fewest_sides(centres: Floats, sides: Integers, leaf: int) -> Halve:
    """Halves a mesh, down to `leaf` elements, by the straight or spectral cut that crosses the fewest `sides`."""
    along = centres @ DIRECTIONS[: centres.shape[1] + 2, : centres.shape[1]].T

    def halve(members: Integers) -> Flags | None:
        if len(members) <= leaf:
            return None
        ways, own = along[members], sides[members].ravel()
        order = np.argsort(own, kind="stable")
        twins = np.flatnonzero(np.diff(own[order]) == 0)
        pairs = np.column_stack([order[twins], order[twins + 1]]) // sides.shape[1]
        if len(members) >= SPECTRAL_LEAVES * leaf:
            ways = np.hstack([ways, _slowest_modes(len(members), pairs) @ DIRECTIONS[:4, :2].T])
        return _bisect(ways, pairs)

    return halve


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


def along_planes(places: Integers, leaf: int, halved: bool = False) -> Dissection:
    """Of unknowns on a grid, down to `leaf` of them. Along each axis a place is 2k on line k, and 2k + 1 in cell k.

    If the grid is `halved`, those on its last plane of x go last.
    """
    shape = places.max(axis=0) + 1 | 1
    homes = np.asarray(np.ravel_multi_index(places.T, shape))
    sizes, cells = np.bincount(homes, minlength=shape.prod()).reshape(shape), np.argwhere(np.ones(shape // 2))

    def halve(members: Integers) -> Flags | None:
        low, high = cells[members[[0, -1]]]
        inside, cuts = sizes[tuple(map(slice, 2 * low + 1, 2 * high + 2))], []
        for axis in np.flatnonzero((high > low) & ((total := inside.sum()) > leaf)):
            counts = np.moveaxis(inside, axis, 0).sum(axis=(1, 2))
            before, on = np.cumsum(counts)[:-1:2], counts[1::2]
            costs = (on + 1) / ((before + 1) * (total - before - on + 1))
            cuts.append((costs.min(), axis, low[axis] + costs.argmin()))
        return cells[members, min(cuts)[1]] <= min(cuts)[2] if cuts else None

    last = np.arange(sizes.size - halved * sizes[-1].size, sizes.size)
    touched = 2 * cells[:, None] + np.argwhere(np.ones((3, 3, 3)))
    return dissect(np.ravel_multi_index(touched.T, shape).T, halve, last).with_unknowns(homes)
