"""A chip's opens and shorts: each signal terminal has one path to ground, and the two meet only through it.

At DC the helices join everything, so the pieces and vias must form a tree whose root is the ground terminal. A loop
is a short, of turns or of plates, and a second tree is an open. A filter's inner resonators have no terminal, but
end on a plate of the first level, and its bridge floats over two such plates.
"""

from collections.abc import Iterator, Sequence

import shapely

from layoutgen.artwork.tapes import Tapes
from layoutgen.drc.finding import Finding, found, grouped, inside

Piece = tuple[int, int]  # a level, and a place in it


def check_windings(chip: Tapes) -> Iterator[Finding]:
    if len(terminals := chip.metals[0]) != 3:
        message = f"the underside has {len(terminals)} terminals, and the circuit has 3"
        yield found("short" if len(terminals) < 3 else "floating", message, 0, 0)
        return
    left, ground, right = ((0, k) for k in sorted(range(3), key=lambda k: terminals[k].centroid.x))
    joints: dict[Piece, list[int]] = {
        (level, k): [] for level, metal in enumerate(chip.metals) for k in range(len(metal))
    }
    for number, via in enumerate(chip.vias):
        disc = shapely.Point(via.x_mm, via.y_mm).buffer(via.diameter_mm / 2)
        for level in (via.tape - 1, via.tape):
            for k, shape in enumerate(chip.metals[level]):
                joints[level, k] += [number] * shape.intersects(disc)
    to_ground = set(joints.pop(ground))
    for level, k in joints:
        if (shape := chip.metals[level][k]).interiors:
            yield found("short", f"metal {level} closes on itself, as a shorted turn", *inside(shape))
    for group in grouped(list(joints), joints.values()):
        ends = [number for piece in group for number in joints[piece]]
        own = [name for name, piece in (("1", left), ("2", right)) if piece in group]
        level, k = max(group)
        paths, place = len(to_ground & set(ends)), inside(chip.metals[level][k])
        name = f"terminal {own[0]}" if own else "a resonator"
        if len(own) == 2:
            yield found("short", "terminals 1 and 2 are joined other than through the ground", *place)
        elif not own and not (_is_resonator(chip, group) if paths else _is_bridge(chip, group, ends)):
            yield found("open" if paths else "floating", f"metal {level} is cut off from its terminal", *place)
        elif own and not paths:
            yield found("open", f"terminal {own[0]} does not reach the ground through its inductor", *place)
        elif paths > 1:
            yield found("short-to-ground", f"{name} has {paths} paths to ground instead of 1", *place)
        elif len(ends) - len(set(ends)) >= len(group):
            yield found("short", f"the metal of {name} has a loop, which shorts part of it", *place)


def _is_resonator(chip: Tapes, group: Sequence[Piece]) -> bool:
    """On the first level it has the pad of its way to ground, and a far larger plate."""
    areas = sorted(chip.metals[1][k].area for level, k in group if level == 1)
    return len(areas) == 2 and areas[1] > 1.5 * areas[0]


def _is_bridge(chip: Tapes, group: Sequence[Piece], vias: Sequence[int]) -> bool:
    level, k = group[0]
    return not vias and level == 2 and sum(chip.metals[2][k].intersects(each) for each in chip.metals[1]) >= 2
