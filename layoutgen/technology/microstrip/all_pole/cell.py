"""A shunt board with two coupled strips: its circuit, its copper, and its limits."""

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.geometry.layout import Layout
from layoutgen.technology.microstrip.all_pole.circuit import network
from layoutgen.technology.microstrip.all_pole.dimensioning import realised_matrix
from layoutgen.technology.microstrip.all_pole.drawing import draw
from layoutgen.technology.microstrip.all_pole.floorplan import StripPlan, StripWalk
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.cell import SPARE_MM, ShuntCell
from layoutgen.technology.microstrip.shunt.circuit import SIDES


class AllPoleCell(ShuntCell):
    plan: StripPlan

    def __init__(self, kit: Kit, plan: StripPlan) -> None:
        super().__init__(kit, plan, lambda mm: StripWalk(kit, plan, mm))
        self.fixed_mm = {"line_width": kit.line_mm, "strip_width": kit.strip_mm, "via_drill": kit.lookup.strip.drill_mm}
        self.summary = plan.topology.summary
        # The gap's effect comes straight from the tables, and an error in it could step off their end.
        self.error_scale[self.length_names.index("gap")] = 0
        low, high, scale = self.region.low, self.region.high, self.region.scale
        gap, gaps = self.names.index("gap"), kit.lookup.even.x
        low[gap], high[gap], scale[gap] = np.ceil(gaps[0] * 500 - 1e-6) / 500, gaps[-1] - SPARE_MM, gaps[0] / 2
        scale[[self.names.index(f"tap_{side}") for side in SIDES]] /= 4
        scale[self.names.index("resonator")] /= 2

    def circuit(self, dimensions: Floats, hertz: Floats, corners: Floats, errors: Floats | float = 0.0) -> Complexes:
        return network(self.kit, self.plan.topology, self.lengths(dimensions, errors), hertz, corners)

    def matrix(self, dimensions: Floats) -> CouplingMatrix:
        lengths = {name: float(value[0]) for name, value in self.lengths(dimensions[None]).items()}
        return realised_matrix(self.kit, self.plan.topology, lengths)

    def limits(self, dimensions: Floats) -> list[str]:
        gap = self.names.index("gap")
        if dimensions[gap] > self.region.low[gap] + SPARE_MM:
            return []
        return [f"The resonators' gap is the least that {self.kit.process.name} allows, {dimensions[gap]:g} mm."]

    def layout(self, dimensions: Floats) -> Layout:
        return draw(self.kit, self.plan, self.floor(dimensions))
