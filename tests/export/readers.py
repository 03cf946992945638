"""Gerber and drill files as gerbonara reads them."""

import shapely
from gerbonara import ExcellonFile, GerberFile
from gerbonara import graphic_primitives as drawn
from gerbonara.utils import MM
from shapely import affinity


def shape_of(primitive):
    match primitive:
        case drawn.Circle(x=x, y=y, r=r):
            return shapely.Point(x, y).buffer(r, 64)
        case drawn.Line():
            return shapely.LineString([(primitive.x1, primitive.y1), (primitive.x2, primitive.y2)])
        case drawn.Rectangle(x=x, y=y, w=w, h=h):
            upright = shapely.box(x - w / 2, y - h / 2, x + w / 2, y + h / 2)
            return affinity.rotate(upright, primitive.rotation, use_radians=True)
    return shapely.Polygon(primitive.outline).buffer(0)


def gerber_shapes(text):
    """Flashes and regions as polygons, and draws as their centre lines."""
    primitives = [p for item in GerberFile.from_string(text).objects for p in item.to_primitives(MM)]
    assert all(p.polarity_dark for p in primitives)
    return [shape_of(p) for p in primitives]


def holes(text):
    hits = [hit.converted(MM) for hit in ExcellonFile.from_string(text).drills()]
    return sorted((round(hit.x, 6), round(hit.y, 6), hit.tool.equivalent_width(MM)) for hit in hits)


def vias(layout):
    return sorted((via.x_mm, via.y_mm, via.drill_mm) for via in layout.vias)
