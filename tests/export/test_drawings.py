"""GDS read back by KLayout, and DXF by ezdxf's auditor and by KLayout."""

import io
from functools import reduce

import klayout.db as kdb
import pytest
import shapely
from export.boards import AWKWARD, LAYOUTS, PROCESS, assert_same, write
from export.readers import vias
from ezdxf import recover

from layoutgen.export.fabrication import fabrication_files
from layoutgen.export.names import single_spaced

every_layout = pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)


def polygons(drawing, layer, mm_per_unit):
    def ring(points):
        return [(point.x * mm_per_unit, point.y * mm_per_unit) for point in points]

    merged = kdb.Region(drawing.top_cell().begin_shapes_rec(layer)).merged()
    return [
        shapely.Polygon(ring(p.each_point_hull()), [ring(p.each_point_hole(k)) for k in range(p.holes())])
        for p in merged.each()
    ]


@every_layout
def test_gds_is_the_layout(layout, tmp_path):
    gds = kdb.Layout()
    gds.read(str(write(fabrication_files(layout, PROCESS, AWKWARD), tmp_path)["gds"]))
    assert gds.dbu == pytest.approx(0.001)
    assert float(gds.meta_info_value("dbuu")) == pytest.approx(0.001)  # So the user unit is 1 µm.
    for layer, wanted in {1: layout.copper, 2: [layout.ground], 4: [layout.outline]}.items():
        assert_same(polygons(gds, gds.layer(layer, 0), 1e-6), wanted)
    holes = [(*p.centroid.coords[0], p.length / 3.14159) for p in polygons(gds, gds.layer(3, 0), 1e-6)]
    assert sorted(tuple(round(value, 3) for value in hole) for hole in holes) == vias(layout)
    labels = {s.text.string: (s.text.x / 1e6, s.text.y / 1e6) for s in gds.top_cell().shapes(gds.layer(5, 0)).each()}
    assert labels == {port.name: (port.x_mm, port.y_mm) for port in layout.ports}


@every_layout
def test_dxf_is_the_layout(layout):
    drawing, auditor = recover.read(io.BytesIO(fabrication_files(layout, PROCESS, AWKWARD)["dxf"].content))
    assert not auditor.has_errors and not auditor.has_fixes
    assert drawing.header["$INSUNITS"] == 4  # Millimetres.
    assert drawing.header.custom_vars.get("Title") == single_spaced(AWKWARD)
    space = drawing.modelspace()
    for layer, wanted in {
        "TOP_COPPER": layout.copper,
        "BOTTOM_COPPER": [layout.ground],
        "OUTLINE": [layout.outline],
    }.items():
        lines = space.query(f'LWPOLYLINE[layer=="{layer}"]')
        assert all(line.closed for line in lines)
        assert_same(
            [reduce(shapely.symmetric_difference, (shapely.Polygon(k.get_points("xy")) for k in lines))], wanted
        )
    assert sorted((c.dxf.center.x, c.dxf.center.y, 2 * c.dxf.radius) for c in space.query("CIRCLE")) == vias(layout)
    assert [text.plain_text() for text in space.query("TEXT")] == [port.name for port in layout.ports]


def test_a_second_program_reads_the_dxf(tmp_path):
    options, drawing = kdb.LoadLayoutOptions(), kdb.Layout()
    options.dxf_unit, options.dxf_polyline_mode = 1000, 2  # Micrometres a unit; closed polylines are polygons.
    drawing.read(str(write(fabrication_files(LAYOUTS["launched"], PROCESS, "part"), tmp_path)["dxf"]), options)
    assert_same(polygons(drawing, drawing.find_layer("TOP_COPPER"), drawing.dbu / 1000), LAYOUTS["launched"].copper)
