"""Triangles over a board, thin across each copper edge and long along it.

The field is singular across an edge and smooth along it, so a band of flat elements resolves it with a tenth of
the unknowns that well-shaped triangles need. General meshers do not make such bands round interior edges.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from layoutgen.arrays import Flags, Floats, Integers
from layoutgen.em.delaunay import boundary, constrained_triangles, distinct, keys, sides
from layoutgen.errors import LayoutgenError
from layoutgen.geometry.mirror import SAME_MM

GROWTH = 3.0  # millimetres of element size gained for each millimetre from the nearest feature
FLATTEST = np.cos(np.radians(105))  # the widest angle under which a node may see a facing segment
ROUNDS = 40
# Element length beside a corner, as a multiple of that beside an inside corner, where the current crowds.
AT_OUTSIDE_CORNER, AT_VIA = 3.0, 0.45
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
    """`rim` lists the segments of the outer boundary; `edge_nodes` are the nodes on copper edges.

    The mesh of half a board ends on the right at a mirror, and `on_mirror` marks the nodes there.
    """

    points: Floats
    triangles: Integers
    rim: Integers
    edge_nodes: Integers
    on_mirror: Flags


def triangulate(
    copper: shapely.Geometry, posts: Sequence[Floats], box: Sequence[float], sizes: Sizes, halved: bool = False
) -> Triangulation:
    """Mesh the rectangle `box`, or its left half, so that element edges follow the copper and each ring in `posts`."""
    rings, middle = rings_of(copper), (box[0] + box[2]) / 2
    if halved:
        rings, posts = _cut_at(rings, middle), _cut_at(posts, middle)
    rings = _subdivide(rings, posts, sizes)
    outlines = [*rings, *posts]
    features = shapely.multilinestrings([shapely.linestrings([*ring, ring[0]]) for ring in outlines])
    fixed, required = np.concatenate(outlines), _segments(outlines)
    band, inside, outside = _bands(rings, features, sizes.band_mm)
    points = np.concatenate([fixed, band, _background(features, outlines, box, sizes)])
    on_edges, along = np.arange(len(inside)), _segments(rings)
    wished = []
    for row in (inside, outside):
        kept = np.where(row < 0, -1, row + len(fixed))
        wished += [kept[along], np.column_stack([on_edges, kept])]
    segments = np.concatenate(wished)
    if halved:
        points, numbers = _left_half(points, len(fixed) + len(band), features, box, sizes.band_mm)
        segments, required = np.where(segments < 0, -1, numbers[segments]), numbers[required]
        required, on_edges = required[required.min(axis=1) >= 0], numbers[on_edges][numbers[on_edges] >= 0]
        box = (*box[:2], middle, box[3])
    guides = _unobstructed(points, segments, required, sizes.band_mm)
    triangles = constrained_triangles(points, np.concatenate([required, guides]))
    whole = np.isclose(
        shapely.area(shapely.polygons(points[triangles])).sum(), shapely.box(*box).area, rtol=1e-9, atol=0
    )
    if not whole or not np.isin(keys(required), keys(sides(triangles))).all():
        raise LayoutgenError("the copper could not be meshed: it has a sliver, or a via that breaks its edge")
    # A free point that ended up inside a cavity is dropped. The copper's nodes come first and keep their numbers.
    used, renumbered = np.unique(triangles, return_inverse=True)
    on_mirror, outer = halved & (points[used, 0] == middle), boundary(renumbered)
    return Triangulation(points[used], renumbered, outer[~on_mirror[outer].all(axis=1)], on_edges, on_mirror)


def _cut_at(rings: Sequence[Floats], x_mm: float) -> list[Floats]:
    """With a node wherever they cross the line."""
    if not rings:
        return []
    start, end = np.concatenate(rings)[_segments(rings).T, 0] - x_mm
    crossing = (start * end < 0) & (np.minimum(abs(start), abs(end)) > SAME_MM)
    return _split(rings, start / np.where(crossing, start - end, np.nan))


def _left_half(
    points: Floats, count: int, features: shapely.Geometry, box: Sequence[float], band_mm: float
) -> tuple[Floats, Integers]:
    """The points up to the middle, and each one's new number or −1. The first `count` lie on or beside the `features`.

    The middle gets a node opposite each point that faces it, and the other points make way for it.
    """
    middle, free = (box[0] + box[2]) / 2, np.arange(len(points)) >= count
    room = np.maximum(shapely.distance(features, shapely.points(points)), SAME_MM / 0.35)
    offsets, feet = middle - points[:, 0], np.column_stack([np.full(len(points), middle), points[:, 1]])
    spacing = cKDTree(points).query(points, 2)[0][:, 1]
    on_it = np.abs(offsets) < 0.35 * np.where(free, np.minimum(room, spacing), room)
    on_it &= offsets > -SAME_MM
    points, kept = np.where(on_it[:, None], feet, points), on_it | (offsets > 0)
    facing = kept & ~on_it & (cKDTree(points[kept]).query(feet)[0] > offsets - 1e-6)
    added = [(middle, y) for y in box[1::2] if not (points[on_it, 1] == y).any()]
    for k in np.flatnonzero(facing)[np.argsort(offsets[facing], kind="stable")]:
        if np.abs(np.r_[points[on_it, 1], [y for _, y in added]] - points[k, 1]).min() > max(offsets[k], band_mm):
            added.append(feet[k])
    return np.concatenate([points[kept], np.reshape(added, (-1, 2))]), np.where(kept, np.cumsum(kept) - 1, -1)


def rings_of(copper: shapely.Geometry) -> list[Floats]:
    """The corners of each closed outline, holes included, with the metal on the left."""
    polygons = shapely.get_parts(shapely.orient_polygons(copper))
    return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(polygons)]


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


def _subdivide(rings: list[Floats], posts: Sequence[Floats], sizes: Sizes) -> list[Floats]:
    """Cut edges to size, with nodes facing each other across gaps and strips so that no triangle is obtuse."""
    corners = np.concatenate(rings)
    coarseness = np.concatenate([_coarseness(ring) for ring in rings])
    for post in posts:
        coarseness[cdist(corners, post).min(axis=1) < 1.5 * np.ptp(post[:, 0]) + sizes.corner_mm / 3] = AT_VIA

    def size(at: Floats) -> Floats:
        graded: Floats = np.min(coarseness * sizes.corner_mm + GROWTH * cdist(at, corners), axis=1)
        return np.minimum(graded, sizes.along_mm)

    for _ in range(ROUNDS):
        points = np.concatenate(rings)
        start, end = points[_segments(rings).T]
        shares = _facing_nodes(points, start, end, sizes.band_mm)
        if np.isnan(shares).all():
            length = np.linalg.norm(end - start, axis=1)
            shares = _cuts(length, size(start), size(end), sizes.along_mm)
            if np.isnan(shares).all():
                break
        rings = _split(rings, shares)
    return rings


def _coarseness(ring: Floats) -> Floats:
    along = (np.roll(ring, -1, axis=0) - ring) @ np.array([1, 1j])
    turn = np.degrees(np.angle(along / np.roll(along, 1)))
    return np.where(turn < -30, 1.0, AT_OUTSIDE_CORNER)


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


def _bands(rings: Sequence[Floats], features: shapely.Geometry, band_mm: float) -> tuple[Floats, Integers, Integers]:
    """Points one band either side of each edge node, and which are each node's, or −1 where there is no room.

    Where two bands meet in a gap, they share a row.
    """
    offsets = []
    for ring in rings:
        along = np.roll(ring, -1, axis=0) - ring
        after = along[:, ::-1] * [1, -1] / np.linalg.norm(along, axis=1, keepdims=True)
        before = np.roll(after, 1, axis=0)
        mitre = (before + after) / np.maximum(1 + np.sum(before * after, axis=1, keepdims=True), 0.5)
        offsets.append(band_mm * mitre)
    points = np.concatenate([np.concatenate(rings) + side * np.concatenate(offsets) for side in (-1, 1)])
    keep = shapely.distance(features, shapely.points(points)) > 0.7 * band_mm
    stands_for = np.where(keep, np.arange(len(points)), -1)
    for a, b in sorted(cKDTree(points).query_pairs(0.7 * band_mm)):
        if keep[a] and keep[b]:
            points[a], keep[b], stands_for[b] = (points[a] + points[b]) / 2, False, a
    inside, outside = np.split(np.where(stands_for < 0, -1, (np.cumsum(keep) - 1)[stands_for]), 2)
    return points[keep], inside, outside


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


def _unobstructed(points: Floats, wished: Integers, required: Integers, band_mm: float) -> Integers:
    """Those of the `wished` segments that have both ends, graze no other node and cross no other segment."""
    wished = distinct(wished[(wished.min(axis=1) >= 0) & (wished[:, 0] != wished[:, 1])])
    lines = shapely.linestrings(points[wished])
    near = shapely.STRtree(shapely.points(points)).query(lines, "dwithin", 0.3 * band_mm)[0]
    crossing = shapely.STRtree(shapely.linestrings(points[np.concatenate([wished, required])])).query(lines, "crosses")[
        0
    ]
    clear = np.bincount(near, minlength=len(wished)) == 2
    clear[crossing] = False
    return np.asarray(wished[clear])
