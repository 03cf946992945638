"""A ladder with its floorplan chosen and its dimensions left open."""

from collections.abc import Callable

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.geometry.layout import Layout
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.ladder.circuit import Ladder
from layoutgen.technology.microstrip.ladder.drawing import draw
from layoutgen.technology.microstrip.shunt.cell import ShuntCell, width_range
from layoutgen.technology.microstrip.shunt.circuit import Lengths
from layoutgen.technology.microstrip.shunt.floorplan import Floor, Pair, Plan

Reading = Callable[[Kit, Ladder, Lengths], CouplingMatrix]  # the matrix of the lengths of one trial


class LadderCell(ShuntCell[Floor]):
    def __init__(self, kit: Kit, ladder: Ladder, plan: Plan, reading: Reading) -> None:
        super().__init__(kit, lambda mm: Pair(kit, plan, {rung.prefix: rung.bay for rung in ladder.rungs}, mm).floor())
        self.ladder, self.plan, self._reading, self.summary = ladder, plan, reading, ladder.summary
        self.fixed_mm = {"line_width": kit.line_mm, "strip_width": kit.strip_mm}
        if not any(rung.conducts for rung in ladder.rungs):
            self.fixed_mm["via_drill"] = kit.lookup.strip.drill_mm
        for name in self.names:
            if "width" in name:
                self.bound(name, *width_range(kit), kit.line_mm / 8)
        self.region.scale[[name.endswith("resonator") for name in self.names]] /= 2

    def circuit(self, dimensions: Floats, hertz: Floats, corners: Floats, errors: Floats | float = 0.0) -> Complexes:
        return self.ladder.network(self.kit, self.lengths(dimensions, errors), hertz, corners)

    def matrix(self, dimensions: Floats) -> CouplingMatrix:
        return self._reading(self.kit, self.ladder, self.lengths(dimensions[None]))

    def layout(self, dimensions: Floats) -> Layout:
        return draw(self.kit, self.ladder, self.plan.site, self.floor(dimensions))
