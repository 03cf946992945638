"""Copper to the board's edge, cut-outs included."""

from collections.abc import Iterator, Sequence

import shapely
from shapely import Geometry, Polygon

from layoutgen.artwork.board import pieces
from layoutgen.drc.finding import ROUNDED_MM, Finding, found
from layoutgen.geometry.process import Rules


def check_margin(layer: str, copper: Sequence[Polygon], outline: Geometry, rules: Rules) -> Iterator[Finding]:
    """One finding for each piece, where it comes closest."""
    allowed = outline.buffer(ROUNDED_MM - rules.copper_to_edge_mm, quad_segs=32)
    shapely.prepare(allowed)
    for piece in copper:
        if allowed.covers(piece):
            continue
        if outside := pieces(piece.difference(outline.buffer(ROUNDED_MM))):
            fault, place = "lies outside the outline", outside[0].point_on_surface().coords[0]
        else:
            shortest = shapely.shortest_line(piece, outline.boundary)
            fault, place = f"is {shortest.length:.3f} mm from the board's edge", shortest.coords[0]
        message = f"{layer} {fault}; the least from copper to edge is {rules.copper_to_edge_mm:g} mm"
        yield found("copper-to-edge", message, *place)
