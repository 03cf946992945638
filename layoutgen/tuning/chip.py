"""Space mapping for the chip: each solve of the whole corrects the tables, which then give the next dimensions."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.lumped import Elements, elements_seen
from layoutgen.circuit.response import Response
from layoutgen.components.ltcc.module import ChipStep, Module, seen_at
from layoutgen.components.ltcc.mounting import Soldered, solve_mounted
from layoutgen.progress import Progress
from layoutgen.topologies.chip import ChipCell, errors
from layoutgen.tuning.tuner import Stage, Surrogate, solve_and_tune

STAGE = Stage("normal", 3, least_gain=(0.02, np.inf))
CLOSE = 0.5  # of what is allowed


@dataclass(frozen=True, eq=False)
class ChipSurrogate(Surrogate):
    """The tables, corrected so that they give the elements that the `module` has. Its merit is its worst error."""

    cell: ChipCell
    module: Module
    progress: Progress
    steps: list[ChipStep]
    solution: Soldered | None = None

    @property
    def about(self) -> Floats:
        return np.array([self.module.sizes_mm[name] for name in self.cell.plan.ranges])

    @property
    def margin_db(self) -> float:
        return CLOSE + self.merit_at(self.about)

    def merit_at(self, dimensions: Floats) -> float:
        return -float(np.abs(errors(self._corrected(self._tabulated(dimensions)), self.module.wanted)).max())

    def step(self, regularisation: float, stage: Stage) -> Floats:
        return np.array(list(self.cell.fit(self.module.wanted, self._corrected).values()))

    def solved(self, dimensions: Floats, stage: Stage) -> Self:
        module = self.cell.drawn(self.module, dict(zip(self.cell.plan.ranges, dimensions.tolist(), strict=True)))
        solution = solve_mounted(module.chip, module.board, float(module.response.hertz[-1]), stage.mesh)
        found = elements_seen(seen_at(module.centre_hz), solution.s(seen_at(module.centre_hz)))
        self.steps.append(ChipStep(stage.mesh, solution.whole.unknowns, found))
        self.progress(
            f"Chip solve {len(self.steps)}, {stage.mesh} mesh: {found}, resonant at {found.resonance_hz / 1e6:.0f} MHz"
        )
        return replace(self, module=replace(module, realised=found), solution=solution)

    def _tabulated(self, dimensions: Floats) -> Elements:
        return self.cell.lookup.elements(
            dict(zip(self.cell.plan.ranges, dimensions, strict=True)), self.module.centre_hz
        )

    def _corrected(self, each: Elements) -> Elements:
        """The cells' mutual inductance and the leads scale L1 and C2, and stray capacitance adds to C1."""
        expected, found = self._tabulated(self.about), self.module.realised
        return Elements(
            each.l1_nh * found.l1_nh / expected.l1_nh,
            each.c1_pf + found.c1_pf - expected.c1_pf,
            each.c2_pf * found.c2_pf / expected.c2_pf,
        )


def tune_chip(cell: ChipCell, draft: Module, progress: Progress, fixed: bool = False) -> Module:
    """On the normal mesh, whose error at the metal's edges about makes up for leaving out the metal's thickness."""
    start = ChipSurrogate(cell, draft, progress, [])
    if not fixed:
        start = solve_and_tune(start, replace(STAGE, mesh="draft", solves=2))
    best = solve_and_tune(start, replace(STAGE, solves=0) if fixed else STAGE)
    module, solution, steps, hertz = best.module, best.solution, best.steps, draft.response.hertz
    assert solution
    coarser = solve_mounted(module.chip, module.board, float(hertz[-1]), "draft")
    spread = module.process.spread
    titles = {"permittivity": "permittivity", "plane": "length and width", "height": "tape thickness"}
    limits = {
        f"the chip's {title} {symbol}{100 * share:g} %": Response(hertz, solution.s(hertz, **{name: 1 + sign * share}))
        for name, title in titles.items()
        if (share := getattr(spread, name))
        for symbol, sign in (("−", -1), ("+", 1))
    }
    if spread.print_width_mm:
        for symbol, sign in (("−", -1), ("+", 1)):
            printed = module.chip.printed(sign * spread.print_width_mm / 2)
            s = solve_mounted(printed, module.board, float(hertz[-1]), STAGE.mesh).s(hertz)
            limits[f"the chip's print width {symbol}{1e3 * spread.print_width_mm:g} µm"] = Response(hertz, s)
    responses = Response(hertz, solution.s(hertz)), Response(hertz, coarser.s(hertz))
    return replace(module, response=responses[0], coarser=responses[1], limits=limits, steps=tuple(steps))
