"""Why a filter misses its goals, and what would help."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.components.coverage import less_loss
from layoutgen.inputs.goals import GROUP_DELAY
from layoutgen.metrics.goals import Column
from layoutgen.model.cell import Candidate, MatrixCell
from layoutgen.model.merit import circuit_margin_db
from layoutgen.synthesis.band_pass import FilterObjective
from layoutgen.synthesis.filter import response_of
from layoutgen.tuning.verified import Shortfall, Verified

PLAIN_STRAY = 0.01


@dataclass(frozen=True)
class Remedies:
    """A technology's words for what limits it and what helps. `next_mode` is a multiple of the centre, or 0."""

    technology: str
    strays: str
    against_strays: str
    next_mode: float


PRINTED = Remedies(
    technology="microstrip",
    strays="radiation and couplings that were not drawn take that margin",
    against_strays="A thinner laminate or a higher order",
    next_mode=2.0,
)
CHIP = Remedies(
    technology="ltcc",
    strays="couplings that were not drawn and the carrier's ground take that margin",
    against_strays="A thinner carrier, a larger package or a higher order",
    next_mode=0.0,
)


def explain(
    design: Candidate[MatrixCell],
    objective: FilterObjective,
    verified: Verified[MatrixCell],
    remedies: Remedies = PRINTED,
) -> Shortfall:
    """`design` is the circuit model's best, and `verified` is on the board that was made of it."""
    card, made = objective.scorecard, verified.realised.matrix if verified.realised else objective.own
    ideal = replace(objective.own, unloaded_q=made.unloaded_q)
    ideal_figures, advice = card.figures(response_of(ideal, card)), list[str]()
    lossless = card.figures(response_of(replace(ideal, unloaded_q=np.inf), card))
    for column, goal in card.missed(reached := card.figures(verified.network)):
        if goal.name == "insertion_loss" and not goal.met_by(ideal_figures[column.key]):
            advice.append(_loss(ideal, reached[column.key] / goal.wanted, remedies))
        elif goal.name == "return_loss" and goal.met_by(lossless[column.key]):
            continue  # Loss only rounds the band's edges, which tuning makes up for by widening it.
        elif not goal.met_by(ideal_figures[column.key]):
            advice.append(_inherent(column, ideal_figures[column.key]))
        elif goal in objective.far_goals:
            again = f"; they resonate again near {remedies.next_mode * ideal.centre_hz / 1e9:.3g} GHz"
            advice.append(
                f"The stop band {goal.band} is far from the pass band, where leakage and the resonators' other modes "
                f"set the rejection{again * bool(remedies.next_mode)}. "
                "Add a low-pass or high-pass filter for it, or ask for what was reached."
            )
    if not advice and verified.evidence and circuit_margin_db(design, objective) > 0:
        advice += _strays(made, design.cell, remedies)
    advice += verified.candidate.cell.limits(verified.candidate.dimensions)
    fallback = (
        "The goals leave this order no room for loss and error together; raise the order, or ask for what was reached."
    )
    return Shortfall(tuple(advice) or (fallback,))


def _loss(matrix: CouplingMatrix, excess: float, remedies: Remedies) -> str:
    cure = less_loss(remedies.technology, matrix.centre_hz)
    return (
        f"Loss limits it: the resonators have a Q of {matrix.unloaded_q:.0f}, and the goal needs about "
        f"{matrix.unloaded_q * excess:.0f}. {cure}, a wider band or a lower order would help."
    )


def _inherent(column: Column, figure: float) -> str:
    fix = "raise the order, or put a zero at that band's near edge" if column.name == "rejection" else "change it"
    if column.name == GROUP_DELAY:
        return "The delay rises toward a steep skirt. Move the stop bands away, or ask for what was reached."
    return (
        f"The matrix limits it: made exactly, it gives {column.title} of {column.text(figure)} (circuit model); {fix}."
    )


def _strays(made: CouplingMatrix, cell: MatrixCell, remedies: Remedies) -> Iterator[str]:
    drawn = {made.name(*entry) for entry in cell.controls.values()}
    strays = {name: value for name, value in made.couplings(PLAIN_STRAY).items() if name not in drawn}
    worst = sorted(strays, key=lambda name: -np.abs(strays[name]))[:3]
    named = f", above all {', '.join(f'{name} ({strays[name]:.3f})' for name in worst)}" * bool(worst)
    yield f"The circuit model meets the goals, but {remedies.strays}{named}. {remedies.against_strays} would help."
