"""Delaunay triangles through given points, made to include given segments."""

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from layoutgen.arrays import Floats, Integers


def constrained_triangles(points: Floats, segments: Integers) -> Integers:
    """Anticlockwise triangles. Sides that cross a segment are removed, and the cavities triangulated again."""
    segments = distinct(segments)
    others = distinct(sides(Delaunay(points).simplices.astype(np.int64)))
    others = others[~np.isin(keys(others), keys(segments))]
    lines = shapely.linestrings(points[others])
    crossed = shapely.STRtree(lines).query(shapely.linestrings(points[segments]), "crosses")[1]
    network = np.concatenate([np.delete(lines, crossed), shapely.linestrings(points[segments])])
    faces = shapely.get_parts(shapely.constrained_delaunay_triangles(shapely.get_parts(shapely.polygonize(network))))
    corners = shapely.get_coordinates(shapely.orient_polygons(faces)).reshape(-1, 4, 2)[:, :3]
    return np.asarray(cKDTree(points).query(corners)[1], dtype=np.int64)


def sides(triangles: Integers) -> Integers:
    """Every triangle's three sides as pairs of nodes."""
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def keys(pairs: Integers) -> Integers:
    """One number for each pair of nodes, whichever way round it is."""
    numbers: Integers = pairs.min(axis=1) * 2**31 + pairs.max(axis=1)
    return numbers


def distinct(pairs: Integers) -> Integers:
    return pairs[np.unique(keys(pairs), return_index=True)[1]]


def boundary(triangles: Integers) -> Integers:
    """The sides that belong to one triangle only."""
    every = sides(triangles)
    _, first, count = np.unique(keys(every), return_index=True, return_counts=True)
    return np.asarray(every[first[count == 1]])
