"""A build's verdict and warnings in words, for the terminal, the reports and the fabrication notes alike."""

from collections.abc import Iterator, Mapping

from layoutgen.metrics.goals import figure_text, title
from layoutgen.report.outcome import Outcome

DRAFT = (
    "Draft: these figures come from a circuit model, and no full-wave run has checked them. Do not order this board."
)


def headline(outcome: Outcome) -> str:
    band, part = outcome.spec.bands[0], outcome.part
    if part is None:
        return f"No network is needed: the antennas already meet every goal in {band}."
    source = "full-wave" if outcome.evidence else "circuit model"
    broken = f", but {len(part.findings)} design rule(s) are broken" if part.findings else ""
    if outcome.met:
        return f"Every goal is met in {band} ({source}){broken}."
    missed = " and ".join(
        f"{title(each.goal.name)} reaches {_against(each.goal.name, each.achieved, each.goal.wanted)}"
        for each in outcome.scores
        if not each.met
    )
    return f"Goals missed in {band} ({source}): {missed}{broken.replace('but', 'and')}."


def advice(outcome: Outcome) -> list[str]:
    """For a missed goal: what limits the design, and what would do."""
    shortfall = outcome.part.shortfall if outcome.part else None
    if shortfall is None:
        return []
    if shortfall.band is None:
        return [
            *shortfall.limits,
            "No narrower band was found that would surely meet these goals; ask for what was reached.",
        ]
    return [*shortfall.limits, f'The circuit model meets these goals with bands = ["{shortfall.band}"].']


def warnings(outcome: Outcome) -> list[str]:
    return [*outcome.antennas.warnings, *_design_warnings(outcome)]


def fabrication_notes(outcome: Outcome) -> list[str]:
    """Whoever holds only the fabrication files must still learn that they are not to be trusted."""
    if outcome.evidence is None:
        return [DRAFT]
    return [] if outcome.met and outcome.part and not outcome.part.findings else [headline(outcome)]


def summary(outcome: Outcome) -> str:
    bare, achieved = outcome.figures(None), outcome.figures(outcome.network)
    wanted = {goal.name: figure_text(goal.name, goal.wanted) for goal in outcome.spec.goals}
    lines = [headline(outcome), f"  {'':<12}{'goal':>10}{'bare':>10}" + f"{'network':>10}" * bool(outcome.part)]
    for name in bare:
        cells = [wanted.get(name, "none"), figure_text(name, bare[name])]
        cells += [figure_text(name, achieved[name])] * bool(outcome.part)
        lines.append(f"  {title(name):<12}" + "".join(f"{cell:>10}" for cell in cells))
    if part := outcome.part:
        width, height = part.layout.size_mm
        lines.append(f"Board: {width:.1f} x {height:.1f} mm, with {part.verdict.design.cell.summary}.")
        lines += [f"Rule {each.code} at ({each.x_mm}, {each.y_mm}) mm: {each.message}" for each in part.findings]
    return "\n".join([*lines, *advice(outcome), *(f"Warning: {warning}" for warning in warnings(outcome))])


def _design_warnings(outcome: Outcome) -> Iterator[str]:
    if outcome.part is None:
        return
    bare, achieved = outcome.figures(None), outcome.figures(outcome.network)
    if round(achieved["efficiency"], 3) < round(bare["efficiency"], 3):
        now, before = (figure_text("efficiency", figures["efficiency"]) for figures in (achieved, bare))
        yield f"The network lowers the efficiency from {before} to {now}: its loss is more than the decoupling gains."
    if all(bare[goal.name] >= goal.wanted for goal in outcome.spec.goals if goal.name == "isolation"):
        yield "The antennas meet the isolation goal bare, so matching each one alone may do as well as this network."
    if outcome.evidence is None:
        yield DRAFT
    elif outcome.met:
        if missed := _missed(outcome, outcome.figures(outcome.evidence.coarser)):
            yield f"The margin is within the mesh's error: the next coarser mesh gives {missed}."
        if missed := _missed(outcome, outcome.figures(outcome.as_made)):
            microns = 1e3 * outcome.spec.process.stackup.copper_mm
            yield f"The verdict is for copper as a sheet; {microns:g} µm thick, it gives {missed}."
        limits = outcome.at_process_limits.values()
        if missed := _missed(
            outcome, {name: min(each[name] for each in limits) for name in bare} if limits else achieved
        ):
            yield f"A board at the limit of the process's spread may give only {missed}; the report lists each cause."


def _missed(outcome: Outcome, figures: Mapping[str, float]) -> str:
    short = [goal for goal in outcome.spec.goals if not figures[goal.name] >= goal.wanted]
    return " and ".join(f"{title(goal.name)} {_against(goal.name, figures[goal.name], goal.wanted)}" for goal in short)


def _against(name: str, achieved: float, wanted: float) -> str:
    """With digits enough that a near miss does not read as the goal itself."""
    digits = 1 if figure_text(name, achieved) != figure_text(name, wanted) else 3
    return f"{figure_text(name, achieved, digits)} (goal {figure_text(name, wanted)})"
