"""Holes, margins and connectivity: the reference board, broken in one way at a time."""

from dataclasses import replace

import pytest
import shapely
from shapely import LineString, Point, box

from layoutgen.artwork.board import BOTTOM, TOP, Artwork, Hole, pieces
from layoutgen.artwork.folder import read_build
from layoutgen.drc.check import check, check_artwork
from layoutgen.geometry.layout import Net, Via
from layoutgen.geometry.process import Rules

RULES = Rules(0.2, 0.2, 0.3, 0.15, 0.3, 0.25)
PAD = box(10, 10, 13, 13)


@pytest.fixture(scope="module")
def board(cases):
    drawn = read_build(cases / "reference-board")
    nets = Net(("radio1", "antenna1"), 1), Net(("radio2", "antenna2"), 1)
    return replace(drawn, ground=drawn.outline.buffer(-0.3), nets=nets)


def plus(board, shape):
    return replace(board, copper=(*board.copper, shape))


def minus(board, shape):
    return replace(board, copper=pieces(shapely.union_all(board.copper) - shape))


def first_via(board, **changes):
    return replace(board, vias=(replace(board.vias[0], **changes), board.vias[1]))


def with_pad(board, *vias, wanted):
    return replace(plus(board, PAD), vias=(*board.vias, *vias), nets=(*board.nets, Net((), wanted)))


def test_a_board_at_every_limit_is_clean(board):
    assert check(board, RULES) == ()
    assert check(board, Rules(1.0, 0.2, 0.4, 0.3, 0.3, 0.25)) == ()
    assert check(with_pad(board, Via(11, 11, 0.3), Via(11.55, 11, 0.3), wanted=2), RULES) == ()


FAULTS = {
    "small drill": ("drill", (-0.6, -11.18), lambda b: first_via(b, drill_mm=0.299)),
    "thin ring": ("annular-ring", (-0.76, -11.18), lambda b: first_via(b, x_mm=-0.755)),
    "break-out": ("annular-ring", (-1, -11.18), lambda b: first_via(b, x_mm=-1.0)),
    "close holes": ("hole-to-hole", (11.3, 11), lambda b: with_pad(b, Via(11, 11, 0.3), Via(11.54, 11, 0.3), wanted=2)),
    "top at edge": ("copper-to-edge", None, lambda b: replace(b, outline=b.outline - box(-10, 3, -9, 4))),
    "ground at edge": ("copper-to-edge", None, lambda b: replace(b, ground=b.outline.buffer(-0.29))),
    "ground past edge": ("copper-to-edge", None, lambda b: replace(b, ground=b.outline.buffer(1))),
    "cut feed": ("open", (-25.6, -1), lambda b: minus(b, box(-28, -1.2, -20, -0.8))),
    "cut tap": ("open", (-10, 1.9), lambda b: minus(b, box(-10.2, 0, -9.8, 4))),
    "cut stub": ("floating", None, lambda b: minus(b, box(-28, 8, -20, 9))),
    "bridge": ("short", (0, 6), lambda b: plus(b, box(-0.2, 5.8, 0.2, 6.2))),
    "extra via": ("short-to-ground", (-10, 1.8), lambda b: replace(b, vias=(*b.vias, Via(-10, 1.8, 0.4)))),
    "no via": ("missing-via", None, lambda b: replace(b, vias=b.vias[1:])),
    "pad short of a via": ("missing-via", (11.5, 11.5), lambda b: with_pad(b, Via(11, 11, 0.3), wanted=2)),
    "pad missing": ("open", None, lambda b: replace(b, nets=(*b.nets, Net((), 2)))),
    "pad on line": (
        "short-to-ground",
        None,
        lambda b: plus(with_pad(b, Via(11, 11, 0.3), wanted=1), box(10, -1, 11, 11)),
    ),
    "short line": ("port", (-25.6, -4.1), lambda b: minus(b, box(-28, -5, -20, -4.1))),
    "long line": ("port", (-25.6, -4.1), lambda b: plus(b, box(-26.531, -5, -24.731, 0))),
    "island": ("floating", (11.5, 11.5), lambda b: plus(b, PAD)),
    "window": ("no-ground", (-10, 1.9), lambda b: replace(b, ground=b.ground - box(-10.5, 0, -9.5, 4))),
    "slit ground": ("gap", None, lambda b: replace(b, ground=b.ground - box(10, 10, 10.1, 14))),
}


@pytest.mark.parametrize("name", FAULTS)
def test_one_fault_gives_one_finding_at_its_place(board, name):
    code, place, damage = FAULTS[name]
    found = check(damage(board), RULES)
    if name == "top at edge":
        found = [finding for finding in found if finding.message.startswith("top")]
    assert [finding.code for finding in found] == [code]
    if place:
        assert Point(place).distance(Point(found[0].x_mm, found[0].y_mm)) < 1


def test_a_via_through_a_clearance_in_the_ground_is_found(board):
    found = check(replace(board, ground=board.ground - Point(-0.6, -11.1845).buffer(0.45)), RULES)
    assert [finding.code for finding in found] == ["annular-ring", "no-ground"]
    assert "no pad in the bottom copper" in found[0].message


def test_a_board_with_no_copper_gives_findings(board):
    assert {finding.code for finding in check(replace(board, copper=()), RULES)} == {"port", "annular-ring"}


@pytest.mark.parametrize(
    ("hole", "pad", "expected"),
    [
        (Hole(Point(0, 0), 1, False), PAD, []),
        (Hole(Point(0, 0), 1, None), PAD, []),
        (Hole(Point(0, 0), 1, True), PAD, ["annular-ring"]),
        (Hole(Point(0, 0), 1, None), box(-0.6, -0.6, 0.6, 0.6), ["annular-ring"]),
        (Hole(Point(0, 0), 1), box(-0.65, -1, 1, 1) - Point(0, 0).buffer(0.2), []),
        (Hole(Point(0, 0), 1), box(-0.8, -1, 1, 1) - Point(0, 0).buffer(0.5), []),
        (Hole(LineString([(11, 11), (12.6, 11)]), 0.5), PAD, []),
        (Hole(LineString([(11, 11), (12.7, 11)]), 0.5), PAD, ["annular-ring"]),
    ],
)
def test_rings_of_slots_and_unplated_holes(hole, pad, expected):
    artwork = Artwork({TOP: (pad,), BOTTOM: (pad,)}, holes=(hole,))
    assert [finding.code for finding in check_artwork(artwork, RULES) if finding.code != "width"] == expected


def test_a_fence_at_too_fine_a_pitch_is_one_finding():
    fence = tuple(Hole(Point(0.5 * step, 0), 0.3) for step in range(200))
    (finding,) = check_artwork(Artwork({}, holes=fence), RULES)
    assert finding.message.startswith("200 holes are 0.200 mm apart")
