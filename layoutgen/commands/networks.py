"""How each kind of network goes from its spec to a checked part. A new kind is one function and one line."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from layoutgen.drc.check import check
from layoutgen.em.settings import MeshName
from layoutgen.errors import InputError
from layoutgen.inputs.antennas import load_antennas
from layoutgen.inputs.spec import Spec
from layoutgen.metrics.goals import Scorecard
from layoutgen.progress import Progress
from layoutgen.report.outcome import Outcome, Part
from layoutgen.synthesis.decoupling import objective_for
from layoutgen.technology.microstrip.all_pole import proposal as all_pole
from layoutgen.technology.microstrip.filters import proposal as filters
from layoutgen.tuning.band_pass import course as filter_course
from layoutgen.tuning.band_pass import shortfall as filter_shortfall
from layoutgen.tuning.decoupler import course as decoupler_course
from layoutgen.tuning.decoupler import shortfall as decoupler_shortfall
from layoutgen.tuning.verdict import Shortfall, Verdict

if TYPE_CHECKING:
    from skrf import Network

FIRST_STEP = "Synthesising and dimensioning on the circuit model"


@dataclass(frozen=True, eq=False)
class Request:
    """`mesh` gives the verdict; a draft has none."""

    spec: Spec
    antennas: "Path | Network | None"
    mesh: MeshName | None
    progress: Progress


def _decoupler(request: Request) -> Outcome:
    spec, mesh, progress = request.spec, request.mesh, request.progress
    antennas = load_antennas(request.antennas, spec.bands, 2, spec.symmetric, spec.source)
    objective = objective_for(spec.goals, antennas.response)
    card = objective.scorecard
    if card.meets(None):
        return Outcome(spec, card, antennas, None)
    progress(FIRST_STEP)
    designs = all_pole.propose(spec, objective, mesh is None, progress)
    if mesh:
        verdict = decoupler_course.tune(designs, objective, spec.process.spread, mesh, progress)
    else:
        verdict = decoupler_course.draft(designs[0], objective.band)
    part = _checked(spec, card, verdict, lambda: decoupler_shortfall.explain(designs[0], objective, verdict.network))
    return Outcome(spec, card, antennas, part)


def _band_pass(request: Request) -> Outcome:
    spec, mesh, progress = request.spec, request.mesh, request.progress
    if request.antennas is not None:
        raise InputError(f'{spec.source}: kind: a "{spec.kind}" takes no antennas; leave that argument out')
    progress(FIRST_STEP)
    design, objective = filters.propose(spec, progress)
    if mesh:
        verdict = filter_course.tune(design, objective, spec.process.spread, mesh, progress)
    else:
        verdict = filter_course.draft(design, objective)
    part = _checked(spec, objective.scorecard, verdict, lambda: filter_shortfall.explain(design, objective, verdict))
    return Outcome(spec, objective.scorecard, None, part)


def _checked(spec: Spec, card: Scorecard, verdict: Verdict, explain: Callable[[], Shortfall]) -> Part:
    layout = verdict.design.cell.layout(verdict.design.dimensions)
    return Part(verdict, layout, check(layout, spec.process.rules), None if card.meets(verdict.network) else explain())


NETWORKS: dict[tuple[str, str], Callable[[Request], Outcome]] = {
    ("s-crdn", "microstrip"): _decoupler,
    ("filter", "microstrip"): _band_pass,
    ("matrix", "microstrip"): _band_pass,
}
