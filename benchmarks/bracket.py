"""Checks a bracketed panel's chance: each board is solved afresh on five drawn laminates, beside what its model said.

python benchmarks/bracket.py PANEL_FOLDER
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from yield_model import as_drawn

from layoutgen.artwork.folder import read_build
from layoutgen.circuit.variation import amounts
from layoutgen.commands.yields import scorecard_of, varied_of
from layoutgen.em.solver import solve
from layoutgen.inputs.report import GoalsReport, MemberReport
from layoutgen.panels.bracket import Variant
from layoutgen.progress import silent
from layoutgen.tuning.tolerances.sampling import draw

LAMINATES = 5


def verdicts(folder):
    """For each laminate, whether the model passes this board, and the figures of its solve."""
    report, offset = GoalsReport.read(folder), MemberReport.read(folder).permittivity_offset
    card, layout = scorecard_of(report), read_build(folder)
    variant = Variant(card, varied_of(report, card, silent), offset)
    nominal = replace(layout, stackup=layout.stackup.with_permittivity(1 / (1 + offset)))
    own = np.array([each.port is None and not each.solver for each in variant.varied.variations])
    rows, hertz = amounts(np.array(variant.varied.variations)[own]), card.bands[0].sweep(41)
    for drawn in draw(LAMINATES, len(rows), "uniform", 0):
        errors = np.zeros((1, len(own)))
        errors[0, own] = drawn
        figures = card.figures(solve(as_drawn(nominal, drawn @ rows), hertz).response)
        met = [(figures[each.key], each.goal.met_by(figures[each.key])) for each in card.columns if each.goal]
        yield drawn @ rows, variant.works(errors)[0], met


if __name__ == "__main__":
    for board in sorted(Path(sys.argv[1]).glob("board-*")):
        for corner, modelled, met in verdicts(board):
            figures, solved = " / ".join(f"{each:.1f}" for each, _ in met), all(each for _, each in met)
            print(f"{board.name} at {corner[:3].round(3)}: model {modelled}, solve {solved} ({figures})", flush=True)
