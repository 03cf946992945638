"""Full-wave solves of trial boards, each told to the user as it ends and logged for the report."""

from dataclasses import dataclass, field

from layoutgen.arrays import Floats
from layoutgen.em.settings import MeshName
from layoutgen.em.solver import Solution, solve
from layoutgen.geometry.layout import Layout
from layoutgen.metrics.decoupling import attach
from layoutgen.progress import Progress
from layoutgen.synthesis.objective import Objective

SWEEP_BEYOND_BAND = 0.04


@dataclass(frozen=True)
class Step:
    """One solve, for the report."""

    mesh: str
    thick: bool
    unknowns: int
    isolation_db: float
    return_loss_db: float
    efficiency: float


@dataclass
class Trials:
    """Solves boards for one objective, and keeps the log."""

    objective: Objective
    progress: Progress
    steps: list[Step] = field(default_factory=list)

    def solve(
        self, layout: Layout, mesh: MeshName, *, thick: bool = False, slopes: bool = False, hertz: Floats | None = None
    ) -> Solution:
        hertz = self.objective.band.sweep(41, SWEEP_BEYOND_BAND) if hertz is None else hertz
        solution = solve(
            layout, hertz, mesh, thick=thick, derivatives_at=self.objective.band.sweep(3) if slopes else None
        )
        inside = self.objective.band.sweep()
        system = attach(solution.response.at(inside), self.objective.antennas.at(inside))
        step = Step(mesh, thick, solution.unknowns, *map(system.figure, ("isolation", "return_loss", "efficiency")))
        self.steps.append(step)
        self.progress(
            f"Solve {len(self.steps)}, {mesh} mesh{', thick copper' * thick}: isolation {step.isolation_db:.1f} dB, "
            f"return loss {step.return_loss_db:.1f} dB, efficiency {step.efficiency:.1%}"
        )
        return solution
