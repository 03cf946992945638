"""`layoutgen drc` on awkward files from other programs, and on builds that were edited."""

import shutil
from pathlib import Path

import gdstk
import pytest

from layoutgen import InputError, check_rules, estimate_yield
from layoutgen.artwork.board import TOP
from layoutgen.artwork.gds import read_gds
from layoutgen.artwork.gerber_set import artwork_in
from layoutgen.artwork.set_files import files_of

OUTPUTS = Path(__file__).parents[2] / "outputs"
PATCH = "G36*X{0}Y{1}D02*G01*X{2}D01*Y{3}D01*X{0}D01*Y{1}D01*G37*"


def codes(path):
    return [finding.code for finding in check_rules(path).findings]


def appended(path, commands):
    path.write_text(path.read_text().replace("M02*", commands + "M02*"))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("drill-offset", ["hole-outside"]),
        ("outline-gap", ["outline"]),
        ("turned-polygon.gbr", ["gap"]),
        ("holes-one-spot", ["unreadable"]),
        *((name, []) for name in ("abut-rotated.gds", "pad-with-hole", "empty-text.gds", "aperture-trailing-x")),
    ],
)
def test_findings(faults, name, expected):
    assert codes(faults / name) == expected


def test_a_turned_polygons_gap_is_measured(faults):
    assert "a gap of 0.050 mm" in check_rules(faults / "turned-polygon.gbr").as_text()


@pytest.mark.parametrize(
    ("name", "holes"),
    [
        ("drill-no-header", [5, 5, 0.8, 15, 5, 0.8]),
        ("drill-no-format", [5, 5, 0.8, 15, 5, 0.8]),
        ("drill-feed", [5, 5, 0.4]),
    ],
)
def test_holes(faults, name, holes):
    read = [
        each for hole in artwork_in(files_of(faults / name)).holes for each in (hole.path.x, hole.path.y, hole.drill_mm)
    ]
    assert read == pytest.approx(holes, abs=0.002)


@pytest.mark.parametrize("name", ["macro-one-letter.gbr", "macro-unset-variable.gbr"])
def test_macros(faults, name):
    assert [piece.bounds for piece in artwork_in(files_of(faults / name)).copper[TOP]] == [(-1, -0.5, 1, 0.5)]


@pytest.mark.parametrize("name", ["empty-text.gds", "path-one-point.gds", "abut-rotated.gds"])
def test_klayout_reads_the_same_area(faults, name):
    db = pytest.importorskip("klayout.db")
    layout = db.Layout()
    layout.read(str(faults / name))
    theirs = db.Region(layout.top_cell().begin_shapes_rec(layout.layer(1, 0))).merged().area() * layout.dbu**2 / 1e6
    assert sum(piece.area for piece in read_gds(faults / name).copper[TOP]) == pytest.approx(theirs, rel=0.002)


def test_a_small_file_that_expands_without_bound_is_refused(faults):
    with pytest.raises(InputError, match="vertices, which is the limit"):
        check_rules(faults / "round-paths.gds")


def test_every_file_that_is_passed_over_is_named(faults, tmp_path):
    folder = shutil.copytree(faults / "skipped-layer", tmp_path / "set")
    (folder / "notes.pdf").write_bytes(b"%PDF")
    (folder / "Edge.gko").write_text("%FSLAX36Y36*%Q7*M02*")
    result = check_rules(folder)
    assert [each["file"] for each in result.as_json()["skipped"]] == ["Layer2.pho", "notes.pdf"]
    assert "Layer2.pho" in result.as_text() and "unreadable: " in result.as_text()
    assert [finding.code for finding in check_rules(folder, layers="inner=Layer2.pho").findings] == ["width"]


def test_holes_that_all_miss_their_pads_alike(faults, tmp_path):
    folder = shutil.copytree(faults / "drill-no-format", tmp_path / "set")
    (folder / "b.drl").write_text("M48\nMETRIC\nT1C0.8\n%\nT1\nX6.5Y5.0\nX16.5Y5.0\nM30\n")
    assert "the holes lie (+1.500, " in check_rules(folder).as_text()


def test_a_lost_layer_of_a_build_leaves_its_copies_to_check(tmp_path):
    folder = shutil.copytree(OUTPUTS / "pooled-pair", tmp_path / "out")
    next(folder.glob("gerber/*B_Cu.gbr")).unlink()
    assert codes(folder) == ["unreadable"] and len(check_rules(folder).sources) == 2


def test_an_edit_that_breaks_no_rule_is_found_and_has_no_yield(tmp_path):
    folder = shutil.copytree(OUTPUTS / "pooled-pair", tmp_path / "out")
    x, y = (round(mm * 1e6) for mm in artwork_in(files_of(folder / "gerber")).holes[0].path.coords[0])
    appended(next(folder.glob("gerber/*B_Cu.gbr")), "%LPC*%" + PATCH.format(x + 10**6, y, x + 2 * 10**6, y + 10**6))
    assert codes(folder).count("copies-differ") == 2
    with pytest.raises(InputError, match=r"edited since the build.* in the bottom copper"):
        estimate_yield(folder)


def test_mask_over_the_resonators_is_found_even_with_no_other_copy(tmp_path):
    folder = shutil.copytree(OUTPUTS / "quadruplet-filter", tmp_path / "out")
    appended(next(folder.glob("gerber/*F_Mask.gbr")), "%LPC*%" + PATCH.format(-(10**8), -(10**8), 10**8, 10**8))
    assert codes(folder) == ["mask", "copies-differ"]
    next(folder.glob("*.zip")).write_bytes(b"PK")
    assert codes(folder) == ["mask", "unreadable"]


@pytest.mark.slow
def test_the_foundrys_folder_alone_with_each_green_file(tmp_path):
    folder = shutil.copytree(OUTPUTS / "ltcc-pair" / "chip", tmp_path / "chip")
    next(folder.glob("green/*tape03-punch.drl")).unlink()
    appended(next(folder.glob("green-panel/*tape02-metal.gbr")), PATCH.format(0, 0, 10**7, 10**7))
    library = gdstk.read_gds(path := next(folder.glob("*-green.gds")))
    library.cells[0].add(gdstk.rectangle((0, 0), (900, 900), layer=26))
    library.write_gds(path)
    assert [finding.message.split(" in the ")[1] for finding in check_rules(folder).findings] == [
        f"{layer}; build again" for layer in ("metal 8", "vias of tape 3", "metal 2")
    ]
