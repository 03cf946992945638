"""Width, gap and slivers, on shapes whose answer is known and against KLayout."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, Point, Polygon, affinity, box

from layoutgen.artwork.board import TOP, Artwork, pieces
from layoutgen.drc.check import check_artwork
from layoutgen.geometry.process import Rules

RULES = Rules(0.2, 0.2, 0.3, 0.15, 0.3, 0.25)
PLATE = box(0, 0, 4, 4)
MEANDER = LineString([(0, 0), (3, 0), (3, 1), (0, 1), (0, 2), (3, 2), (4, 3)])


def findings(*shapes, rules=RULES):
    copper = pieces(shapely.set_precision(shapely.union_all(shapes), 0.001))
    return check_artwork(Artwork({TOP: copper}), rules)


def codes(*shapes, rules=RULES):
    return [finding.code for finding in findings(*shapes, rules=rules)]


def spike(degrees, x=4):
    half = 2 * math.tan(math.radians(degrees / 2))
    return Polygon([(x, 2 - half), (x + 2, 2), (x, 2 + half)])


def ring(inner, outer):
    return Point(0, 0).buffer(outer, quad_segs=32) - Point(0, 0).buffer(inner, quad_segs=32)


SIZED = {
    "line": ("width", lambda size: [box(0, 0, 9, size)]),
    "neck": ("width", lambda size: [PLATE, box(4, 1, 5, 1 + size), box(5, 0, 9, 4)]),
    "stub": ("width", lambda size: [PLATE, box(4, 1, 6, 1 + size)]),
    "wall of a window": ("width", lambda size: [PLATE - box(size, 1, 2, 2)]),
    "coupled lines": ("gap", lambda size: [box(0, 0, 9, 1), box(2, 1 + size, 12, 3)]),
    "notch": ("gap", lambda size: [PLATE - box(1, 1, 1 + size, 5)]),
    "slot": ("gap", lambda size: [PLATE - box(1, 1, 1 + size, 3)]),
}
OBLIQUE = {
    "meander": ("width", lambda size: [MEANDER.buffer(size / 2, cap_style="flat", join_style="mitre")]),
    "round meander": ("width", lambda size: [MEANDER.buffer(size / 2, quad_segs=16)]),
    "ring": ("width", lambda size: [ring(1, 1 + size)]),
    "corners that overlap": ("width", lambda size: [PLATE, box(4 - size * 0.6, 4 - size * 0.8, 8, 8)]),
    "facing corners": ("gap", lambda size: [PLATE, box(4 + size * 0.6, 4 + size * 0.8, 8, 8)]),
    "corner to side": ("gap", lambda size: [PLATE, Polygon([(4 + size, 2), (6, 1), (6, 3)])]),
    "disc to side": ("gap", lambda size: [PLATE, Point(5 + size, 2).buffer(1)]),
    "moat": ("gap", lambda size: [Point(0, 0).buffer(1, quad_segs=32), ring(1 + size, 3)]),
}


@pytest.mark.parametrize("name", SIZED)
def test_the_limit_passes_and_one_micrometre_less_does_not(name):
    code, draw = SIZED[name]
    assert codes(*draw(0.2)) == []
    (finding,) = findings(*draw(0.199))
    assert finding.code == code
    assert "0.199 mm" in finding.message


@pytest.mark.parametrize("name", SIZED | OBLIQUE)
@settings(max_examples=15)
@given(degrees=st.floats(0, 360))
def test_at_any_angle_the_limit_passes_and_one_fault_is_one_finding(name, degrees):
    code, draw = (SIZED | OBLIQUE)[name]
    for size, expected in ((0.2, []), (0.19, [code]), (0.05, [code])):
        assert codes(affinity.rotate(shapely.union_all(draw(size)), degrees)) == expected


@pytest.mark.parametrize(
    "shape",
    [
        Polygon([(0, 0), (4, 0), (5, 1), (5, 5), (4, 5), (4, 1), (0, 1)]),
        box(0, 0, 4, 1) | box(4, -0.001, 8, 1.03),
        PLATE | box(4, 1, 4.002, 1.1),
        PLATE - box(1, 3.999, 1.001, 5),
        PLATE | spike(45),
        PLATE - spike(45, x=0),
        PLATE.buffer(0.02),
        box(0, 0, 0.2, 0.2),
        Point(0, 0).buffer(0.1),
        box(0, 0, 5, 0.5) | Point(4.7, 0.25).buffer(0.35),
    ],
    ids=["mitre", "steps", "bump", "dent", "point", "vee", "fillets", "square", "dot", "via pad"],
)
@given(degrees=st.floats(0, 360))
def test_ordinary_shapes_pass(shape, degrees):
    assert codes(shape) == codes(affinity.rotate(shape, degrees)) == []


@pytest.mark.parametrize("degrees", [2, 8, 15, 28])
def test_a_spike_or_a_sharp_notch_is_one_sliver(degrees):
    assert codes(PLATE, spike(degrees)) == ["sliver"]
    assert codes(PLATE - spike(degrees, x=0)) == ["sliver"]


@pytest.mark.parametrize("speck", [box(6, 6, 6.1, 6.15), Point(6, 6).buffer(0.08), box(6, 6, 6.002, 6.002)])
def test_a_speck_is_one_sliver_at_its_place(speck):
    (finding,) = findings(PLATE, speck)
    assert finding.code == "sliver"
    assert speck.intersects(Point(finding.x_mm, finding.y_mm))


def test_pieces_that_touch_at_a_point_are_found():
    assert len(findings(PLATE, box(4, 4, 8, 8))) == 1


def test_two_faults_along_one_side_are_two_findings_at_their_places():
    one, other = findings(box(0, 0, 9, 1), box(1, 1.1, 2, 3), box(6, 1.15, 7, 3))
    assert 1 <= one.x_mm <= 2 and one.y_mm == 1.05
    assert 6 <= other.x_mm <= 7 and other.y_mm == 1.075


def test_width_and_gap_each_follow_their_own_rule():
    lines = box(0, 0, 9, 0.3), box(0, 0.6, 9, 2)
    assert codes(*lines, rules=Rules(0.4, 0.1, 0.3, 0.15, 0.3, 0.25)) == ["width"]
    assert codes(*lines, rules=Rules(0.1, 0.4, 0.3, 0.15, 0.3, 0.25)) == ["gap"]


def test_klayout_agrees_on_random_shapes():
    db = pytest.importorskip("klayout.db")
    random = np.random.default_rng(7)
    verdicts = []
    for _ in range(300):
        # On this grid no dent is too shallow to count, and no two corners touch.
        corners = random.integers(0, 20, (5, 2)) * 120 + np.arange(5)[:, None]
        sizes = random.integers(1, 12, (5, 2)) * 120 + 60
        sizes[:, 0] = np.maximum(sizes[:, 0], 660)
        sizes = np.where(random.random((5, 1)) < 0.5, sizes, sizes[:, ::-1])
        boxes = np.hstack([corners, corners + sizes])
        region = db.Region([db.Polygon(db.Box(*map(int, row))) for row in boxes]).merged()
        ours = findings(*shapely.box(*boxes.T / 1000))
        for code, pairs in (("width", region.width_check(200)), ("gap", region.space_check(200))):
            marks = [shapely.MultiPoint([(p.x, p.y) for p in pair.polygon(0).each_point_hull()]) for pair in pairs]
            marks = [affinity.scale(mark.convex_hull, 1e-3, 1e-3, origin=(0, 0)) for mark in marks]
            places = [Point(finding.x_mm, finding.y_mm) for finding in ours if finding.code == code]
            assert all(shapely.dwithin(marks, place, 0.002).any() for place in places)
            # KLayout also counts a bump or a dent that is shallower than half its width.
            deep = [pair for pair in pairs if _is_deep(pair)]
            if deep:
                assert places
            verdicts.append(bool(deep))
    assert 100 < sum(verdicts) < 500


def _is_deep(pair):
    return min(pair.first.length(), pair.second.length()) > pair.distance()
