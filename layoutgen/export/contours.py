"""Polygons as the lists of points that file formats take."""

import gdstk
from shapely import LinearRing, Polygon

Point = tuple[float, float]
NANOMETRE = 1e-6


def corners(ring: LinearRing) -> list[Point]:
    """The ring's points, without the first one repeated at the end."""
    return [(x, y) for x, y in ring.coords[:-1]]


def rings(polygon: Polygon) -> list[list[Point]]:
    """The outer edge, then the edge of each hole."""
    return [corners(ring) for ring in (polygon.exterior, *polygon.interiors)]


def keyholed(*polygons: Polygon) -> list[list[Point]]:
    """Contours that fill the polygons, each hole joined to the outside by a level slit of no width.

    Gerber, GDS and KiCad would all fill a hole that was given as a contour of its own.
    """
    contours = []
    for polygon in polygons:
        outer, *holes = rings(polygon)
        if holes:
            cut = gdstk.boolean(gdstk.Polygon(outer), [gdstk.Polygon(hole) for hole in holes], "not", NANOMETRE)
            contours += [[(float(x), float(y)) for x, y in part.points] for part in cut]
        else:
            contours.append(outer)
    return contours
