"""Gerber apertures as polygons about their origin, after the Gerber Layer Format Specification.

gerbonara parses them and works out a macro's arithmetic. Its own shapes misplace rotated rectangles and polygons,
and fail on thermals, so the shapes are drawn here.
"""

from dataclasses import fields
from typing import Any

import numpy as np
from shapely import Geometry, LineString, Polygon, affinity

from layoutgen.artwork.shapes import disc, painted, rectangle, regular, swept

_MOST_SIDES = 12


def aperture_shape(aperture: Any, unit_mm: float) -> Geometry:
    match type(aperture).__name__:
        case "CircleAperture":
            shape = disc(aperture.diameter * unit_mm)
        case "RectangleAperture":
            shape = rectangle(aperture.w * unit_mm, aperture.h * unit_mm)
        case "ObroundAperture":
            narrow = min(aperture.w, aperture.h)
            x, y = (aperture.w - narrow) * unit_mm / 2, (aperture.h - narrow) * unit_mm / 2
            shape = swept(disc(narrow * unit_mm), (-x, -y), (x, y))
        case "PolygonAperture":
            shape = _polygon(aperture.diameter * unit_mm, aperture.n_vertices, aperture.rotation)
        case "ApertureMacroInstance":
            arguments = dict(enumerate(aperture.parameters, start=1))
            return painted(_primitive(primitive, arguments, unit_mm) for primitive in aperture.macro.primitives)
        case _:
            raise ValueError("it draws before it selects an aperture")
    return shape.difference(disc(aperture.hole_dia * unit_mm)) if aperture.hole_dia else shape


def _primitive(part: Any, arguments: dict[int, float], unit_mm: float) -> tuple[Geometry, bool]:
    def number(expression: Any) -> float:
        return float(expression.calculate(arguments, part.unit))

    def mm(*expressions: Any) -> list[float]:
        return [number(expression) * unit_mm for expression in expressions]

    match type(part).__name__:
        case "Circle":
            shape = affinity.translate(disc(*mm(part.diameter)), *mm(part.x, part.y))
        case "CenterLine":
            shape = affinity.translate(rectangle(*mm(part.width, part.height)), *mm(part.x, part.y))
        case "VectorLine":
            line = LineString([mm(part.start_x, part.start_y), mm(part.end_x, part.end_y)])
            shape = line.buffer(mm(part.width)[0] / 2, cap_style="flat")
        case "Outline":
            shape = Polygon(np.reshape(mm(*part.coords), (-1, 2)))
        case "Polygon":
            shape = affinity.translate(_polygon(mm(part.diameter)[0], number(part.n_vertices)), *mm(part.x, part.y))
        case "Thermal":
            # A thermal has no exposure. gerbonara gives it one, which puts each value under the wrong name.
            *sizes, degrees = (getattr(part, field.name) for field in fields(part)[1:7])
            x, y, outer, inner, gap = mm(*sizes)
            ring = disc(outer) - disc(inner) - rectangle(2 * outer, gap) - rectangle(gap, 2 * outer)
            return affinity.rotate(affinity.translate(ring, x, y), number(degrees), origin=(0, 0)), True
        case other:
            raise ValueError(f"the {other.lower()} macro primitive is not supported")
    return affinity.rotate(shape, number(part.rotation), origin=(0, 0)), number(part.exposure) != 0


def _polygon(diameter_mm: float, sides: float, degrees: float = 0) -> Polygon:
    if not 3 <= sides <= _MOST_SIDES:
        raise ValueError(f"a polygon aperture has {sides:g} sides, and the format allows 3 to {_MOST_SIDES}")
    return regular(diameter_mm, int(sides), degrees)
