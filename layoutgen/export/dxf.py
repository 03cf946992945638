"""DXF R2010 in millimetres: closed polylines for copper and outline, circles for holes."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from layoutgen.export.contours import rings
from layoutgen.export.file import File
from layoutgen.export.names import single_spaced
from layoutgen.export.order import Order

# AutoCAD's colour numbers.
COLOURS = {"TOP_COPPER": 1, "BOTTOM_COPPER": 5, "HOLES": 3, "OUTLINE": 7, "PORTS": 6}
INNER_COLOUR = 4
MILLIMETRES = 4
LABEL_MM = 1.0
LONGEST_PROPERTY = 255


def files(order: Order) -> dict[str, File]:
    from ezdxf.filemanagement import new

    layout = order.layout
    with undated():
        drawing = new("R2010", units=MILLIMETRES)
        drawing.header.custom_vars.append("Title", order.title[:LONGEST_PROPERTY])
        inner = {f"INNER_COPPER_{number}": copper for number, copper in layout.inner_copper.items()}
        for layer, colour in (
            COLOURS | dict.fromkeys([*inner, *["UNPLATED"] * bool(layout.holes)], INNER_COLOUR)
        ).items():
            drawing.layers.add(layer, color=colour)
        space = drawing.modelspace()
        layers = {"OUTLINE": [layout.outline], "BOTTOM_COPPER": [layout.ground], **inner, "TOP_COPPER": layout.copper}
        for layer, polygons in layers.items():
            for polygon in polygons:
                for ring in rings(polygon):
                    space.add_lwpolyline(ring, close=True, dxfattribs={"layer": layer})
        for layer, holes in (("HOLES", layout.vias), ("UNPLATED", layout.holes)):
            for via in holes:
                space.add_circle((via.x_mm, via.y_mm), via.drill_mm / 2, {"layer": layer})
        for port in layout.ports:
            place = {"layer": "PORTS", "insert": (port.x_mm, port.y_mm)}
            space.add_text(literal(port.name), height=LABEL_MM, dxfattribs=place)
        drawing.set_modelspace_vport(1.1 * max(layout.size_mm), layout.outline.centroid.coords[0])
        return {"dxf": File(f"{order.stem}.dxf", dxf_bytes(drawing))}


def dxf_bytes(drawing: Any) -> bytes:
    # Left to itself, ezdxf lists these in the order of a set, which changes from run to run.
    for kind in sorted(drawing.entitydb.dxf_types_in_use()):
        drawing.classes.add_class(kind)
    text = io.StringIO()
    drawing.write(text)
    return text.getvalue().encode()


def literal(text: str) -> str:
    """In DXF text `^` and `%%` start control codes; `^ ` and `%%%` stand for the characters themselves."""
    return re.sub("%%+", lambda run: "%%%" * len(run[0]), single_spaced(text).replace("^", "^ "))


@contextmanager
def undated() -> Iterator[None]:
    """Have ezdxf write a fixed date and GUID. Its only switch for that is global, so put it back."""
    from ezdxf._options import options

    before = options.write_fixed_meta_data_for_testing
    options.write_fixed_meta_data_for_testing = True
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = before
