"""From a chip filter's spec to a dimensioned chip on its test carrier: synthesise, fit, place, polish."""

from dataclasses import replace
from functools import partial

import numpy as np

from layoutgen.circuit.sections import Sections, sections_of
from layoutgen.circuit.variation import Variation
from layoutgen.components.ltcc.admittances import admittances_of
from layoutgen.components.ltcc.combline import Combline, kind_of
from layoutgen.components.ltcc.pads import board_of
from layoutgen.components.ltcc.soldered import MountedChip
from layoutgen.components.microstrip.suitability import line_models_of
from layoutgen.errors import InputError
from layoutgen.inputs.band_pass import BandPass
from layoutgen.inputs.spec import ModuleSpec
from layoutgen.inputs.text import prefixed
from layoutgen.model.cell import Candidate
from layoutgen.model.empirical import empirical_for
from layoutgen.model.merit import matched
from layoutgen.placement.board.chip_cell import ChipFilterCell
from layoutgen.placement.board.search import between_leads
from layoutgen.progress import Progress
from layoutgen.synthesis.band_pass import FilterObjective, two_port
from layoutgen.synthesis.filter import Synthesis, chain_name, own_q_note, rotations, scorecard_for, synthesise
from layoutgen.topologies.carrier import check_pads
from layoutgen.topologies.chip_package import combline_for
from layoutgen.topologies.conflicts import Filter, attainable, by_order, polished

ORDERS = range(2, 5)
METAL_Q = 150  # roughly, for choosing the order before there are tables
ROOM_SHARE = 0.25  # of the way to a stop band or a zero, by which the pass band may be widened
STOP_POINTS = 9
BEYOND_SWEEP = 1.1  # the tables reach this far above the highest frequency, for the corners


def propose(spec: ModuleSpec, progress: Progress, variations: tuple[Variation, ...]) -> Filter[ChipFilterCell]:
    attempt = next(by_order(spec, partial(unpolished, spec, progress, variations), polished))
    design, objective = attainable(attempt, polished)
    return design, objective


def unpolished(
    spec: ModuleSpec,
    progress: Progress,
    variations: tuple[Variation, ...],
    lowest_order: int = 1,
    plan: Combline | None = None,
) -> Filter[ChipFilterCell]:
    """A stored design gives its `plan`."""
    asked, process = _widened(spec), spec.chip_process
    q = 1 / (1 / METAL_Q + process.materials.loss_tangent)
    found = synthesise(spec, asked, q, lowest_order if lowest_order > ORDERS[0] else 1)
    if found.matrix.order < ORDERS[0] and not asked.order:
        found = synthesise(spec, asked, q, ORDERS[0])
    sections = _sections(spec, found)
    crossed = [(a - 2, b - 2) for a, b in sections.spans if b > a + 1] or [(0, 2)] * (found.matrix.order > 2)
    with prefixed(f"{spec.source}: {'package' if spec.package else 'bands'}", ValueError):
        plan = plan or combline_for(process, spec.package, sections.matrix, crossed[0] if crossed else None)
    objective = FilterObjective(scorecard_for(spec, found.matrix), found.matrix, variations=variations)
    hertz, models = np.sort(np.concatenate(objective.sweeps())), line_models_of(spec, progress)
    top_hz = float(f"{BEYOND_SWEEP * max(hertz[-1], 2 * found.matrix.centre_hz):.2g}")
    check_pads(spec, plan.drawn({name: low for name, (low, _) in plan.ranges.items()}))
    tables = admittances_of(plan, board_of(models), top_hz, progress)
    cell = ChipFilterCell(f"{spec.name} chip", tables, sections.matrix)
    start = matched(cell, cell.matrices, sections.matrix.values, (cell.region.low + cell.region.high) / 2)
    tabulated = {name: (kind_of(name), [entry]) for name, entry in plan.controls.items()}
    with prefixed(f"{spec.source}: tables", ValueError):
        empirical = empirical_for(asked, cell.curves(start) if asked.tables else {}, tabulated, cell.parameters, start)
    placement = between_leads(spec, models, MountedChip("chip", module=cell.fired(start, hertz)), cell.summary)
    own = replace(found.matrix, unloaded_q=cell.matrix(start).unloaded_q)
    target = replace(sections.matrix, unloaded_q=own.unloaded_q)
    cell = replace(cell, target=target, placement=placement, empirical=empirical)
    stops = {each for goal in objective.far_goals for each in goal.band.sweep(STOP_POINTS).tolist()}
    objective = replace(
        objective, scorecard=scorecard_for(spec, own), own=own, zeros=asked.zeros, stop_hertz=tuple(sorted(stops))
    )
    notes = [*found.notes, *own_q_note(asked, own.unloaded_q), *empirical.notes]
    if own.fractional_bandwidth > two_port(spec).matrix.fractional_bandwidth:
        notes.append(f"The pass band is made {100 * own.fractional_bandwidth:.1f} % wide, for the spread of its tapes.")
    form = chain_name([last - first - 1 for first, last in sections.spans])
    why = "as the spec asks" if spec.topology or asked.matrix.order else "the plainest for its zeros"
    start = matched(cell, cell.matrices, target.values, start)
    return Candidate(cell, start, target, form, why, tuple(notes), sections.departures), objective


def _widened(spec: ModuleSpec) -> BandPass:
    """A chip cannot be trimmed, so its pass band must hold the spec's wherever firing puts it. Zeros stay in place."""
    asked = two_port(spec)
    if asked.matrix.order:
        return asked
    frame, band = asked.matrix, spec.bands[0]
    kept = [edge for goal in spec.goals if goal.name == "rejection" for edge in goal.band.sweep(2)]
    kept += [float(frame.hertz(np.array(zero.real))) for zero in asked.zeros if not zero.imag]
    room = min((np.abs(np.log(hertz / band.sweep(2))).min() for hertz in kept), default=np.inf)
    fraction = frame.fractional_bandwidth + 2 * min(spec.chip_process.spread.frequency, ROOM_SHARE * room)
    zeros = tuple(zero * (1 if zero.imag else frame.fractional_bandwidth / fraction) for zero in asked.zeros)
    return replace(asked, matrix=replace(frame, fractional_bandwidth=round(fraction, 6)), zeros=zeros)


def _sections(spec: ModuleSpec, found: Synthesis) -> Sections:
    order, asked = found.matrix.order, two_port(spec)
    if order not in ORDERS:
        key = "couplings" if asked.matrix.order else "order" if asked.order else "goals.rejection"
        eased = "ask for less" + ', add zeros = "auto"' * (not asked.auto_zeros)
        raise InputError(
            f"{spec.source}: {key}: a chip has {ORDERS[0]} to {ORDERS[-1]} resonators, and this needs {order}; "
            f'{"change it" if asked.order else eased}, or use technology = "microstrip"'
        )
    if sections := next(rotations(found), None):
        return sections
    raise InputError(
        f"{spec.source}: {'couplings' if asked.matrix.order else 'zeros'}: a chip has no place for "
        f"{', '.join(list(sections_of(found.matrix).misfits)[:4])}; it has one cross coupling, which gives one zero "
        "from order 3, or a zero on either side at order 4"
    )
