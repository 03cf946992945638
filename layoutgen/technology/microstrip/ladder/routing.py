"""The floorplans to try for a ladder."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

from layoutgen.arrays import Floats
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.ladder.cell import LadderCell, Reading
from layoutgen.technology.microstrip.ladder.circuit import Ladder
from layoutgen.technology.microstrip.ladder.rung import Rung
from layoutgen.technology.microstrip.shunt.bay import FeedShape
from layoutgen.technology.microstrip.shunt.circuit import SIDES
from layoutgen.technology.microstrip.shunt.floorplan import Plan, SidePlan, link_mm
from layoutgen.technology.microstrip.shunt.routing import feed_shapes, has_headroom, side_plans, smallest_by_turns
from layoutgen.technology.microstrip.shunt.walk import Site

Lines = tuple[int, SidePlan, SidePlan]
Posed = tuple[Rung, FeedShape, FeedShape]


def route(
    kit: Kit, ladder: Ladder, site: Site, lengths: Mapping[str, float], reading: Reading
) -> tuple[LadderCell, Floats] | None:
    def cell_of(*choices: Any) -> LadderCell:
        *posed, (jog, first, second) = choices
        rungs, left, right = zip(*posed, strict=True)
        plan = Plan(site, (replace(first, feeds=left), replace(second, feeds=right)), jog, ladder.stepped)
        return LadderCell(kit, replace(ladder, rungs=rungs), plan, reading)

    lines: list[Lines] = [
        (jog, first, second)
        for jog in ((0, 1, -1) if site.antenna_pitch_mm else (0,))
        for first, second in product(*(side_plans(kit, ladder, lengths, side, jog) for side in SIDES))
    ]
    rungs = [_posed(kit, rung, lengths, lower=k > 0) for k, rung in enumerate(ladder.rungs)]
    if len(rungs) == 1:
        return smallest_by_turns(lambda both: cell_of(*both), [list(product(rungs[0], lines))], lengths)
    return smallest_by_turns(cell_of, [*rungs, lines], lengths)


def _posed(kit: Kit, rung: Rung, lengths: Mapping[str, float], lower: bool) -> list[Posed]:
    own = rung.own(lengths)
    first, second = (
        feed_shapes(own[f"feed_{side}"], link_mm(kit), lower or has_headroom(kit, lengths, side)) for side in SIDES
    )
    return list(product(rung.poses(kit, own), first, second))
