"""Which way each resonator of a filter faces, so that every coupling gets its size and every loop its sign.

The resonators at which links meet stand in a row from left to right. A triplet's or a quadruplet's inner ones stand
above or below that row.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, cycle, product, repeat

import numpy as np

from layoutgen.circuit.sections import Sections
from layoutgen.components.microstrip.filters.families import Pairing
from layoutgen.components.microstrip.filters.feeds import Feeds
from layoutgen.components.microstrip.filters.shapes import Feed
from layoutgen.geometry.route import DOWN, LEFT, RIGHT, UP, Heading

Pair = tuple[int, int]
WAYS = (RIGHT, LEFT, UP, DOWN)
BEAM = 60
BEYOND_COST = 100.0
CORNER_COST = 0.3  # the other pairings are symmetric, and so is their loading of the two resonators


@dataclass(frozen=True, eq=False)
class Plan:
    """Resonators go by their node in the matrix. `sides` is 1 for a link whose inner resonators lie above, else −1."""

    sections: Sections
    sides: tuple[int, ...]
    headings: dict[int, Heading]
    pairings: dict[Pair, Pairing]
    feeds: tuple[Feed, Feed]
    cost: float


@dataclass(frozen=True, eq=False)
class _Partial:
    cost: float
    headings: dict[int, Heading]
    pairings: dict[Pair, Pairing]


def plan_for(sections: Sections, feeds: Feeds) -> Plan | None:
    """The cheapest, even if it asks for a coupling beyond the tables; None if no arrangement gives the signs."""
    matrix, tables = sections.matrix, feeds.tables
    final, sides, style = len(matrix.nodes) - 1, _sides(sections), tables.sizes.style
    ranges = {pairing: tables.k_range(pairing) for pairing in tables.squashed_k}

    def price(pair: Pair, pairing: Pairing) -> float:
        k, (low, high) = abs(matrix.values[pair]) * matrix.fractional_bandwidth + 1e-9, ranges[pairing]
        beyond = max(low / k, k / high)
        return float(BEYOND_COST * max(beyond - 1, 0) + 3 * (beyond > 0.85) + CORNER_COST * (pairing == "corner"))

    def fed(port: int, node: int, link: int, outward: Heading) -> dict[Heading, tuple[float, Feed]]:
        q = 1 / (matrix.values[port, node] ** 2 * matrix.fractional_bandwidth + 1e-9)
        free = None if style != "open-loop" else (0, -sides[link]) if sides else DOWN
        return {heading: feeds.best(q, heading, outward, free) for heading in WAYS}

    inputs, outputs = fed(0, 2, 0, LEFT), fed(1, final, -1, RIGHT)
    if style != "open-loop":
        if not sections.is_in_line:
            return None
        (pairing,) = tables.sizes.family.pairings
        headings = dict(zip(range(2, final + 1), _in_line(pairing), strict=False))
        (before, first), (after, last) = inputs[headings[2]], outputs[headings[final]]
        cost = before + sum(price(span, pairing) for span in sections.spans) + after
        return Plan(sections, sides, headings, dict.fromkeys(sections.spans, pairing), (first, last), cost)
    partials = [_Partial(inputs[heading][0], {2: heading}, {}) for heading in WAYS]
    for span, side in zip(sections.spans, sides, strict=True):
        grown = [
            _Partial(
                partial.cost + sum(price(*item) for item in pairings.items()),
                partial.headings | headings,
                partial.pairings | pairings,
            )
            for partial in partials
            for headings, pairings in _links(sections, span, side, partial.headings[span[0]])
        ]
        partials = sorted(grown, key=lambda partial: partial.cost)[:BEAM]
    best = min(partials, key=lambda partial: partial.cost + outputs[partial.headings[final]][0], default=None)
    if best is None:
        return None
    (_, first), (cost, last) = inputs[best.headings[2]], outputs[best.headings[final]]
    return Plan(sections, sides, best.headings, best.pairings, (first, last), best.cost + cost)


def pairing_of(first: Heading, second: Heading, toward: Heading) -> Pairing | None:
    """Of two neighbours, the second of which lies `toward` from the first; None if they would hardly couple."""
    faces = sorted(int(np.dot(heading, toward)) * sign for heading, sign in ((first, 1), (second, -1)))
    if faces == [0, 0]:
        return "mixed" if first != second else None
    known: dict[tuple[int, ...], Pairing] = {(1, 1): "electric", (-1, -1): "magnetic", (-1, 0): "corner"}
    return known.get(tuple(faces))


def _in_line(pairing: Pairing) -> Iterator[Heading]:
    """Staggered strips climb from left to right, so the first is fed in its lower half and the last in its upper."""
    if pairing == "mixed":
        return cycle((UP, DOWN))
    return chain([DOWN] * (pairing == "staggered"), repeat(UP))


def _sides(sections: Sections) -> tuple[int, ...]:
    """Each section lies opposite the one before, and each plain link counts with the nearest section."""
    wide = [k for k, (first, last) in enumerate(sections.spans) if last > first + 1] or [0]
    return tuple((-1) ** int(np.argmin(np.abs(np.subtract(wide, k)))) for k in range(len(sections.spans)))


def _links(
    sections: Sections, span: Pair, side: int, entry: Heading
) -> Iterator[tuple[dict[int, Heading], dict[Pair, Pairing]]]:
    """The ways to draw one link after a resonator that faces `entry`."""
    first, last = span
    pairs = [*((node, node + 1) for node in range(first, last)), span]
    positive = np.prod([sections.matrix.values[pair] for pair in pairs]) > 0
    if last == first + 2:
        # An apex's two couplings have opposite signs, so the base decides on which side the zero falls.
        if entry == (RIGHT if positive else LEFT):
            apex: Pairing = "electric apex" if positive else "magnetic apex"
            headings = {first + 1: (0, -side if positive else side), last: (-entry[0], 0)}
            yield headings, {pairs[0]: apex, pairs[1]: apex, span: "electric" if positive else "magnetic"}
        return
    towards = [RIGHT, RIGHT] if last == first + 1 else [(0, side), RIGHT, (0, -side), RIGHT]
    for others in product(WAYS, repeat=last - first):
        headings = dict(enumerate((entry, *others), first))
        found = [pairing_of(headings[a], headings[b], toward) for (a, b), toward in zip(pairs, towards, strict=True)]
        # Against the same sense of circulation in every loop, only an electric coupling is negative.
        if None not in found and (found.count("electric") % 2 == 0) == positive:
            yield headings, {pair: pairing for pair, pairing in zip(pairs, found, strict=True) if pairing}
