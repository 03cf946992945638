"""The Gerber set, read back by gerbonara and drawn by gerbv."""

import io
import json
import re
import shutil
import subprocess
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import shapely
from export.boards import LAYOUTS, PROCESS, assert_same, write
from export.readers import gerber_shapes, holes, vias
from gerbonara import GerberFile, LayerStack
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread

from layoutgen.export import gerber
from layoutgen.export.fabrication import fabrication_files
from layoutgen.export.order import Order
from layoutgen.export.plot import plot_of

every_layout = pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)


def texts(layout):
    files = fabrication_files(layout, PROCESS, "part")
    return {key: file.content.decode() for key, file in files.items() if file.path.startswith("gerber/")}


@every_layout
def test_layers_and_holes_are_the_layouts(layout):
    files = texts(layout)
    assert_same(gerber_shapes(files["top_copper"]), layout.copper, within_mm=1e-9)
    assert_same(gerber_shapes(files["bottom_copper"]), [layout.ground], within_mm=1e-9)
    assert_same(shapely.polygonize(gerber_shapes(files["outline"])), [layout.outline])
    assert ("top_paste" in files) == bool(layout.parts)
    if not layout.parts:
        assert_same(gerber_shapes(files["top_mask"]), [layout.outline])
    assert (holes(files["drill"]) if "drill" in files else []) == vias(layout)


def test_top_mask_rings_each_pad_and_paste_stays_on_the_pads():
    layout = LAYOUTS["carrier"]
    opened, paste = (shapely.union_all(gerber_shapes(texts(layout)[key])) for key in ("top_mask", "top_paste"))
    pads = [pad for part in layout.parts for pad in part.pads]
    assert all(opened.contains(pad) and 0.4 < (paste & pad).area / pad.area < 1.001 for pad in pads)
    assert (paste - shapely.union_all(pads)).area < 1e-4
    islands = [piece for piece in shapely.get_parts(opened) if any(piece.intersects(pad) for pad in pads)]
    assert sum(piece.area for piece in islands) < 1.6 * sum(pad.area for pad in pads)
    assert opened.area > 0.95 * layout.outline.area


def test_bottom_mask_opens_where_something_is_soldered_or_drilled():
    layout = LAYOUTS["launched"]
    opened = shapely.union_all(gerber_shapes(texts(layout)["bottom_mask"]))
    assert all(opened.buffer(1e-6).contains(pad) for launch in layout.launches for pad in launch.ground_pads)
    assert all(opened.contains(shapely.Point(x, y).buffer(drill / 2)) for x, y, drill in vias(layout))
    assert opened.contains(shapely.Point(-13.9, -13))  # Under the port with no connector.
    assert opened.area < 0.1 * layout.ground.area


def test_attributes_name_each_layer():
    files = texts(LAYOUTS["carrier"])
    attributes = {
        key: GerberFile.from_string(files[key]).file_attrs
        for key in files.keys() - {"drill", "gerber_job", "ipc_netlist"}
    }
    assert attributes["top_copper"][".FileFunction"] == ("Copper", "L1", "Top")
    assert attributes["bottom_copper"][".FileFunction"] == ("Copper", "L2", "Bot")
    assert attributes["outline"][".FileFunction"] == ("Profile", "NP")
    assert {key for key in attributes if attributes[key][".FilePolarity"] == ("Negative",)} == {
        "top_mask",
        "bottom_mask",
    }


@given(
    st.lists(st.tuples(st.integers(-8, 8), st.integers(-8, 8), st.booleans()), min_size=1, max_size=12),
    st.integers(-99_999, 99_999),
)
def test_any_holes_survive(cuts, shift_um):
    """Squares and diamonds on a coarse grid, so that slits meet corners, slopes and each other."""
    shapes = [shapely.Point(x, y).buffer(0.75, 1, cap_style="square" if s else "round") for x, y, s in cuts]
    cut = shapely.box(-10, -10, 10, 10) - shapely.union_all(shapes)
    copper = shapely.get_parts(shapely.set_precision(shapely.transform(cut, lambda xy: xy + shift_um / 1000), 0.001))
    order = Order("part", (), replace(LAYOUTS["ring"], copper=tuple(copper), ports=()), PROCESS)
    assert_same(gerber_shapes(gerber.files(plot_of(order))["top_copper"].content.decode()), copper)


@every_layout
def test_zip_holds_the_set_that_the_job_file_lists(layout):
    files = fabrication_files(layout, PROCESS, "part")
    job = json.loads(files["gerber_job"].content)
    with zipfile.ZipFile(io.BytesIO(files["gerber_zip"].content)) as archive:
        packed = {name: archive.read(name) for name in archive.namelist()}
    listed = {entry["Path"] for entry in job["FilesAttributes"]}
    assert set(packed) == listed | {"part-job.gbrjob", "part-netlist.ipc", "fabrication-notes.txt"}
    assert packed.items() <= {file.path.split("/")[-1]: file.content for file in files.values()}.items()
    assert job["GeneralSpecs"]["Size"] == pytest.approx(dict(zip("XY", layout.size_mm, strict=True)), abs=1e-6)
    assert job["GeneralSpecs"]["BoardThickness"] == 0.883


@pytest.mark.filterwarnings("ignore:Layer mapping")
def test_a_reader_tells_the_layers_apart_by_name(tmp_path):
    paths = write(fabrication_files(LAYOUTS["pair"], PROCESS, "part"), tmp_path)
    stack = LayerStack.open(tmp_path / "gerber")
    assert stack["top", "copper"].original_path == paths["top_copper"]
    assert stack["bottom", "mask"].original_path == paths["bottom_mask"]
    assert stack["mechanical", "outline"].original_path == paths["outline"]


@pytest.mark.skipif(not shutil.which("gerbv"), reason="gerbv is not installed")
@pytest.mark.parametrize(("name", "key"), [("launched", "top_copper"), ("ring", "top_copper"), ("launched", "drill")])
def test_gerbv_draws_the_same_picture(name, key, tmp_path):
    layout, picture, pixel_mm = LAYOUTS[name], tmp_path / "layer.png", 0.05
    path = write(fabrication_files(layout, PROCESS, "part"), tmp_path)[key]
    view = ["--dpi=508", "--border=0", "--origin=-1x-1", "--window_inch=2x2", "--foreground=#FFFFFFFF"]
    run = subprocess.run(["gerbv", "-x", "png", "-o", picture, *view, path], capture_output=True, text=True, check=True)
    # gerbv 2.9 does not know X2's attributes, and says so.
    assert not [line for line in run.stderr.splitlines() if line and not re.search("found %T[FADO]%", line)]
    lit = imread(picture)[::-1, :, 0] > 0.5
    x, y = np.meshgrid(*((np.arange(count) + 0.5) * pixel_mm - 25.4 for count in lit.shape[::-1]))
    drilled = [shapely.Point(x, y).buffer(drill / 2) for x, y, drill in vias(layout)]
    wanted = shapely.union_all(drilled if key == "drill" else layout.copper)
    assert lit[shapely.contains_xy(wanted.buffer(-2 * pixel_mm), x, y)].min()
    assert not lit[~shapely.contains_xy(wanted.buffer(2 * pixel_mm), x, y)].any()
