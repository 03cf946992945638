"""GDSII: one flat cell, with a user unit of 1 µm and a database unit of 1 nm."""

import re
import tempfile
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

import gdstk
import shapely

from layoutgen.export.contours import keyholed
from layoutgen.export.file import File
from layoutgen.export.names import single_spaced
from layoutgen.export.order import Order, Titled

TOP_COPPER, BOTTOM_COPPER, HOLES, OUTLINE, PORT_LABELS, UNPLATED = 1, 2, 3, 4, 5, 6
FIRST_INNER_COPPER = 11
UM_PER_MM = 1000
HOLE_SIDES = 128
# The format's own limits.
MOST_POINTS, LONGEST_NAME = 8190, 32
TIMESTAMP = datetime(2000, 1, 1)


def files(order: Order) -> dict[str, File]:
    layout = order.layout
    name = order.stem.replace("-", "_")[:LONGEST_NAME]
    holes, unplated = (
        [shapely.Point(v.x_mm, v.y_mm).buffer(v.drill_mm / 2, HOLE_SIDES // 4) for v in each]
        for each in (layout.vias, layout.holes)
    )
    layers = {TOP_COPPER: layout.copper, BOTTOM_COPPER: [layout.ground], HOLES: holes, OUTLINE: [layout.outline]}
    layers |= {UNPLATED: unplated}
    layers |= {FIRST_INNER_COPPER + number - 1: copper for number, copper in layout.inner_copper.items()}
    cell = gds_cell(name, ((layer, shape) for layer, shapes in layers.items() for shape in shapes))
    for port in layout.ports:
        place = port.x_mm * UM_PER_MM, port.y_mm * UM_PER_MM
        cell.add(gdstk.Label(single_spaced(port.name), place, layer=PORT_LABELS))
    return {"gds": gds_file(f"{order.stem}.gds", library_name(order), cell)}


def library_name(order: Titled) -> str:
    return re.sub(r"\W+", "_", order.stamp)


def gds_cell(name: str, shapes: Iterable[tuple[int, shapely.Polygon]]) -> gdstk.Cell:
    """`shapes` pairs each polygon, in millimetres, with its layer."""
    polygons = (gdstk.Polygon(each, layer).scale(UM_PER_MM) for layer, shape in shapes for each in keyholed(shape))
    return gdstk.Cell(name).add(*polygons)


def gds_file(path: str, name: str, *cells: gdstk.Cell) -> File:
    library = gdstk.Library(name, unit=1e-6, precision=1e-9).add(*cells)
    # gdstk writes only to a named file.
    with tempfile.TemporaryDirectory() as folder:
        written = Path(folder, "layout.gds")
        library.write_gds(written, MOST_POINTS, TIMESTAMP)
        return File(path, written.read_bytes())
