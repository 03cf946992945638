"""Full-wave solves of trial boards, each told to the user as it ends and logged for the report."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from layoutgen.arrays import Floats
from layoutgen.circuit.response import Response, joined
from layoutgen.em.settings import MeshName
from layoutgen.em.solver import Solution, solve
from layoutgen.geometry.layout import Layout
from layoutgen.inputs.goals import widened
from layoutgen.metrics.goals import Figures, Scorecard
from layoutgen.progress import Progress
from layoutgen.tuning.assembly import Assembly

TUNED_BEYOND_BAND = 0.04


@dataclass(frozen=True)
class Step:
    """One solve, for the report. `figures` holds those whose bands it covered."""

    mesh: str
    thick: bool
    unknowns: int
    figures: Figures


@dataclass
class Log:
    scorecard: Scorecard
    progress: Progress
    steps: list[Step] = field(default_factory=list, kw_only=True)

    def log(self, mesh: MeshName, unknowns: int, network: Response, thick: bool = False) -> None:
        figures = self.scorecard.figures(network)
        self.steps.append(Step(mesh, thick, unknowns, figures))
        found = self.scorecard.brief(figures) or "far stop band"
        self.progress(f"Solve {len(self.steps)}, {mesh} mesh{', thick copper' * thick}: {found}")


@dataclass
class Trials(Log):
    """Solves filters over one sweep, with their slopes at `slope_hertz` if asked."""

    hertz: Floats
    slope_hertz: Floats

    def solve(
        self, layout: Layout, mesh: MeshName, *, thick: bool = False, slopes: bool = False, hertz: Floats | None = None
    ) -> Solution:
        hertz = self.hertz if hertz is None else hertz
        solution = solve(layout, hertz, mesh, thick=thick, derivatives_at=self.slope_hertz if slopes else None)
        self.log(mesh, solution.unknowns, solution.response, thick)
        return solution


@dataclass
class BandTrials(Log):
    """Solves a decoupling board once for each band, since one mesh and one factorisation serve about an octave."""

    assembly: Assembly | None = None

    def solve(
        self, layout: Layout, mesh: MeshName, *, thick: bool = False, sweeps: Sequence[Floats] = ()
    ) -> list[Solution]:
        """Over the `sweeps`, or else close about the bands and with slopes."""
        bands, solutions = self.scorecard.bands, []
        near = [band.sweep(41) for band in widened(bands, TUNED_BEYOND_BAND)]
        for band, hertz in zip(bands, sweeps or near, strict=True):
            solution = solve(layout, hertz, mesh, thick=thick, derivatives_at=None if sweeps else band.sweep(3))
            solutions.append(self.assembly.mount(solution) if self.assembly else solution)
        self.log(mesh, max(each.unknowns for each in solutions), whole(solutions), thick)
        return solutions


def whole(solutions: Sequence[Solution]) -> Response:
    return joined([each.response for each in solutions])
