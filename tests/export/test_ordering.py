"""Boards as a fab gets them: every copper layer, the order form, and connectors that fit."""

import csv
import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import ezdxf
import klayout.db as kdb
import pytest
import shapely
from export.boards import LAYOUTS, assert_same, write
from export.readers import gerber_shapes
from gerbonara import LayerStack
from stackups import laminate

from layoutgen.export import gerber, notes, parts_list
from layoutgen.export.fabrication import fabrication_files
from layoutgen.export.order import Order
from layoutgen.export.plot import plot_of
from layoutgen.inputs.process import built_in_processes, load_process


def order_on(name, line_mm=None, **changes):
    process, layout = replace(load_process(name, Path()), **changes), LAYOUTS["routed with launches"]
    ports = tuple(replace(port, width_mm=line_mm or port.width_mm) for port in layout.ports)
    return Order("part", (), replace(layout, stackup=process.stackup, ports=ports), process)


def notes_of(order):
    return notes.files(order)["fabrication_notes"].content.decode()


@pytest.fixture(scope="module")
def four(tmp_path_factory):
    order = order_on("jlcpcb-4layer-7628")
    return order.layout, write(fabrication_files(order.layout, order.process, "part"), tmp_path_factory.mktemp("four"))


@pytest.mark.filterwarnings("ignore:Layer mapping")
def test_a_reader_finds_four_copper_layers_with_ground_on_the_lower_three(four):
    layout, paths = four
    read = [layer.original_path for _, layer in LayerStack.open(paths["top_copper"].parent).copper_layers]
    assert read == [paths[key] for key in ("top_copper", "ground_copper", "inner_copper_2", "bottom_copper")]
    for path, function in zip(read[1:], ("L2,Inr", "L3,Inr", "L4,Bot"), strict=True):
        assert f"%TF.FileFunction,Copper,{function}*%" in path.read_text()
        assert_same(gerber_shapes(path.read_text()), [layout.ground])
    assert "TF.FileFunction,Plated,1,4,PTH" in paths["drill"].read_text()


def test_the_job_file_and_the_zip_hold_every_layer_once(four):
    job = json.loads(four[1]["gerber_job"].read_text())
    listed = [entry["Path"] for entry in job["FilesAttributes"]]
    with zipfile.ZipFile(four[1]["gerber_zip"]) as archive:
        assert sorted(archive.namelist()) == sorted(
            [*listed, "part-job.gbrjob", "part-netlist.ipc", "fabrication-notes.txt"]
        )
    assert {"part-In1_Cu.gbr", "part-In2_Cu.gbr"} < set(listed)
    thicknesses = [layer["Thickness"] for layer in job["MaterialStackup"][:-1]]
    assert thicknesses == [0.035, 0.2104, 0.0152, 1.065, 0.0152, 0.2104, 0.035]
    assert (job["GeneralSpecs"]["LayerNumber"], job["GeneralSpecs"]["BoardThickness"]) == (4, 1.5862)


def test_the_drawings_hold_the_inner_planes(four):
    layout, paths = four
    gds = kdb.Layout()
    gds.read(str(paths["gds"]))
    for number in (1, 2):
        drawn = kdb.Region(gds.top_cell().begin_shapes_rec(gds.layer(10 + number, 0)))
        assert drawn.area() / 1e12 == pytest.approx(layout.ground.area)
        (line,) = ezdxf.readfile(paths["dxf"]).query(f'LWPOLYLINE[layer=="INNER_COPPER_{number}"]')
        assert_same([shapely.Polygon(line.get_points("xy"))], [layout.ground])


def test_two_layers_name_no_ground_copper():
    assert "ground_copper" not in gerber.files(plot_of(order_on("jlcpcb-fr4-1.6mm")))


@pytest.mark.parametrize("name", built_in_processes("microstrip"))
def test_the_notes_give_each_choice_of_the_order_form(name):
    order = order_on(name)
    text, size = notes_of(order), "{:g} x {:g} mm".format(*order.layout.size_mm)
    form = text.split("order form")[1].split("\n\n")[0]
    assert size in form and order.process.finish in form and "{" not in text
    assert all(f"\n- {field}: " in form for field, _ in order.process.order)
    assert all(warning in text for warning in order.process.warnings)


def test_a_users_choice_stays_text():
    assert "- {0}: {size.x} {}" in notes_of(order_on("fr4-0.8mm", order=(("{0}", "{size.x} {}"),)))


@pytest.mark.parametrize(
    ("name", "line_mm", "number", "doubt"),
    [
        ("jlcpcb-fr4-1.6mm", 2.8, "142-0701-851", None),
        ("jlcpcb-fr4-0.8mm", 1.3, "142-0701-881", None),
        ("ro4350b-0.762mm", 1.6, "142-0701-881", None),
        ("ro4350b-0.508mm", 1.1, "142-0701-881", "leaves 0.36 mm"),
        ("jlcpcb-4layer-7628", 0.36, "142-0701-851", "overhangs the 0.36 mm line"),
        ("oshpark-4layer", 0.4, "142-0701-851", "overhangs the 0.4 mm line"),
    ],
)
def test_the_parts_list_names_a_connector_and_the_notes_say_where_it_fits_badly(name, line_mm, number, doubt):
    rows = csv.DictReader(io.StringIO(parts_list.files(order_on(name))["parts_list"].content.decode()))
    assert {row["Part number"] for row in rows} == {number}
    order = order_on(name, line_mm)
    cautions = notes.cautions(order.layout, order.process)
    assert [doubt in each and each in notes_of(order) for each in cautions] == [True] * bool(doubt)


def test_no_connector_is_named_for_a_board_too_thick_for_all():
    order = order_on("jlcpcb-fr4-1.6mm", stackup=laminate(2.0, 4.5, 0.02))
    assert "No listed SMA connector fits this 2.07 mm board" in notes_of(order)
    assert "142-" not in notes_of(order) + parts_list.files(order)["parts_list"].content.decode()
    assert notes.cautions(replace(order.layout, launches=()), order.process) == []


def test_each_leg_of_the_connector_lies_on_bare_copper_above_and_below(four):
    """By Cinch's drawing, the legs are 1.02 mm wide, flush with a 9.52 mm body, and 4.75 mm long."""
    layout, paths = four
    drawn = {
        key: shapely.union_all(gerber_shapes(paths[key].read_text()))
        for key in paths
        if key.startswith(("top_", "bottom_")) and key != "bottom_legend"
    }
    for port in layout.ports:
        across = 1j * (out := {"+x": 1, "-x": -1, "+y": 1j, "-y": -1j}[port.facing])
        edge = complex(port.x_mm, port.y_mm) + 0.3 * out
        for side in (-1, 1):
            corners = [edge - depth * out + side * mm * across for depth, mm in ((0.301, 3.74), (4.75, 4.76))]
            leg = shapely.MultiPoint([(each.real, each.imag) for each in corners]).envelope
            assert all(shape.contains(leg) for shape in drawn.values()) and len(drawn) == 4
