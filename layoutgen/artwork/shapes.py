"""Polygons for the circles, arcs, strokes and outlines that fabrication files describe."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon, STRtree

from layoutgen.arrays import Floats
from layoutgen.artwork.board import filled
from layoutgen.errors import InputError

MOST_VERTICES = 2_000_000
FARTHEST_MM = 10_000
# How far a polygon's side may cut inside its arc: well within the rule check's allowance for rounding.
_SAGITTA_MM = 0.0005
# Drawn outlines often miss their own ends by a few micrometres.
_JOIN_MM = 0.02

XY = tuple[float, float]


def quarter_sides(radius_mm: float) -> int:
    """Sides to a quarter circle. The count is even, so that lines at 45 degrees keep their exact width."""
    if not abs(radius_mm) < FARTHEST_MM:
        raise ValueError(f"a radius of {radius_mm:g} mm")
    return 2 * math.ceil(math.pi / 8 / math.acos(1 - _SAGITTA_MM / max(radius_mm, 0.005)))


def regular(diameter_mm: float, sides: int, degrees: float = 0) -> Polygon:
    angles = math.radians(degrees) + np.arange(sides) * math.tau / sides
    return Polygon(diameter_mm / 2 * np.column_stack([np.cos(angles), np.sin(angles)]))


def disc(diameter_mm: float) -> Polygon:
    return regular(diameter_mm, 4 * quarter_sides(diameter_mm / 2)) if diameter_mm > 0 else Polygon()


def rectangle(width_mm: float, height_mm: float) -> Polygon:
    return shapely.box(-width_mm / 2, -height_mm / 2, width_mm / 2, height_mm / 2)


def arc(start: XY, end: XY, centre: XY, clockwise: bool) -> Floats:
    """Points from start to end: a whole circle if they coincide. Rounding may leave them at unequal radii."""
    first, last = complex(*start) - complex(*centre), complex(*end) - complex(*centre)
    sense = -1 if clockwise else 1
    sweep = (sense * np.angle(last * first.conjugate())) % math.tau if start != end else math.tau
    steps = np.linspace(0, 1, 2 + int(sweep / (math.pi / 2) * quarter_sides(abs(first))))
    turned = (abs(first) + (abs(last) - abs(first)) * steps) * np.exp(1j * (np.angle(first) + sense * sweep * steps))
    points: Floats = np.column_stack([turned.real, turned.imag]) + centre
    points[0], points[-1] = start, end
    return points


def swept(pen: Geometry, start: XY, end: XY) -> Geometry:
    """What a convex pen covers along a straight line."""
    corners = shapely.get_coordinates(pen)
    return shapely.linestrings(np.vstack([corners + start, corners + end])).convex_hull if len(corners) else pen


def painted(coats: Iterable[tuple[Geometry, bool]]) -> Geometry:
    """Shapes laid down in order: a dark one adds, and a clear one erases what is under it."""
    image = Polygon()
    for dark, run in groupby(coats, key=lambda coat: coat[1]):
        # Rounding to 1 nm makes shapes that abut in the file abut in floating point too.
        shapes = shapely.transform(np.array([shape for shape, _ in run], dtype=object), lambda xy: xy.round(6))
        coat = shapely.union_all(filled(shapes))
        image = image.union(coat) if dark else image.difference(coat)
    return image


def enclosed(paths: Sequence[Floats], source: str) -> Geometry:
    """The area within an outline drawn as lines in any order. A loop inside another is a cut-out."""
    ends = np.array([path[[0, -1]] for path in paths]).reshape(-1, 2)
    points = shapely.points(ends)
    loose = np.flatnonzero(np.bincount(STRtree(points).query(points)[0]) == 1)
    one, other = STRtree(points[loose]).query(points[loose], "dwithin", _JOIN_MM)
    joints = [LineString(ends[loose[[a, b]]]) for a, b in zip(one, other, strict=True) if a < b]
    area = shapely.build_area(shapely.union_all([*map(LineString, paths), *joints]))
    alone = loose[np.bincount(one, minlength=len(loose)) == 1]
    # Stray lines within a closed outline do no harm. Lines outside it mean that only a cut-out has closed.
    astray = alone[~shapely.dwithin(area.envelope, points[alone], _JOIN_MM)]
    if area.is_empty or len(astray):
        x, y = ends[astray[0] if len(astray) else 0]
        raise InputError(f"{source}: the outline is open at ({x:.3f}, {y:.3f}) mm; draw it as a closed loop")
    return area


def check_extent(shapes: Sequence[Geometry], source: str) -> None:
    if not (np.abs(shapely.get_coordinates(shapes)) < FARTHEST_MM).all():
        raise InputError(f"{source}: it draws over {FARTHEST_MM // 1000} m from its origin; check its unit and format")


def too_large(source: str) -> InputError:
    return InputError(f"{source}: it draws over {MOST_VERTICES:,} vertices, which is the limit; check one board alone")
