"""From a filter's spec to a dimensioned board, on the circuit model: synthesise, rotate, place, polish."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import cast

from layoutgen.circuit.rotation import transmission_zeros
from layoutgen.circuit.sections import sections_of
from layoutgen.circuit.variation import Variation
from layoutgen.components.microstrip.filters.arrangement import Plan, plan_for
from layoutgen.components.microstrip.filters.families import FAMILIES, WIDEST, Style, Width, proportions
from layoutgen.components.microstrip.filters.feeds import Feeds
from layoutgen.components.microstrip.filters.group import ResonatorGroup
from layoutgen.components.microstrip.filters.tabulation import resonators_of
from layoutgen.components.microstrip.fixtures import NoResonanceError
from layoutgen.components.microstrip.suitability import line_models_of
from layoutgen.errors import InputError
from layoutgen.inputs.band_pass import BandPass
from layoutgen.inputs.couplings import MOST_ORDER
from layoutgen.inputs.goals import Band
from layoutgen.inputs.spec import Spec
from layoutgen.inputs.text import prefixed
from layoutgen.model.cell import Candidate
from layoutgen.model.empirical import empirical_for
from layoutgen.model.merit import matched
from layoutgen.placement.board.cells import FilterCell
from layoutgen.placement.board.search import between_leads
from layoutgen.progress import Progress
from layoutgen.synthesis.band_pass import FilterObjective, two_port
from layoutgen.synthesis.filter import (
    Synthesis,
    chain_name,
    least_chain_order,
    own_q_note,
    rotations,
    scorecard_for,
    synthesise,
)
from layoutgen.topologies.conflicts import Attempt, Filter, attainable, by_order, polished
from layoutgen.topologies.printed_refusals import beyond_tables, strength, unplaceable

PLAY_MM = 0.3  # the room that tuning has to move the resonators in
NEAR_MISS_DB = 2.0  # no other family makes up a wider one
SPURIOUS_WIDTH = 0.08  # of its frequency: how far the next pass band may lie from its place, beyond its own skirts
WIDEST_WITH_ZEROS = 0.1
NARROW_GAIN = 2.0  # the most by which narrow strips couple more strongly


def designs(spec: Spec, progress: Progress, variations: tuple[Variation, ...]) -> Iterator[Filter[FilterCell]]:
    """Each that meets the goals on the circuit model, placed, in the order of `FAMILIES`; or else the nearest.

    A family's tables may have to be computed, so none is tried before it is asked for.
    """
    styles, passed_over = styles_for(spec)
    missed, refusals, is_met = list[Attempt[FilterCell]](), list[InputError](), False
    kinds = [(style, wide) for style in styles for wide in (False, True) if not wide or _may_widen(spec, style)]
    for style, wide in kinds:
        words, own = ("wide " if wide else "narrower " * ((style, True) in kinds)) + FAMILIES[style].noun + "s", []
        try:
            attempts = by_order(spec, partial(unpolished, spec, progress, variations, style, wide=wide), polished)
            for attempt in islice(attempts, None if len(kinds) == 1 else 2):
                own.append(attempt)
                if attempt.margin_db > 0:
                    yield _placed(spec, _explained(attempt.polished, passed_over)), attempt.objective
                    is_met = True
        except InputError as error:
            refusals.append(error)
            passed_over.append(f"{words} cannot be built for it")
            continue
        best = max(own, key=lambda each: each.margin_db)
        missed.append(
            replace(best, start=_explained(best.start, passed_over), polished=_explained(best.polished, passed_over))
        )
        passed_over.append(f"{words} miss the goals {'in full wave' if best.margin_db > 0 else 'on the circuit model'}")
        if best.margin_db < -NEAR_MISS_DB and not is_met:
            break
    if not (missed or is_met):
        raise refusals[0]
    if not is_met:
        design, objective = attainable(max(missed, key=lambda each: each.margin_db), polished)
        yield _placed(spec, design), objective


def styles_for(spec: Spec) -> tuple[list[Style], list[str]]:
    """The families worth trying, and why any other is not."""
    asked = two_port(spec)
    if asked.resonator:
        return [cast(Style, asked.resonator)], []
    matrix, stops = asked.matrix, [goal.band for goal in spec.goals if goal.name == "rejection"]
    if asked.zeros or (matrix.order and len(transmission_zeros(matrix)) and not sections_of(matrix).is_in_line):
        return ["open-loop"], []
    fraction, clear, passed_over = matrix.fractional_bandwidth, list[Style](), []
    suited = [style for style, each in FAMILIES.items() if each.bandwidths[0] <= fraction <= each.bandwidths[1]]
    if asked.auto_zeros and fraction <= WIDEST_WITH_ZEROS:
        suited = list(dict.fromkeys(["open-loop", *suited]))
    for style in suited:
        again, reach = FAMILIES[style].next_mode * matrix.centre_hz, SPURIOUS_WIDTH + fraction / 2
        if hit := [band for band in stops if band.overlap(Band(again * (1 - reach), again * (1 + reach)))]:
            passed_over.append(
                f"{FAMILIES[style].noun}s pass again near {again / 1e9:.3g} GHz, by the stop band {hit[0]}"
            )
        else:
            clear.append(style)
    if "hairpin" not in suited:
        passed_over.append(f"hairpins do not serve a band {100 * fraction:.0f} % wide")
    return (clear, passed_over) if clear else (suited, [])


def _may_widen(spec: Spec, style: Style) -> bool:
    """Where loss counts, and the wavelength has kept a hairpin's strip narrow for its board."""
    asked = two_port(spec)
    strip_mm = proportions(spec.process, asked.matrix.centre_hz, style, "wide").strip_mm
    is_lossy = any(goal.name == "insertion_loss" for goal in spec.goals)
    return style == "hairpin" and is_lossy and not asked.tables and strip_mm < WIDEST * spec.process.stackup.height_mm


def _explained(design: Candidate[FilterCell], passed_over: list[str]) -> Candidate[FilterCell]:
    sizes = design.cell.group.feeds.tables.sizes
    note = f"The filter has {'wide ' * (sizes.width == 'wide')}{sizes.family.noun}s, since {'; '.join(passed_over)}."
    return replace(design, notes=(*design.notes, note)) if passed_over else design


def _placed(spec: Spec, design: Candidate[FilterCell]) -> Candidate[FilterCell]:
    group, sizes = design.cell.group, dict(zip(design.cell.names, design.dimensions.tolist(), strict=True))
    placement = between_leads(spec, group.feeds.models, group, group.summary, sizes, PLAY_MM)
    return replace(design, cell=FilterCell(group, design.dimensions, placement, design.cell.empirical))


def unpolished(
    spec: Spec,
    progress: Progress,
    variations: tuple[Variation, ...],
    style: Style,
    lowest_order: int = 1,
    wide: bool = False,
) -> Filter[FilterCell]:
    """An open order may rise to fit the board. Strips are made narrow if a coupling is too strong for wide ones."""
    asked = two_port(spec)
    asked = replace(asked, auto_zeros=asked.auto_zeros and style == "open-loop")
    nearest: list[tuple[Plan, Feeds]] = []
    widths: list[Width] = ["wide"] if wide else ["usual", "narrow"]
    for width in widths:
        feeds = feeds_for(spec, style, width, progress)
        found = first = synthesise(spec, asked, feeds.tables.unloaded_q, lowest_order)
        while True:
            for plan in filter(None, (plan_for(sections, feeds) for sections in rotations(found))):
                if not beyond_tables(plan, feeds):
                    return _design(spec, asked, found, plan, feeds, variations)
                nearest.append((plan, feeds))
            if asked.order or found.matrix.order >= min(least_chain_order(found.zeros, False) + 1, MOST_ORDER):
                break
            found = synthesise(spec, asked, found.matrix.unloaded_q, found.matrix.order + 1)
        if not nearest:
            raise InputError(f"{spec.source}: {unplaceable(first, style)}")
        plan, feeds = min(nearest, key=lambda pair: pair[0].cost)
        if style == "open-loop" or asked.tables or not 1 < strength(plan, feeds) < NARROW_GAIN:
            break
    raise InputError(f"{spec.source}: {beyond_tables(plan, feeds)}")


def feeds_for(spec: Spec, style: Style, width: Width, progress: Progress) -> Feeds:
    models, hertz = line_models_of(spec, progress), two_port(spec).matrix.centre_hz
    try:
        return Feeds(models, resonators_of(spec.process, hertz, style, width, progress))
    except NoResonanceError as error:
        raise InputError(
            f"{spec.source}: bands: {spec.process.name} is too thick or too lossy for this filter: {error}; "
            "use a thinner board"
        ) from None


def _design(
    spec: Spec, asked: BandPass, found: Synthesis, plan: Plan, feeds: Feeds, variations: tuple[Variation, ...]
) -> tuple[Candidate[FilterCell], FilterObjective]:
    sections, notes, given = plan.sections, list(found.notes), sections_of(found.matrix)
    own = replace(found.matrix, unloaded_q=feeds.tables.unloaded_q)
    target = replace(sections.matrix, unloaded_q=own.unloaded_q)
    group = ResonatorGroup("", feeds, replace(plan, sections=replace(sections, matrix=target)))
    unplaced = FilterCell(group)
    start = matched(unplaced, group.matrices, target.values, group.ranges[2])
    with prefixed(f"{spec.source}: tables", ValueError):
        empirical = empirical_for(
            asked, feeds.tables.curves() if asked.tables else {}, group.tabulated, unplaced.parameters, start
        )
    if empirical.uses:
        unplaced = FilterCell(group, empirical=empirical)
        start = matched(unplaced, unplaced.matrices, target.values, start)
    form = chain_name([last - first - 1 for first, last in sections.spans])
    why = (
        "as the spec asks"
        if spec.topology or asked.drawn is not None or asked.matrix.order
        else "the plainest for its zeros"
    )
    if abs(given.matrix.values - target.values).max() > 1e-6:
        why = "the nearest that microstrip can build"
        cause = (
            f"has no place for {', '.join(islice(given.misfits, 4))}" if given.misfits else "cannot draw it as it is"
        )
        notes.append(f"The matrix is rotated to the {form} form, which has the same response: microstrip {cause}.")
    notes += [*own_q_note(asked, own.unloaded_q), *empirical.notes]
    objective = FilterObjective(scorecard_for(spec, own), own, variations=variations, zeros=asked.zeros)
    return Candidate(
        FilterCell(group, start, None, empirical), start, target, form, why, tuple(notes), sections.departures
    ), objective
