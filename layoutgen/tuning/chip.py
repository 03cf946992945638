"""Space mapping for the chip: each solve of the whole corrects the tables, which then give the next dimensions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from layoutgen.circuit.lumped import Elements, elements_seen
from layoutgen.circuit.response import Response
from layoutgen.progress import Progress
from layoutgen.technology.ltcc.dimensioning import ChipCell, errors
from layoutgen.technology.ltcc.module import ChipStep, Module, seen_at
from layoutgen.technology.ltcc.mounting import solve_mounted

MOST_SOLVES = 4
LEAST_STEP_MM = 0.005
CLOSE = 0.5  # of what is allowed


def tune_chip(cell: ChipCell, draft: Module, progress: Progress) -> Module:
    """On the normal mesh, whose error at the metal's edges about makes up for leaving out the metal's thickness."""
    centre, hertz = draft.centre_hz, draft.response.hertz
    module, tried, steps = draft, [], []
    while True:
        solution = solve_mounted(module.chip, module.board, float(hertz[-1]), "normal")
        found = elements_seen(seen_at(centre), solution.s(seen_at(centre)))
        module = replace(module, realised=found)
        tried.append((module, solution))
        steps.append(ChipStep("normal", solution.whole.unknowns, found))
        progress(f"Chip solve {len(steps)}: {found}, resonant at {found.resonance_hz / 1e6:.0f} MHz")
        sizes = cell.fit(module.wanted, _correction(cell.lookup.elements(module.sizes_mm, centre), found))
        moved = max(abs(sizes[name] - module.sizes_mm[name]) for name in sizes)
        if _worst(module) < CLOSE or moved < LEAST_STEP_MM or len(steps) == MOST_SOLVES:
            break
        module = cell.drawn(module, sizes)
    module, solution = min(tried, key=lambda pair: _worst(pair[0]))
    coarser = solve_mounted(module.chip, module.board, float(hertz[-1]), "draft")
    spread = module.process.spread
    titles = {"permittivity": "permittivity", "plane": "length and width", "height": "tape thickness"}
    limits = {
        f"the chip's {title} {symbol}{100 * share:g} %": Response(hertz, solution.s(hertz, **{name: 1 + sign * share}))
        for name, title in titles.items()
        if (share := getattr(spread, name))
        for symbol, sign in (("−", -1), ("+", 1))
    }
    responses = Response(hertz, solution.s(hertz)), Response(hertz, coarser.s(hertz))
    return replace(module, response=responses[0], coarser=responses[1], limits=limits, steps=tuple(steps))


def _worst(module: Module) -> float:
    return float(np.abs(errors(module.realised, module.wanted)).max())


def _correction(expected: Elements, found: Elements) -> Callable[[Elements], Elements]:
    """The cells' mutual inductance and the leads scale L1 and C2, and stray capacitance adds to C1."""
    return lambda each: Elements(
        each.l1_nh * found.l1_nh / expected.l1_nh,
        each.c1_pf + found.c1_pf - expected.c1_pf,
        each.c2_pf * found.c2_pf / expected.c2_pf,
    )
