"""A chip's files, read back by other programs."""

import csv
import io
from dataclasses import replace
from functools import cache

import klayout.db as db
import pytest
import shapely
from chips import CHIP, LTCC, carrier
from export.boards import AWKWARD, assert_same, write
from export.readers import gerber_shapes, holes
from netgen import occ

from layoutgen import check_rules
from layoutgen.artwork.gds import flattened
from layoutgen.artwork.tapes import tapes_in
from layoutgen.errors import InputError
from layoutgen.export.chip.files import chip_files

GROWTH = 1 / 0.87
pytestmark = pytest.mark.filterwarnings("ignore::SyntaxWarning")


@cache
def files():
    cell, dimensions = carrier()
    return chip_files(CHIP, LTCC, replace(cell.shape(dimensions).parts[-1], value=AWKWARD), ["$\\draft$"])


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    return write(files(), tmp_path_factory.mktemp("chip"))


def regions(path):
    layout = db.Layout()
    layout.read(str(path))
    found = {layout.get_info(k).layer: db.Region(layout.top_cell().begin_shapes_rec(k)) for k in layout.layer_indexes()}
    return layout, {layer: region.merged() for layer, region in found.items()}


def test_every_file_stays_in_its_folder_and_says_which_size_it_is():
    for file in files().values():
        assert file.path.startswith("chip/")
        assert ".." not in file.path
        if file.path.endswith((".gds", ".gbr", ".drl")):
            assert ("green" in file.path.split("/")[-1]) != ("fired" in file.path)


def test_klayout_finds_each_level_on_the_layer_that_the_map_names(paths):
    _, fired = regions(paths["gds"])
    rows = [row for row in csv.DictReader(io.StringIO(paths["layer_map"].read_text())) if "panel" not in row["Holds"]]
    assert {int(row["Tape"]) for row in rows[1:]} == set(range(1, 12))
    rows = [row for row in rows if not row["Holds"].startswith("no vias")]
    assert {int(row["GDS layer"]) for row in rows} == set(fired)
    assert (fired[4].bbox().width(), fired[4].bbox().height()) == (3_200_000, 2_500_000)
    for row in rows:
        region, (kind, *rest) = fired[int(row["GDS layer"])], row["Holds"].replace(",", "").split()
        assert any(file.path.endswith(row["File ends in"]) for file in files().values())
        if kind == "metal":
            assert region.area() / 1e12 == pytest.approx(sum(piece.area for piece in CHIP.metals[int(rest[0])]))
            assert region.width_check(100_000).is_empty()
            assert region.space_check(100_000).is_empty()
        if kind == "vias":
            assert region.count() == sum(via.tape == int(rest[0]) for via in CHIP.vias)
            for metal in (int(row["GDS layer"]) + way for way in (-1, 1)):
                assert (region.sized(24_000) - fired[metal]).is_empty()


def test_the_green_files_shrink_to_the_fired_chip(paths):
    assert regions(paths["green_gds"])[1][4].bbox().width() == pytest.approx(3.2e6 * GROWTH, abs=200)
    for level, metal in enumerate(CHIP.metals):
        if metal:
            key = f"green_tape{level:02}_metal" if level else "green_tape01_terminals"
            assert_same(gerber_shapes(paths[key].read_text()), shapely.transform(metal, lambda xy: xy * GROWTH), 1e-4)
        if vias := sorted((via.x_mm, via.y_mm, via.diameter_mm) for via in CHIP.vias if via.tape == level):
            punched = sorted(holes(paths[f"green_tape{level:02}_punch"].read_text()))
            assert [[mm / GROWTH for mm in hole] for hole in punched] == [pytest.approx(via, abs=2e-4) for via in vias]


def test_the_panel_holds_its_chips_and_marks_alike_in_gds_and_gerber(paths):
    layout, panel = regions(paths["green_panel_gds"])
    (array,) = layout.top_cell().each_inst()
    assert array.size() == 16 * 20
    label = panel[10].count() - 3 * array.size() - 3 - 2 * (17 + 21)
    assert 10 < label < 60, "the rest are the letters of the screen's label"
    assert (panel[10] - panel[4]).is_empty()
    printed = shapely.union_all(gerber_shapes(paths["green_panel_tape01_terminals"].read_text()))
    assert printed.area == pytest.approx(panel[10].area() / 1e12, rel=1e-3)
    assert len(holes(paths["green_panel_tape01_punch"].read_text())) == panel[11].count() == 4 * array.size()
    assert len(holes(paths["green_panel_alignment"].read_text())) == panel[5].count() == 3
    assert "green_panel_tape11_punch" not in paths


def test_the_fired_gds_reads_back_and_the_green_is_refused(paths):
    read = tapes_in(flattened(paths["gds"]))
    assert sorted(map(repr, read.vias)) == sorted(map(repr, CHIP.vias))
    for theirs, ours in zip(read.metals, CHIP.metals, strict=False):
        assert_same(theirs, ours)
    with pytest.raises(InputError, match="green size"):
        check_rules(paths["green_gds"])


def test_the_step_model_is_the_body_on_three_terminals(paths):
    shape = occ.OCCGeometry(str(paths["step"])).shape
    terminals = [0.01 * terminal.area for terminal in CHIP.terminals]
    assert sorted(solid.mass for solid in shape.solids) == pytest.approx([*terminals, 3.2 * 2.5 * 1.15])
    assert paths["stack_up"].read_bytes().startswith(b"%PDF")
