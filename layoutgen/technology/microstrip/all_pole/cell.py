"""One floorplan with its dimensions left open: its circuit, its copper, and the dimensions that can be built."""

from collections import defaultdict

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.geometry.layout import Layout
from layoutgen.geometry.route import Length
from layoutgen.synthesis.optimisers import Region
from layoutgen.technology.microstrip.all_pole.circuit import SIDES, network
from layoutgen.technology.microstrip.all_pole.dimensioning import realised_matrix
from layoutgen.technology.microstrip.all_pole.drawing import draw
from layoutgen.technology.microstrip.all_pole.floorplan import Plan, place
from layoutgen.technology.microstrip.kit import Kit

MOST_DIMENSIONS = 40
RESONATOR_RANGE = (0.7, 1.45)  # of the length that resonates at the band's centre
SPARE_MM = 0.01  # room for rounding every dimension to the grid


class AllPoleCell:
    """Dimensions are vectors in millimetres, in the order of `names`."""

    def __init__(self, kit: Kit, plan: Plan) -> None:
        self.kit, self.plan = kit, plan
        self.fixed_mm = {"line_width": kit.line_mm, "strip_width": kit.strip_mm, "via_drill": kit.lookup.strip.drill_mm}
        self.summary = plan.topology.summary
        # The floorplan is linear, so one walk with each dimension as a unit vector yields all its coefficients.
        units = np.eye(MOST_DIMENSIONS + 1)
        asked: dict[str, Floats] = defaultdict(lambda: units[len(asked) + 1])
        floor = place(kit, plan, asked.__getitem__)
        self.names = tuple(asked)

        def linear(values: list[Length]) -> tuple[Floats, Floats]:
            table = np.array([value + 0 * units[0] for value in values])
            return table[:, 1 : len(self.names) + 1] - table[:, :1], table[:, 0]

        self.length_names = tuple(floor.lengths)
        self.length_rows, self.length_offsets = linear(list(floor.lengths.values()))
        # The gap's effect comes straight from the tables, and an error in it could step off their end.
        self.error_scale = np.array([0 if name == "gap" else kit.strip_mm for name in self.length_names])
        self.girth = linear([floor.girth])[0][0] / (360 * kit.mm_per_degree)

        resonator, taps = floor.lengths["resonator"], kit.lookup.external_q.x
        slack = [
            resonator - RESONATOR_RANGE[0] * kit.lookup.resonator_mm,
            RESONATOR_RANGE[1] * kit.lookup.resonator_mm - resonator,
        ]
        for tap in (floor.lengths[f"tap_{side}"] for side in SIDES):
            slack += [
                tap - taps[0] * resonator,
                taps[-1] * resonator - tap,
                tap - kit.strip_mm / 2,
                resonator - tap - kit.strip_mm,
            ]
        rows, offsets = linear(floor.slack + slack)
        binding = np.abs(rows).max(axis=1) > 1e-9
        low, high = np.zeros(len(self.names)), np.full(len(self.names), 720 * kit.mm_per_degree)
        scale = np.full(len(self.names), 10 * kit.mm_per_degree)
        gap, gaps = self.names.index("gap"), kit.lookup.even.x
        low[gap], high[gap], scale[gap] = np.ceil(gaps[0] * 500 - 1e-6) / 500, gaps[-1] - SPARE_MM, gaps[0] / 2
        scale[[self.names.index(f"tap_{side}") for side in SIDES]] /= 4
        scale[self.names.index("resonator")] /= 2
        self.region = Region(low, high, rows[binding], offsets[binding] - SPARE_MM, scale)

    def lengths(self, dimensions: Floats, errors: Floats | float = 0.0) -> dict[str, Floats]:
        """The circuit's lengths for trials that lie one to a row."""
        values = dimensions @ self.length_rows.T + self.length_offsets + errors * self.error_scale
        return dict(zip(self.length_names, values.T, strict=True))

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
        named = dict(zip(self.names, dimensions.tolist(), strict=True))
        return draw(self.kit, self.plan.site, place(self.kit, self.plan, named.__getitem__))
