"""The few widths and gaps that a fab should inspect, and how far each may be off."""

from collections.abc import Iterator

import numpy as np
import shapely

from layoutgen.circuit.variation import Effect, nominal
from layoutgen.export.contours import Point
from layoutgen.export.plot import Critical
from layoutgen.geometry.layout import DIRECTIONS, Layout
from layoutgen.report.outcome import Outcome, Part
from layoutgen.tuning.tolerances.sampling import passing

MOST = 4
NUDGE_MM = 0.004
SHARES = np.linspace(0.1, 2, 20)  # of the process's etch tolerance


def critical_dimensions(outcome: Outcome, part: Part) -> list[Critical]:
    """The gaps and widths that move the circuit's response most, then the lines' own.

    Their limits are those of an even etch error within which the board meets its goals, up to twice the
    process's. A board that misses its goals gets the process's own.
    """
    varied, card, layout = part.verified.varied, outcome.scorecard, part.shape
    if not isinstance(layout, Layout) or (outcome.spec.band_pass and outcome.module):
        return []
    etch = np.array([each.effect == Effect.ETCH and not each.solver for each in varied.variations])
    limit = sum(each.limit for each, own in zip(varied.variations, etch, strict=True) if own)
    reached = (np.cumprod(passing(varied, card, np.outer(way * SHARES, etch))).sum() for way in (-1, 1))
    under, over = (2 * limit * float(SHARES[max(count - 1, 0)] if outcome.met else 1) for count in reached)
    return [
        Critical(
            name,
            round(mm, 3),
            (round(mm - (over if is_gap else under), 3), round(mm + (under if is_gap else over), 3)),
            (round(x, 3), round(y, 3)),
        )
        for name, mm, is_gap, (x, y) in _dimensions(part, layout)
    ]


def _dimensions(part: Part, layout: Layout) -> Iterator[tuple[str, float, bool, Point]]:
    cell, dimensions, hertz = (
        part.verified.candidate.cell,
        part.verified.candidate.dimensions,
        part.verified.network.hertz,
    )
    callouts, sampled = cell.callouts(dimensions), hertz[:: 1 + len(hertz) // 60]
    own = [k for k in np.flatnonzero(cell.among("gap", "width")).tolist() if cell.names[k] in callouts]
    if own:
        trials = dimensions + NUDGE_MM * np.vstack([np.zeros(len(dimensions)), np.eye(len(dimensions))[own]])
        drawn, *moved = cell.circuit(trials, sampled, nominal(len(sampled)))
        for _, k in sorted(zip((-np.abs(each - drawn).max() for each in moved), own, strict=True))[:MOST]:
            at = complex(np.mean(callouts[cell.names[k]]))
            yield cell.names[k], float(dimensions[k]), cell.parameters[k].kind == "gap", (at.real, at.imag)
    if (strip := cell.fixed_mm.get("strip_width")) and (place := _where_as_wide(layout, strip)):
        yield "strip_width", strip, False, place
    port = layout.ports[0]
    x, y = np.array([port.x_mm, port.y_mm]) - np.multiply(DIRECTIONS[port.facing], port.width_mm).tolist()
    yield "line_width", port.width_mm, False, (x, y)


def _where_as_wide(layout: Layout, width_mm: float) -> Point | None:
    """On the longest run of copper with this width."""
    copper = shapely.union_all(layout.copper)
    wider = copper.buffer(-width_mm / 2 - 0.003, join_style="mitre").buffer(width_mm, join_style="mitre")
    runs = shapely.get_parts(copper.buffer(0.003 - width_mm / 2, join_style="mitre") - wider)
    longest = max(runs, key=shapely.length, default=shapely.Polygon())
    return None if longest.is_empty else longest.representative_point().coords[0]
