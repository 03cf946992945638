"""Which feed gives a resonator its external Q, and where on the resonator it may lie."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.response import REFERENCE_OHM
from layoutgen.components.microstrip.filters.families import SIZE_RANGE, FeedKind
from layoutgen.components.microstrip.filters.shapes import Feed, neck_width
from layoutgen.components.microstrip.filters.tables import Resonators
from layoutgen.components.microstrip.line_models import LineModels, even_microns
from layoutgen.geometry.route import Heading

OFF_CORNER_MM = 0.15  # a tap any nearer to a corner would leave a step too small to etch or to mesh
ROOM = 1.25  # a feed is chosen only if tuning could change its external Q by this factor either way, where one can be
COST: dict[FeedKind, float] = {"back tap": 0.0, "side tap": 0.5, "coupled": 1.0}
BEND_COST, TRANSFORMER_COST, CRAMPED_COST = 1.0, 2.0, 4.0


@dataclass(frozen=True)
class Feeds:
    """The feeds of one style of resonator on one board."""

    models: LineModels
    tables: Resonators

    def positions(self, feed: Feed) -> tuple[float, float]:
        """The least and the most that are tabulated and can be drawn."""
        low, high = self.tables.log_external_q[feed.kind].x[[0, -1]]
        clear = feed.neck_width_mm / 2 + OFF_CORNER_MM
        if feed.kind == "back tap":
            high = min(high, (1 - SIZE_RANGE) * self.tables.size_mm / 2 - clear)
        elif feed.kind == "side tap":
            low = max(low, clear)
        return float(np.ceil(low * 500 - 1e-6) / 500), float(np.floor(high * 500) / 500)

    def external_q(self, feed: Feed, position: Floats) -> Floats:
        return feed.ratio * np.exp(self.tables.log_external_q[feed.kind](position))

    def q_range(self, feed: Feed) -> tuple[float, float]:
        values = self.external_q(feed, np.array(self.positions(feed)))
        return float(values.min()), float(values.max())

    def best(self, q: float, heading: Heading, outward: Heading, free: Heading | None) -> tuple[float, Feed]:
        """The feed that suits this Q best, after its cost. It leaves `outward`, or toward `free` and then bends."""

        def cost(feed: Feed) -> float:
            low, high = self.q_range(feed)
            beyond = max(low / q, q / high)
            price = (
                COST[feed.kind] + BEND_COST * (feed.heading(heading) != outward) + TRANSFORMER_COST * (feed.ratio > 1)
            )
            return price + CRAMPED_COST * (beyond > 1 / ROOM) + 100 * max(beyond - 1, 0)

        usable = [feed for feed in self._all(q, heading, free) if feed.heading(heading) in (outward, free)]
        return min(((cost(feed), feed) for feed in usable), key=lambda pair: pair[0], default=(np.inf, self._plain()))

    def _plain(self, kind: FeedKind = "side tap", hand: int = 1) -> Feed:
        return Feed(kind, hand, neck_width(self.tables.sizes, self.models.line_mm), self.tables.sizes.neck_mm)

    def _all(self, q: float, heading: Heading, free: Heading | None) -> Iterator[Feed]:
        # A back tap may lie either side of the middle; the free side keeps it away from the other resonators.
        first = -1 if free == (heading[1], -heading[0]) else 1
        for kind in self.tables.log_external_q:
            for hand in (first, -first):
                feed = self._plain(kind, hand)
                if (span := self.positions(feed))[0] >= span[1]:
                    continue
                yield feed
                if kind == "side tap" and (transformed := self._transformed(feed, q)):
                    yield transformed

    def _transformed(self, feed: Feed, q: float) -> Feed | None:
        """With a narrow quarter-wave neck that brings this Q to the middle of the tap's range."""
        lookup = self.models.lookup
        narrowest = max(self.models.process.rules.width_mm, lookup.line.x[0]) + 0.02
        ohm = min(REFERENCE_OHM * np.sqrt(q / np.sqrt(np.prod(self.q_range(feed)))), lookup.mode(narrowest).ohm)
        if ohm <= 1.05 * lookup.mode(feed.neck_width_mm).ohm:
            return None
        width = even_microns(lookup.width_for(ohm))
        mode = lookup.mode(width)
        quarter_wave = 90 * self.models.mm_per_degree * np.sqrt(self.models.line.permittivity / mode.permittivity)
        run = even_microns(max(quarter_wave - feed.neck_mm, 2 * width))
        return replace(feed, neck_width_mm=width, run_mm=run, ratio=(mode.ohm / REFERENCE_OHM) ** 2)
