"""Triangles over a board, thin across each copper edge and long along it.

The field is singular across an edge and smooth along it, so a band of flat elements resolves it with a tenth of
the unknowns that well-shaped triangles need. General meshers do not make such bands round interior edges.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from layoutgen.arrays import Floats, Integers
from layoutgen.errors import LayoutgenError

GROWTH = 1.5  # millimetres of element size gained for each millimetre from the nearest feature
FLATTEST = np.cos(np.radians(105))  # the widest angle under which a node may see a facing segment
ROUNDS = 40
FIRST_ROW_BANDS = 8
ROW_RATIO = 5


@dataclass(frozen=True)
class Sizes:
    band_mm: float
    corner_mm: float
    along_mm: float
    largest_mm: float


@dataclass(frozen=True, eq=False)
class Triangulation:
    """`rim` lists the segments of the outer boundary; `edge_nodes` are the nodes on copper edges."""

    points: Floats
    triangles: Integers
    rim: Integers
    edge_nodes: Integers


def triangulate(copper: shapely.Geometry, posts: Sequence[Floats], box: Sequence[float], sizes: Sizes) -> Triangulation:
    """Mesh the rectangle `box` so that element edges follow the copper's outline and each ring in `posts`."""
    rings = rings_of(copper)
    rings = _subdivide(rings, np.concatenate([*rings, *posts]), sizes)
    outlines = [*rings, *posts]
    features = shapely.multilinestrings([shapely.linestrings([*ring, ring[0]]) for ring in outlines])
    free = np.concatenate([_bands(rings, features, sizes.band_mm), _background(features, outlines, box, sizes)])
    for _ in range(ROUNDS):
        points = np.concatenate([*outlines, free])
        triangles = Delaunay(points).simplices.astype(np.int64)
        missing = ~np.isin(_keys(_segments(outlines)), _keys(sides(triangles)))
        if not missing.any():
            on_edges = np.arange(sum(len(ring) for ring in outlines[: len(rings)]))
            return _finish(points, triangles, on_edges)
        outlines = _split(outlines, np.where(missing, 0.5, np.nan))
    raise LayoutgenError("the copper could not be meshed: it has a sliver, or edges that touch")


def rings_of(copper: shapely.Geometry) -> list[Floats]:
    """The corners of each closed outline, holes included."""
    return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.get_parts(copper))]


def sides(triangles: Integers) -> Integers:
    """Every triangle's three sides as pairs of nodes."""
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def neighbours(triangles: Integers) -> Integers:
    """The pairs of triangles that share a side."""
    keys = _keys(sides(triangles))
    order = np.argsort(keys, kind="stable")
    twin = np.flatnonzero(np.diff(keys[order]) == 0)
    return np.column_stack([order[twin], order[twin + 1]]) // 3


def _keys(pairs: Integers) -> Integers:
    keys: Integers = pairs.min(axis=1) * 2**31 + pairs.max(axis=1)
    return keys


def _segments(rings: Sequence[Floats]) -> Integers:
    starts = np.cumsum([0, *map(len, rings)])
    following = [np.roll(np.arange(start, start + len(ring)), -1) for start, ring in zip(starts, rings, strict=False)]
    return np.column_stack([np.arange(starts[-1]), np.concatenate(following)])


def _split(rings: Sequence[Floats], shares: Floats) -> list[Floats]:
    """Add a node to each segment at its share of the length; NaN leaves it whole."""
    result = []
    for ring, share in zip(rings, np.split(shares, np.cumsum([len(ring) for ring in rings])[:-1]), strict=True):
        added = ring + share[:, None] * (np.roll(ring, -1, axis=0) - ring)
        both = np.stack([ring, added], axis=1).reshape(-1, 2)
        result.append(both[~np.isnan(both[:, 0])])
    return result


def _subdivide(rings: list[Floats], corners: Floats, sizes: Sizes) -> list[Floats]:
    """Cut edges to size, with nodes facing each other across gaps and strips so that no triangle is obtuse."""
    near_corner = cKDTree(corners)
    for _ in range(ROUNDS):
        points = np.concatenate(rings)
        start, end = points[_segments(rings).T]
        shares = _facing_nodes(points, start, end, sizes.band_mm)
        if np.isnan(shares).all():
            length = np.linalg.norm(end - start, axis=1)
            first, last = (sizes.corner_mm + GROWTH * near_corner.query(at)[0] for at in (start, end))
            first, last = np.minimum(first, sizes.along_mm), np.minimum(last, sizes.along_mm)
            shares = _cuts(length, first, last, sizes.along_mm)
            if np.isnan(shares).all():
                break
        rings = _split(rings, shares)
    return rings


def _cuts(length: Floats, first: Floats, last: Floats, longest: float) -> Floats:
    """Peel one element off the finer end of each long segment, or cut mid-way one whose ends are alike."""
    finest = np.minimum(first, last)
    peel = np.minimum(finest / length, 0.5)
    count = np.maximum(np.ceil(length / finest - 0.2), 1)
    middle = np.where(finest < longest, 0.5, np.floor(count / 2) / count)
    alike = np.abs(first - last) < 1e-6
    cuts = np.where(alike, middle, np.where(first < last, peel, 1 - peel))
    return np.where(length > np.where(finest < longest, 1.8, 1.2) * finest, cuts, np.nan)


def _facing_nodes(points: Floats, start: Floats, end: Floats, band_mm: float) -> Floats:
    """For each segment, where the node that sees it under the widest angle projects onto it, if too wide."""
    shares = np.full(len(start), np.nan)
    length = np.linalg.norm(end - start, axis=1)
    for k, near in enumerate(cKDTree(points).query_ball_point((start + end) / 2, 0.499 * length)):
        if not near:
            continue
        to_start, to_end = start[k] - points[near], end[k] - points[near]
        cosine = np.sum(to_start * to_end, axis=1) / np.linalg.norm(to_start, axis=1) / np.linalg.norm(to_end, axis=1)
        share = to_start @ (start[k] - end[k]) / length[k] ** 2
        cosine[np.minimum(share, 1 - share) * length[k] < band_mm] = 1
        if cosine.min() < FLATTEST:
            shares[k] = share[np.argmin(cosine)]
    return shares


def _bands(rings: Sequence[Floats], features: shapely.Geometry, band_mm: float) -> Floats:
    """Nodes one band inside and outside each edge node. Where two bands meet in a gap, they share a row."""
    rows = []
    for ring in rings:
        along = np.roll(ring, -1, axis=0) - ring
        after = along[:, ::-1] * [1, -1] / np.linalg.norm(along, axis=1, keepdims=True)
        before = np.roll(after, 1, axis=0)
        mitre = (before + after) / np.maximum(1 + np.sum(before * after, axis=1, keepdims=True), 0.5)
        rows += [ring + band_mm * mitre, ring - band_mm * mitre]
    points = np.concatenate(rows)
    points = points[shapely.distance(features, shapely.points(points)) > 0.7 * band_mm]
    keep = np.ones(len(points), dtype=bool)
    for a, b in sorted(cKDTree(points).query_pairs(0.7 * band_mm)):
        if keep[a] and keep[b]:
            points[a], keep[b] = (points[a] + points[b]) / 2, False
    return points[keep]


def _background(features: shapely.Geometry, outlines: Sequence[Floats], box: Sequence[float], sizes: Sizes) -> Floats:
    """A graded fill: the rim, rows at growing distances from the copper, and a grid where those leave room."""
    left, bottom, right, top = box
    x = np.linspace(left, right, int(np.ceil((right - left) / sizes.largest_mm)) + 1)
    y = np.linspace(bottom, top, int(np.ceil((top - bottom) / sizes.largest_mm)) + 1)
    grid = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    on_rim = np.isin(grid[:, 0], x[[0, -1]]) | np.isin(grid[:, 1], y[[0, -1]])
    taken = grid[on_rim]
    room = shapely.box(*box).buffer(-0.4 * sizes.largest_mm)
    nodes = np.concatenate(outlines)
    distance = FIRST_ROW_BANDS * sizes.band_mm
    while distance < sizes.largest_mm:
        # Each edge node's nearest points on the offset curves keep the rows in line with the band.
        curves = shapely.get_parts(features.buffer(distance, quad_segs=1, join_style="bevel").boundary)
        candidates = [shapely.get_coordinates(curves)]
        for curve in curves:
            facing = shapely.get_coordinates(shapely.shortest_line(curve, shapely.points(nodes)))[::2]
            candidates.append(facing[np.linalg.norm(facing - nodes, axis=1) < 1.01 * distance])
        row = np.concatenate(candidates[::-1])
        row = row[shapely.contains_xy(room, *row.T)]
        taken = _thinned(taken, row, distance, 0.5 * distance)
        distance *= ROW_RATIO
    inner = grid[~on_rim]
    inner = inner[shapely.distance(features, shapely.points(inner)) > 0.6 * sizes.largest_mm]
    return _thinned(taken, inner, 0.0, 0.6 * sizes.largest_mm)


def _thinned(taken: Floats, row: Floats, spacing: float, clearance: float) -> Floats:
    """`taken`, and those of `row` that keep `clearance` from it and `spacing` from one another."""
    if len(row) == 0:
        return taken
    keep = cKDTree(taken).query(row)[0] > clearance
    for a, b in sorted(cKDTree(row).query_pairs(spacing)):
        keep[b] &= not keep[a]
    return np.concatenate([taken, row[keep]])


def _finish(points: Floats, triangles: Integers, edge_nodes: Integers) -> Triangulation:
    (ax, ay), (bx, by) = (points[triangles[:, 1:]] - points[triangles[:, :1]]).transpose(1, 2, 0)
    area = ax * by - ay * bx
    triangles = np.where((area < 0)[:, None], triangles[:, ::-1], triangles)[np.abs(area) > 1e-12]
    every = sides(triangles)
    _, first, count = np.unique(_keys(every), return_index=True, return_counts=True)
    return Triangulation(points, triangles, every[first[count == 1]], edge_nodes)
