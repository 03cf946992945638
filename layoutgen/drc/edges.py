"""The sides of a layer's pieces as arrays, with a spatial index."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Polygon, STRtree

from layoutgen.arrays import Floats, Integers

# Drops repeated vertices and those along a straight side, and nothing that a fab could resolve.
_COLLINEAR_MM = 2e-5
# Rounding to the grid can leave a hole a step or two across. This is the way round the largest such hole.
_PINHOLE_MM = 0.01


@dataclass(frozen=True)
class Edges:
    """One row a side. `along` is the distance round its ring to its start, and `before` the side that ends there."""

    start: Floats
    direction: Floats
    length: Floats
    along: Floats
    before: Integers
    ring: Integers
    perimeter: Floats
    piece: Integers
    tree: STRtree


def edges_of(copper: Sequence[Polygon]) -> Edges:
    plain = shapely.simplify(np.array(copper, dtype=object), _COLLINEAR_MM)
    rings, piece = shapely.get_rings(plain, return_index=True)
    is_real = (np.diff(piece, prepend=-1) != 0) | (shapely.length(rings) > _PINHOLE_MM)
    rings, piece = rings[is_real], piece[is_real]
    points, ring = shapely.get_coordinates(rings, return_index=True)
    is_side = (ring[:-1] == ring[1:]) & (points[:-1] != points[1:]).any(axis=1)
    start, end, ring = points[:-1][is_side], points[1:][is_side], ring[:-1][is_side]
    length = np.hypot(*(end - start).T)
    first, last = np.searchsorted(ring, ring), np.searchsorted(ring, ring, side="right") - 1
    index = np.arange(len(ring))
    travelled = np.cumsum(length) - length
    return Edges(
        start=start,
        direction=(end - start) / length[:, None],
        length=length,
        along=travelled - travelled[first],
        before=np.where(index == first, last, index - 1),
        ring=ring,
        perimeter=np.bincount(ring, length)[ring],
        piece=piece[ring],
        tree=STRtree(shapely.linestrings(np.stack([start, end], axis=1))),
    )
