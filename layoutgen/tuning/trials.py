"""Full-wave solves of trial boards, each told to the user as it ends and logged for the report."""

from dataclasses import dataclass, field

from layoutgen.arrays import Floats
from layoutgen.circuit.response import Response
from layoutgen.em.settings import MeshName
from layoutgen.em.solver import Solution, solve
from layoutgen.geometry.layout import Layout
from layoutgen.metrics.goals import Figures, Scorecard
from layoutgen.progress import Progress
from layoutgen.tuning.assembly import Assembly


@dataclass(frozen=True)
class Step:
    """One solve, for the report. `figures` holds those whose bands it covered."""

    mesh: str
    thick: bool
    unknowns: int
    figures: Figures


@dataclass
class Trials:
    """Solves boards over one sweep, with their slopes at `slope_hertz` if asked, and keeps the log."""

    scorecard: Scorecard
    hertz: Floats
    slope_hertz: Floats
    progress: Progress
    steps: list[Step] = field(default_factory=list)
    assembly: Assembly | None = None

    def solve(
        self, layout: Layout, mesh: MeshName, *, thick: bool = False, slopes: bool = False, hertz: Floats | None = None
    ) -> Solution:
        hertz = self.hertz if hertz is None else hertz
        solution = solve(layout, hertz, mesh, thick=thick, derivatives_at=self.slope_hertz if slopes else None)
        if self.assembly:
            solution = self.assembly.mount(solution)
        self.log(mesh, solution.unknowns, solution.response, thick)
        return solution

    def log(self, mesh: MeshName, unknowns: int, network: Response, thick: bool = False) -> None:
        figures = self.scorecard.figures(network)
        self.steps.append(Step(mesh, thick, unknowns, figures))
        found = self.scorecard.brief(figures) or "far stop band"
        self.progress(f"Solve {len(self.steps)}, {mesh} mesh{', thick copper' * thick}: {found}")
