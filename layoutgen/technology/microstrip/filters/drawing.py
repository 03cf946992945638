"""The copper of a planned filter."""

from collections.abc import Mapping

import shapely

from layoutgen.geometry.layout import Layout, Net, Port
from layoutgen.technology.microstrip import launch
from layoutgen.technology.microstrip.board import finish_board, on_grid
from layoutgen.technology.microstrip.filters.placement import Pair, Plan
from layoutgen.technology.microstrip.filters.shapes import Feed, Loop, resonator
from layoutgen.technology.microstrip.filters.tables import Resonators
from layoutgen.technology.microstrip.kit import Kit

Point = tuple[float, float]
PORTS = ("input", "output")


def draw(
    kit: Kit, tables: Resonators, plan: Plan, size: float, sizes: Mapping[Pair, float], connectors: bool
) -> Layout:
    """`sizes` holds the dimension that sets each entry of the matrix. The origin is the first resonator's middle."""
    loops = _loops(tables, plan, size, sizes)
    parts, starts = [loop.copper() for loop in loops.values()], list[Point]()
    for port, (node, feed, outward) in enumerate(zip((min(loops), max(loops)), plan.feeds, (-1, 1), strict=True)):
        copper, start = _neck(feed, loops[node], sizes[port, node], outward, tables.sizes.finger_mm, kit.line_mm)
        parts, starts = parts + copper, [*starts, start]
    # The lines are long enough for a port's own field, or a connector's, to die away before the resonators.
    length = kit.clearance_mm + (launch.PIN_MM if connectors else kit.line_mm)
    left, _, right, _ = shapely.total_bounds(parts).tolist()
    ports = []
    for name, (x, y), end in zip(PORTS, starts, (round(left - length, 3), round(right + length, 3)), strict=True):
        parts.append(shapely.box(min(x, end), y - kit.line_mm / 2, max(x, end), y + kit.line_mm / 2))
        ports.append(Port(name, name, end, round(y, 3) + 0.0, "-x" if end < x else "+x", kit.line_mm))
    copper = sorted(shapely.get_parts(on_grid(parts)), key=lambda piece: piece.bounds)
    return finish_board(kit, copper, [], ports, _nets(plan, len(loops)), connectors)


def _loops(tables: Resonators, plan: Plan, size: float, sizes: Mapping[Pair, float]) -> dict[int, Loop]:
    def loop(node: int, place: Point) -> Loop:
        return resonator(tables.style, tables.sizes, size, sizes[node, node], place, plan.headings[node])

    def pitch(a: int, b: int) -> float:
        return (loop(a, (0, 0)).across + loop(b, (0, 0)).across) / 2 + sizes[a, b]

    places = {2: (0.0, 0.0)}
    for (first, last), side in zip(plan.sections.spans, plan.sides, strict=True):
        (x, y), inner = places[first], range(first + 1, last)
        if inner:
            row = y + side * pitch(first, first + 1)
            middle, half = x + pitch(first, last) / 2, pitch(*inner) / 2 if len(inner) == 2 else 0
            places |= {inner[0]: (middle - half, row), inner[-1]: (middle + half, row)}
            y = row - side * pitch(last - 1, last)
        places[last] = x + pitch(first, last), y
    return {node: loop(node, places[node]) for node in sorted(places)}


def _neck(
    feed: Feed, loop: Loop, position: float, outward: int, finger_mm: float, line_mm: float
) -> tuple[list[shapely.Polygon], Point]:
    """A feed's narrow copper, and where the 50 ohm line starts from it toward the board's left or right edge."""
    parts, (x, y) = feed.draw(loop, position, finger_mm)
    half, rise = feed.neck_width_mm / 2, feed.heading(loop.heading)[1]
    if rise:
        x, y = x - outward * half, y + rise * (half if feed.run_mm else line_mm / 2)
    if feed.run_mm:
        parts.append(shapely.MultiPoint([(x, y - half), (x + outward * feed.run_mm, y + half)]).envelope)
    return parts, (x + outward * feed.run_mm, y)


def _nets(plan: Plan, order: int) -> list[Net]:
    """A tap joins its port to a resonator; a coupled feed is a piece of its own."""
    tapped = [feed.kind != "coupled" for feed in plan.feeds]
    if order == 1 and all(tapped):
        return [Net(PORTS)]
    return [*(Net((name,)) for name in PORTS), *[Net(())] * (order - sum(tapped))]
