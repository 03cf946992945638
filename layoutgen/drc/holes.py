"""Drill size, hole to hole, annular ring, and holes that miss the board."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely
from shapely import Point, Polygon, STRtree

from layoutgen.arrays import Floats
from layoutgen.artwork.board import BOTTOM, TOP, Artwork, Hole
from layoutgen.drc.edges import Edges
from layoutgen.drc.finding import EXACT_MM, ROUNDED_MM, Finding, between, found, grouped
from layoutgen.geometry.layout import SCREW_HEAD
from layoutgen.geometry.process import Rules

_BARE_RIM_MM, _ON_PAD_MM, _SAMPLE = 20, 0.02, 200


def check_drills(holes: Sequence[Hole], rules: Rules) -> Iterator[Finding]:
    for hole in holes:
        if hole.drill_mm < rules.drill_mm - EXACT_MM:
            message = f"a hole is {hole.drill_mm:.3f} mm across; the minimum drill is {rules.drill_mm:g} mm"
            yield found("drill", message, *hole.path.centroid.coords[0])


def check_within(holes: Sequence[Hole], artwork: Artwork) -> Iterator[Finding]:
    """A hole may break the board's edge. With no outline, the copper shows roughly where the board is."""
    copper = shapely.GeometryCollection([piece for layer in artwork.copper.values() for piece in layer])
    board = copper.envelope.buffer(_BARE_RIM_MM) if artwork.outline is None else artwork.outline.convex_hull
    shapely.prepare(board)
    outside = [hole for hole in holes if not board.is_empty and not shapely.dwithin(board, hole.path, hole.drill_mm)]
    if outside:
        count = f"{len(outside)} of {len(holes)} holes lie" if len(holes) > 1 else "the only hole lies"
        far = "outside the board" if artwork.outline is not None else "far from any copper"
        message = f"{count} {far}; export the drill file with the Gerbers' origin and number format"
        yield found("hole-outside", message, *outside[0].path.centroid.coords[0])


def check_drill_offset(holes: Sequence[Hole], pads: Sequence[Point]) -> Iterator[Finding]:
    """Find a drill offset: most holes miss the pads, and one shift would put nearly all of them on pads."""
    tree, sample = STRtree(pads), shapely.get_coordinates([hole.path.centroid for hole in holes[:_SAMPLE]])

    def share(shift: Floats) -> float:
        return len(set(tree.query(shapely.points(sample + shift), "dwithin", _ON_PAD_MM)[0])) / len(sample)

    if len(sample) > 1 and pads and share(np.zeros(2)) < 0.2:
        shifts = shapely.get_coordinates(pads) - sample[0]
        for x, y in shifts[np.argsort(np.hypot(*shifts.T))[:_SAMPLE]]:
            if share(np.array([x, y])) > 0.8:
                offset = f"({0 - x:+.3f}, {0 - y:+.3f}) mm"
                message = f"the holes lie {offset} from their pads; export them with the same origin"
                yield found("drill-offset", message, *sample[0])
                return


def undrilled(copper: Sequence[Polygon], holes: Sequence[Hole]) -> Sequence[Polygon]:
    """The copper with the clear centres of its pads filled, so that a pad is checked as a ring and not as a line."""
    if not holes or not any(piece.interiors for piece in copper):
        return copper
    reach = [hole.drill_mm / 2 + ROUNDED_MM for hole in holes]
    drilled = STRtree(shapely.buffer([hole.path for hole in holes], reach, quad_segs=32))
    return [
        Polygon(piece.exterior, [ring for ring in piece.interiors if not drilled.query(ring, "within").size])
        for piece in copper
    ]


def without_pads(artwork: Artwork) -> int:
    """How many holes of unknown plating touch no copper. They are taken to be unplated."""
    paths = np.array([hole.path for hole in artwork.holes or () if hole.plated is None], dtype=object)
    reach = [hole.drill_mm / 2 + ROUNDED_MM for hole in artwork.holes or () if hole.plated is None]
    copper = STRtree([piece for layer in artwork.copper.values() for piece in layer])
    return len(paths) - len(set(copper.query(paths, "dwithin", reach)[0])) if reach else 0


def check_hole_spacing(holes: Sequence[Hole], rules: Rules) -> Iterator[Finding]:
    """From wall to wall. A row of holes at too fine a pitch is one finding."""
    paths = np.array([hole.path for hole in holes], dtype=object)
    drills = np.array([hole.drill_mm for hole in holes])
    # The larger hole of a pair always finds the smaller within this distance.
    one, other = STRtree(paths).query(paths, "dwithin", drills + rules.hole_to_hole_mm)
    walls = shapely.distance(paths[one], paths[other]) - (drills[one] + drills[other]) / 2
    close = np.flatnonzero((one != other) & (walls < rules.hole_to_hole_mm - ROUNDED_MM)).tolist()
    for group in grouped(close, ((one[pair], other[pair]) for pair in close)):
        pair = min(group, key=lambda pair: walls[pair])
        count = len({*one[group], *other[group]})
        fault = f"are {walls[pair]:.3f} mm apart" if walls[pair] > 0 else "overlap"
        message = f"{count} holes {fault}; the minimum hole spacing is {rules.hole_to_hole_mm:g} mm"
        yield found("hole-to-hole", message, *between(paths[one[pair]], paths[other[pair]]))


def check_rings(
    holes: Sequence[Hole], copper: Mapping[str, Sequence[Polygon]], edges: Mapping[str, Edges], rules: Rules
) -> Iterator[Finding]:
    """A plated hole needs a pad on both outer layers. One of unknown plating counts as plated if it has any pad."""
    holes = [hole for hole in holes if hole.plated is not False]
    rings = {layer: _rings(holes, copper[layer], edges[layer]) for layer in copper}
    for index, hole in enumerate(holes):
        pads = {layer: ring for layer in rings if (ring := rings[layer][index]) is not None}
        bare = [layer for layer in (TOP, BOTTOM) if layer in copper and layer not in pads]
        if not pads and not hole.plated:
            continue
        if bare:
            fault = f"a plated hole has no pad in the {' or the '.join(bare)}"
        elif pads and min(pads.values()) < rules.annular_ring_mm - ROUNDED_MM:
            ring, layer = min((ring, layer) for layer, ring in pads.items())
            fault = f"a hole has a ring of {ring:.3f} mm in" if ring > 0 else "a hole breaks out of"
            fault += f" the {layer}"
        else:
            continue
        message = f"{fault}; the minimum annular ring is {rules.annular_ring_mm:g} mm"
        yield found("annular-ring", message, *hole.path.centroid.coords[0])


def _rings(holes: Sequence[Hole], copper: Sequence[Polygon], edges: Edges) -> list[float | None]:
    """The copper left round each hole at its thinnest, or None where the hole meets none."""
    if not copper:
        return [None] * len(holes)
    whole = shapely.MultiPolygon(copper)
    shapely.prepare(whole)
    rings: list[float | None] = []
    for hole in holes:
        radius = hole.drill_mm / 2
        nearest, distance = edges.tree.query_nearest(hole.path, return_distance=True, all_matches=False)
        if whole.intersects(hole.path):
            rings.append(distance[0] - radius)
        elif distance[0] > radius + ROUNDED_MM:
            rings.append(None)
        else:
            # Some programs leave the hole, or a centre mark, clear in the pad.
            pad = copper[edges.piece[nearest[0]]].union(hole.path.buffer(radius + ROUNDED_MM, quad_segs=32))
            rings.append(pad.boundary.distance(hole.path) - radius)
    return rings


def check_screws(holes: Sequence[Hole], top: Sequence[Polygon]) -> Iterator[Finding]:
    """On a microstrip board, a hole that is not plated takes a screw, whose head must not lie on any copper."""
    for hole in (each for each in holes if each.plated is False and top):
        if (room := shapely.distance(top, hole.path).min()) < (needed := SCREW_HEAD * hole.drill_mm / 2):
            message = f"the top copper is {room:.2f} mm from a mounting hole's centre; its screw needs {needed:.2f} mm"
            yield found("mounting-hole", message, *hole.path.centroid.coords[0])
