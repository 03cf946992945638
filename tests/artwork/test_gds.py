"""GDS files written by KLayout and by gdstk."""

import math
import random

import gdstk
import pytest

from layoutgen.artwork.board import BOTTOM, TOP
from layoutgen.artwork.gds import read_gds
from layoutgen.errors import InputError


def saved(path, *cells):
    gdstk.Library(unit=1e-3, precision=1e-9).add(*cells).write_gds(path)
    return path


def cell(name, *layers):
    return gdstk.Cell(name).add(*(gdstk.rectangle((0, 0), (4, 4), layer) for layer in layers))


@pytest.fixture
def board(tmp_path):
    via = gdstk.Cell("via").add(gdstk.ellipse((0, 0), 0.2, tolerance=1e-3, layer=3))
    top = cell("board", 1, 2, 4).add(
        gdstk.Reference(via, (1, 1), columns=2, rows=1, spacing=(1, 0)),
        gdstk.Reference(via, (1, 2), rotation=1, magnification=2),
        gdstk.FlexPath([(1, 3), (2, 3)], 0.5, ends="round", tolerance=1e-4, layer=3),
        gdstk.FlexPath([(4, 1), (6, 1)], 1, simple_path=True, layer=1),
        gdstk.rectangle((3, 3), (3.5, 3.5), 4),
        gdstk.Label("radio1", (0, 0), layer=5),
    )
    return saved(tmp_path / "board.gds", top, via)


def test_our_layers(board):
    artwork = read_gds(board)
    assert [piece.area for piece in (*artwork.copper[TOP], *artwork.copper[BOTTOM])] == [18, 16]
    assert artwork.outline.area == 15.75
    holes = sorted((hole.drill_mm, hole.path.length) for hole in artwork.holes)
    assert holes == [pytest.approx(hole, abs=1e-3) for hole in [(0.4, 0), (0.4, 0), (0.5, 1), (0.8, 0)]]


@pytest.mark.parametrize("grid_um", [0.001, 1])
def test_klayout_hierarchy_paths_and_units(tmp_path, grid_um):
    db = pytest.importorskip("klayout.db")
    layout = db.Layout()
    layout.dbu = grid_um
    top, part, metal = layout.create_cell("top"), layout.create_cell("part"), layout.layer(31, 2)
    part.shapes(metal).insert(db.DPath([db.DPoint(0, 0), db.DPoint(2000, 0), db.DPoint(2000, 900)], 300, 150, 150))
    turned = db.DCplxTrans(1.5, 30, True, 5000, 0)
    top.insert(db.DCellInstArray(part.cell_index(), turned, db.DVector(6000, 0), db.DVector(0, 6000), 3, 2))
    layout.write(str(tmp_path / "k.gds"))
    copper = read_gds(tmp_path / "k.gds").copper[TOP]
    assert [piece.area for piece in copper] == pytest.approx([3.2 * 0.3 * 1.5**2] * 6, abs=1e-4)
    assert max(piece.bounds[2] for piece in copper) == pytest.approx(top.dbbox().right / 1000, abs=0.002)


def test_an_outline_drawn_as_a_path(tmp_path):
    edge = gdstk.FlexPath([(-1, -1), (5, -1), (5, 5), (-1, 5), (-1, -1)], 0.1, simple_path=True, layer=4)
    assert math.isclose(read_gds(saved(tmp_path / "a.gds", cell("a", 1).add(edge))).outline.area, 36)


def test_other_layers_and_several_cells_ask_for_a_map(tmp_path):
    path = saved(tmp_path / "a.gds", cell("a", 7, 9), cell("b", 1))
    with pytest.raises(InputError, match='"a", "b" with --layers cell=NAME'):
        read_gds(path)
    with pytest.raises(InputError, match=r'layers "7/0", "9/0"; .* --layers top=7/0'):
        read_gds(path, "cell=a")
    with pytest.raises(InputError, match="not one of its layers"):
        read_gds(path, "cell=a,top=8")
    with pytest.raises(InputError, match="not understood"):
        read_gds(path, "copper=7")
    assert read_gds(path, "cell=a,top=7,outline=9/0").outline.area == 16


def test_endless_huge_and_incomplete_hierarchies_are_refused(tmp_path):
    part = cell("part", 1)
    swarm = gdstk.Cell("top").add(gdstk.Reference(part, columns=30_000, rows=30_000, spacing=(0.01, 0.01)))
    with pytest.raises(InputError, match="limit"):
        read_gds(saved(tmp_path / "a.gds", swarm, part))
    with pytest.raises(InputError, match="'part' but does not hold it"):
        read_gds(saved(tmp_path / "a.gds", swarm))
    with pytest.raises(InputError, match="contains itself"):
        read_gds(saved(tmp_path / "a.gds", swarm, part.add(gdstk.Reference("part"))))


def test_a_cut_off_file_is_always_refused(board, capfd):
    data = board.read_bytes()
    for length in range(0, len(data), 13):
        board.write_bytes(data[:length])
        with pytest.raises(InputError, match=r"cut off|empty"):
            read_gds(board)
    assert capfd.readouterr().err == ""


def test_a_damaged_file_is_read_or_refused(board):
    data, seeded, refused = board.read_bytes(), random.Random(1), 0
    for _ in range(300):
        damaged = bytearray(data)
        damaged[seeded.choice([*range(200), *range(len(data) - 900, len(data))])] = seeded.randrange(256)
        board.write_bytes(damaged)
        try:
            assert read_gds(board).copper
        except InputError:
            refused += 1
    assert refused > 30
