"""From a spec to a dimensioned housing, on the circuit model."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, product

import numpy as np

from layoutgen.arrays import Complexes, Flags, Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.rotation import cascaded, folded
from layoutgen.circuit.sections import NEGLIGIBLE
from layoutgen.circuit.variation import nominal, of_drift
from layoutgen.components.cavity.cell import CavityCell
from layoutgen.components.cavity.plan import Pair, Plan
from layoutgen.components.cavity.shapes import Joint
from layoutgen.components.cavity.tables import Cavities
from layoutgen.errors import InputError
from layoutgen.inputs.cascade import ORDERS
from layoutgen.inputs.goals import Band
from layoutgen.inputs.spec import CavitySpec
from layoutgen.inputs.text import prefixed
from layoutgen.metrics.cascade import CascadeScorecard
from layoutgen.model.cell import Candidate
from layoutgen.model.empirical import empirical_for
from layoutgen.model.merit import circuit_merit, matched
from layoutgen.placement.housing import plan_for
from layoutgen.progress import Progress
from layoutgen.synthesis.band_pass import FilterObjective, two_port
from layoutgen.synthesis.cascade import PORTS, CascadeObjective, ladder
from layoutgen.synthesis.filter import Synthesis, chain_name, chains, own_q_note, scorecard_for, synthesise
from layoutgen.synthesis.objective import Objective
from layoutgen.topologies.conflicts import attainable, by_order
from layoutgen.topologies.milled_refusals import beyond_tables, cavities_for

FILTER_PORTS = (("input", "input"), ("output", "output"))
MOST_CHAINS = 6
# Wires and high taps shorten a resonator, so strongly coupled cavities are sized as for a lower frequency.
CASCADE_PULL, FILTER_PULL_PER_BANDWIDTH = 0.12, 0.8
MOST_DETUNING = 1.5  # in the matrix, at the start of a search
ENOUGH_DB = 0.65
NEARLY = 1.5


def propose_filter(
    spec: CavitySpec, shown: tuple[Band, ...], progress: Progress
) -> tuple[Candidate[CavityCell], FilterObjective]:
    return attainable(next(by_order(spec, partial(unpolished, spec, shown, progress), polished)), polished)


def filter_cavities(spec: CavitySpec, progress: Progress) -> Cavities:
    frame = two_port(spec).matrix
    pull = min(FILTER_PULL_PER_BANDWIDTH * frame.fractional_bandwidth, CASCADE_PULL)
    return cavities_for(spec, frame.centre_hz, pull, progress)


def polished(design: Candidate[CavityCell], objective: Objective) -> Candidate[CavityCell]:
    cell = replace(design.cell, about=design.dimensions)
    merit, screws = circuit_merit(cell, objective), cell.among("screw")
    cut = cell.snapped(merit.improve(design.dimensions, 6.0, steps=60, regularisation=0.02, free=~screws))
    return replace(design, cell=cell, dimensions=merit.improve(cut, 1.0, steps=8, regularisation=3.0, free=screws))


def unpolished(
    spec: CavitySpec, shown: tuple[Band, ...], progress: Progress, lowest_order: int = 1
) -> tuple[Candidate[CavityCell], FilterObjective]:
    """In the first form that a plane has room for and the tables reach. The response is also wanted in `shown`."""
    asked = two_port(spec)
    tables = filter_cavities(spec, progress)
    found = synthesise(spec, asked, tables.unloaded_q, lowest_order)
    form, matrix, plan = _planned(spec, found, tables)
    notes, drift = [*found.notes, *own_q_note(asked, tables.unloaded_q)], of_drift(spec.process.spread.drift)
    objective = FilterObjective(scorecard_for(spec, found.matrix), found.matrix, shown, drift, asked.zeros)
    why = "as the spec asks" if spec.topology or asked.drawn is not None or asked.matrix.order else "the plainest"
    if matrix is not found.matrix:
        why = "the nearest that cavities in one plane can build"
        notes.append(f"The matrix is rotated to the {form} form, which has the same response and can be built.")
    dropped = replace(matrix, values=matrix.values * _small(matrix)).couplings(5e-4)
    changed = {
        "Not built, being small": [f"{name} ({value:.3f})" for name, value in dropped.items()],
        "Built stronger than asked, since no opening is as weak": [matrix.name(*pair) for pair in plan.too_weak],
    }
    departures = tuple(f"{what}: {', '.join(entries)}." for what, entries in changed.items() if entries)
    cell = CavityCell(plan, FILTER_PORTS)
    middle = (cell.region.low + cell.region.high) / 2
    dimensions = matched(cell, cell.matrices, plan.matrix.values, middle, ~cell.among("screw"))
    if asked.tables:
        with prefixed(f"{spec.source}: tables", ValueError):
            cell = replace(
                cell, empirical=empirical_for(asked, tables.curves(), cell.tabulated, cell.parameters, dimensions)
            )
        dimensions = matched(cell, cell.matrices, plan.matrix.values, dimensions, ~cell.among("screw"))
    return Candidate(cell, dimensions, plan.matrix, form, why, (*notes, *cell.empirical.notes), departures), objective


def _planned(spec: CavitySpec, found: Synthesis, tables: Cavities) -> tuple[str, CouplingMatrix, Plan]:
    """Failing a form within the tables, one will do whose only fault is a single coupling a little too weak."""
    beyond = []
    for form, matrix in _forms(found):
        if plan := plan_for(replace(matrix, values=matrix.values * ~_small(matrix)), tables, spec.process):
            if plan.excess <= 1:
                return form, matrix, plan
            beyond.append((form, matrix, plan))
    for form, matrix, plan in sorted(beyond, key=lambda each: each[2].excess):
        outside = [pair for pair, needed, least, most in plan.needs() if not least <= needed <= most]
        if plan.excess < NEARLY and len(outside) == 1 and outside == plan.too_weak:
            return form, matrix, plan
    raise InputError(f"{spec.source}: {beyond_tables([plan for _, _, plan in beyond], found)}")


def _small(matrix: CouplingMatrix) -> Flags:
    return np.asarray((np.abs(matrix.values) < NEGLIGIBLE) & ~np.diag(np.arange(len(matrix.nodes)) >= 2))


def cascade_cell(
    spec: CavitySpec, card: CascadeScorecard, order: int, crossing: Joint, progress: Progress
) -> CavityCell:
    """A ladder of wires, but for the `crossing`, which joins its two sides next to the radios."""
    assert spec.cascade
    tables = cavities_for(spec, card.band.centre_hz, CASCADE_PULL, progress)
    plan = plan_for(ladder(order, card, tables.unloaded_q), tables, spec.process)
    assert plan
    joints: dict[Pair, Joint] = {pair: crossing if pair == inner_pair(order) else "wire" for pair in plan.joints}
    return CavityCell(
        replace(plan, joints=joints), tuple((name, name[:-1]) for name in PORTS), spec.cascade.shortest_cable_mm
    )


def inner_pair(order: int) -> Pair:
    return (order + 2, order + 3) if order > 4 else (4, 5)


def propose_cascade(spec: CavitySpec, objective: CascadeObjective, progress: Progress) -> Candidate[CavityCell]:
    """The least order, and the plainest crossing next to the radios, that meet the goals; or else the best."""
    assert spec.cascade
    found: list[tuple[float, Candidate[CavityCell]]] = []
    crossings: tuple[Joint, ...] = ("wire", "window", "probe")
    for order, crossing in product([spec.cascade.order] if spec.cascade.order else ORDERS, crossings):
        cell = cascade_cell(spec, objective.scorecard, order, crossing, progress)
        if np.less(*cell.plan.span(inner_pair(order), crossing)):
            design = _searched(cell, spec, objective)
            merit = circuit_merit(design.cell, objective)
            if merit.margin_db(design.dimensions) > ENOUGH_DB:
                return design
            found.append((merit.at(design.dimensions), design))
    return max(found, key=lambda each: each[0])[1]


def _searched(cell: CavityCell, spec: CavitySpec, objective: CascadeObjective) -> Candidate[CavityCell]:
    """A search sets each resonator's tuning, not its post: most posts are far from any resonance in the band."""
    assert spec.cascade
    plan = cell.plan
    free, posts, low, high = ~cell.among("screw"), cell.among("post"), cell.region.low, cell.region.high
    heights, fraction = np.linspace(low[0], high[0], 200), plan.matrix.fractional_bandwidth
    tunings = plan.tables.tuning_by_gap(plan.tables.sizes.depth_mm - heights)

    def placed(cube: Floats) -> tuple[Floats, Floats]:
        dimensions = np.zeros((len(cube), len(free)))
        dimensions[:, free] = low[free] + cube * (high - low)[free]
        dimensions[:, posts] = heights[0]
        now = np.diagonal(cell.matrices(dimensions), axis1=1, axis2=2)[:, len(PORTS) :]
        wanted = MOST_DETUNING * (2 * cube[:, posts[free]] - 1)
        needed = tunings[0] + np.arcsinh(now * fraction / 2) - np.arcsinh(wanted * fraction / 2)
        dimensions[:, posts] = np.interp(-needed, -tunings, heights)
        return dimensions, 100 * (needed - np.clip(needed, tunings[-12], tunings[12]))

    def network(cube: Floats, hertz: Floats) -> tuple[Complexes, Floats]:
        dimensions, penalties = placed(cube)
        return cell.circuit(dimensions, hertz, nominal(len(hertz))), penalties

    start = placed(objective.search(network, int(free.sum()))[None])[0][0]
    why = "as the spec asks" if spec.cascade.order else "the least that meets the goals, or else the best"
    design = polished(Candidate(cell, start, None, f"a ladder of order {plan.matrix.order}", why), objective)
    return replace(design, synthesised=design.cell.matrix(design.dimensions))


def _forms(found: Synthesis) -> Iterator[tuple[str, CouplingMatrix]]:
    yield found.form, found.matrix
    order = found.matrix.order
    links = (each for pairs in (None, False, True) for each in islice(chains(found.zeros, order, pairs), MOST_CHAINS))
    for each in dict.fromkeys(map(tuple, links)):
        yield chain_name([len(link) for link in each]), cascaded(found.matrix, each)
    yield "folded", folded(found.matrix)
