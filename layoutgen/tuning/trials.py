"""Full-wave solves of trial parts, each told to the user as it ends and logged for the report."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.cache import described
from layoutgen.circuit.response import Response, joined
from layoutgen.em.settings import MeshName
from layoutgen.em.solver import Solution, solve
from layoutgen.geometry.layout import Layout
from layoutgen.metrics.goals import Figures, Scorecard
from layoutgen.progress import Progress
from layoutgen.tuning.assembly import Assembly

NO_SLOPES = np.zeros(0)


@dataclass(frozen=True)
class Step:
    """One solve, for the report. `figures` holds those whose bands it covered, and a `sheet` has no thickness."""

    mesh: str
    sheet: bool
    unknowns: int
    figures: Figures


@dataclass
class Trials:
    """A carrier's `assembly` is mounted on each board that is solved.

    Slopes are also found `verified_at` those frequencies, so that the last solve of tuning serves the verification too.
    """

    scorecard: Scorecard
    progress: Progress
    assembly: Assembly | None = None
    steps: list[Step] = field(default_factory=list)
    verified_at: Floats = field(default_factory=NO_SLOPES.copy)
    _solved: dict[str, tuple[Floats, list[Solution]]] = field(default_factory=dict)

    def log(self, mesh: MeshName, unknowns: int, *swept: Response, sheet: bool = False) -> None:
        figures = {key: value for each in swept for key, value in self.scorecard.figures(each).items()}
        self.steps.append(Step(mesh, sheet, unknowns, figures))
        found = self.scorecard.brief(figures) or "far stop band"
        self.progress(f"Solve {len(self.steps)}, {mesh} mesh{', as a perfect sheet' * sheet}: {found}")

    def solve(
        self, layout: Layout, mesh: MeshName, sweeps: Sequence[Floats], slopes_at: Floats | None = None
    ) -> list[Solution]:
        """A board that is asked for again is neither solved nor logged again."""
        key, wanted = described((layout, mesh, tuple(sweeps))), NO_SLOPES if slopes_at is None else slopes_at
        if key not in self._solved or not np.isin(wanted, self._solved[key][0]).all():
            at = NO_SLOPES if slopes_at is None else np.union1d(slopes_at, self.verified_at)
            bare = solve_sweeps(layout, mesh, sweeps, at)
            self._solved[key] = at, (solutions := list(map(self.assembly.mount, bare)) if self.assembly else bare)
            unknowns, sheet = max(each.unknowns for each in bare), not layout.stackup.top.thickness_mm
            self.log(mesh, unknowns, *(each.response for each in solutions), sheet=sheet)
        return [_with_slopes(each, wanted) for each in self._solved[key][1]]


def _with_slopes(solution: Solution, hertz: Floats) -> Solution:
    found = solution.sensitivity and solution.sensitivity.at(hertz)
    return replace(solution, sensitivity=found if found and len(found.hertz) else None)


def solve_sweeps(layout: Layout, mesh: MeshName, sweeps: Sequence[Floats], slopes_at: Floats | None) -> list[Solution]:
    """Once for each sweep, since one mesh and one factorisation serve about an octave."""
    solutions = []
    for hertz in sweeps:
        at = None if slopes_at is None else slopes_at[(slopes_at >= hertz[0]) & (slopes_at <= hertz[-1])]
        solutions.append(solve(layout, hertz, mesh, derivatives_at=at if at is not None and len(at) else None))
    return solutions


def whole(solutions: Sequence[Solution]) -> Response:
    return joined([each.response for each in solutions])
