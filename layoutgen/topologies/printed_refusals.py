"""Why a matrix cannot be printed, and the nearest thing that could."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from layoutgen.circuit.sections import sections_of
from layoutgen.components.coverage import covers
from layoutgen.components.microstrip.filters.arrangement import Plan
from layoutgen.components.microstrip.filters.families import FAMILIES, Style
from layoutgen.components.microstrip.filters.feeds import Feeds
from layoutgen.inputs.band_pass import matrix_band
from layoutgen.inputs.goals import Band
from layoutgen.synthesis.filter import Synthesis, least_chain_order

ROOM = 1.2  # a suggestion leaves tuning this factor inside the tables


def beyond_tables(plan: Plan, feeds: Feeds) -> str | None:
    """About the coupling that is furthest outside what the process gives, if any is."""
    matrix, needs = plan.sections.matrix, list(_needs(plan, feeds))
    name, needed, low, high, what = max(needs, key=lambda each: round(max(each[2] / each[1], each[1] / each[3]), 4))
    if low <= needed <= high:
        return None
    process, strong = feeds.models.process, needed > high
    # Every k and every 1/Qe is in proportion to the bandwidth.
    limit, factor = (high, high / needed / ROOM) if strong else (low, low / needed * ROOM)
    if what == "k":
        gap = f"{'smallest' if strong else 'widest tabulated'} gap"
        given = f"k = {needed:.3g}, but the {gap} of {process.name} gives {limit:.3g}"
    else:
        given = f"an external Q of {1 / needed:.1f}, but the feeds on {process.name} reach {1 / limit:.1f}"
    weaker = "use a cavity filter" if covers("cavity", matrix.centre_hz) else "use a thinner board"
    other = "use a process with a smaller gap or a thicker board" if strong else weaker
    if strong and feeds.tables.sizes.style != "interdigital" and plan.sections.is_in_line:
        other = f'try resonator = "interdigital", which couples more strongly, or {other}'
    if not all(least <= factor * each <= most for _, each, least, most, _ in needs):
        return f"coupling {name} needs {given}, and no bandwidth suits all the couplings; move the zeros, or {other}"
    fraction = matrix.fractional_bandwidth * factor
    digits = 1 - int(np.floor(np.log10(fraction * matrix.centre_hz)))
    edges = matrix_band(replace(matrix, fractional_bandwidth=fraction), 1).sweep(2).round(digits + 1)
    fix = f"{'narrow' if strong else 'widen'} the band to {100 * fraction:.3g} % ({Band(*edges.tolist())})"
    return f"coupling {name} needs {given}; {fix}; or {other}"


def strength(plan: Plan, feeds: Feeds) -> float:
    """The strongest coupling between resonators, as a multiple of what the smallest gap gives."""
    return max((needed / most for _, needed, _, most, what in _needs(plan, feeds) if what == "k"), default=0)


def unplaceable(found: Synthesis, style: Style) -> str:
    matrix, sections = found.matrix, sections_of(found.matrix)
    crossing = [matrix.name(*span) for span in sections.spans if span[1] > span[0] + 1]
    if style != "open-loop" and (named := [*crossing, *sections.misfits]):
        return (
            f"resonator: {FAMILIES[style].noun}s stand in one line, with no place for coupling {named[0]}; "
            'use "open-loop"'
        )
    least = max(least_chain_order(found.zeros), matrix.order + 1)
    named = [f"{name} ({value:.3f})" for name, value in sections.misfits.items()] or crossing
    fix = (
        f"order = {least} has room for them"
        if least_chain_order(found.zeros) > matrix.order
        else f"try order = {least}"
    )
    return (
        f"microstrip has no place for coupling {named[0]}, and no rotation of order {matrix.order} puts its "
        f"{len(found.zeros)} zeros in a line of triplets and quadruplets; as a filter with these zeros, {fix}"
    )


def _needs(plan: Plan, feeds: Feeds) -> Iterator[tuple[str, float, float, float, str]]:
    """Each coupling's name, its k or 1/Qe, the least and the most of that on offer, and which of the two it is."""
    matrix = plan.sections.matrix
    for pair, pairing in plan.pairings.items():
        k = abs(matrix.values[pair]) * matrix.fractional_bandwidth + 1e-9
        yield matrix.name(*pair), k, *feeds.tables.k_range(pairing), "k"
    for pair, feed in zip(((0, 2), (1, len(matrix.nodes) - 1)), plan.feeds, strict=True):
        low, high = feeds.q_range(feed)
        yield matrix.name(*pair), matrix.values[pair] ** 2 * matrix.fractional_bandwidth + 1e-9, 1 / high, 1 / low, "Qe"
