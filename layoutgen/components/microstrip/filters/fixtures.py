"""The test boards that the resonators' tables come from.

A port on a resonator's open end loads nothing when it is left open, so the poles of its impedance are the board's own.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.algebra import y_from_s
from layoutgen.circuit.response import Response
from layoutgen.components.component import rectangle
from layoutgen.components.microstrip.filters.families import FeedKind, Pairing, Proportions
from layoutgen.components.microstrip.filters.shapes import Bar, Feed, lead, neck_width, resonator
from layoutgen.components.microstrip.filters.tables import Resonator, feed_positions
from layoutgen.components.microstrip.fixtures import Bench, NoResonanceError, pole_of
from layoutgen.geometry.layout import Port, Via
from layoutgen.geometry.route import DOWN, LEFT, RIGHT, UP, Heading, on_grid

# The second resonator lies to the right of the first. These are their headings.
HEADINGS: dict[Pairing, tuple[Heading, Heading]] = {
    "electric": (RIGHT, LEFT),
    "magnetic": (LEFT, RIGHT),
    "mixed": (UP, DOWN),
    "corner": (UP, RIGHT),
    "electric apex": (UP, LEFT),
    "magnetic apex": (DOWN, RIGHT),
    "alike": (UP, UP),
    "staggered": (DOWN, UP),
}


@dataclass(frozen=True)
class ResonatorBench:
    """`line_mm` is the width of a 50 ohm line."""

    bench: Bench
    sizes: Proportions
    line_mm: float

    def tabulate(self, gaps_mm: list[float]) -> Resonator:
        """Sizes come from the bench's own mesh. Couplings and feeds, which are ratios, need only the draft one."""
        quick, size = replace(self, bench=replace(self.bench, mesh="draft")), self.sizes.rough_size_mm
        family = self.sizes.family
        for each in (quick, self):
            hertz, unloaded_q = each.resonance(size)
            size += self.sizes.half_wave_mm * (hertz / self.bench.hertz - 1) / family.lengthening[0]
        size = round(size * 500) / 500
        alone = quick.resonance(size)
        fed = {
            kind: [quick.resonance(size, kind, at) for at in feed_positions(kind, self.sizes, size, gaps_mm)]
            for kind in family.feeds
        }
        return Resonator(
            size_mm=size,
            unloaded_q=unloaded_q,
            k_by_gap={name: [quick.coupling(size, name, gap) for gap in gaps_mm] for name in family.pairings},
            external_q={kind: [1 / max(1 / q - 1 / alone[1], 1e-4) for _, q in found] for kind, found in fed.items()},
            pull={kind: [hertz / alone[0] - 1 for hertz, _ in found] for kind, found in fed.items()},
        )

    def resonance(
        self, size_mm: float, kind: FeedKind | None = None, position: float = 0.0, may_rise: bool = True
    ) -> tuple[float, float]:
        """The frequency and the Q of one resonator, alone or loaded by a feed that ends in 50 ohm."""
        loop = self._loop(size_mm, 0j, UP)
        parts, ports = list[shapely.Polygon](), [loop.probe(-1)]
        if kind:
            feed = Feed(kind, 1, neck_width(self.sizes, self.line_mm), self.sizes.neck_mm)
            neck, end = feed.draw(loop, position, self.sizes.finger_mm)
            line, port = lead(end, feed.heading(UP), 2 * self.line_mm, self.line_mm)
            parts, ports = [*(rectangle(*box) for box in neck), line], [*ports, port]
        # A straight strip's taps load it down to a Q of about 2, whose pole needs the whole sweep.
        is_heavy = bool(kind and not self.sizes.family.size)
        response = self._solve([loop], parts, ports, 0.3)
        reflected, reach = response.s[:, 0, 0], 160 if is_heavy else 25 if kind else 8
        try:
            pole = pole_of(response.hertz, (1 + reflected) / (1 - reflected), reach)[0]
        except NoResonanceError:
            if not (is_heavy and may_rise):
                raise
            # So heavy a load can pull the resonance above the sweep.
            higher = replace(self, bench=replace(self.bench, hertz=1.4 * self.bench.hertz))
            return higher.resonance(size_mm, kind, position, may_rise=False)
        return pole.real, pole.real / (2 * abs(pole.imag))

    def coupling(self, size_mm: float, pairing: Pairing, gap_mm: float) -> float:
        """k = B21/√(b1·b2), where b is a resonator's susceptance slope at its probe."""
        first = self._loop(size_mm, 0j, HEADINGS[pairing][0])
        # An apex is centred on a gap about as wide as a strip.
        rise = (size_mm + self.sizes.strip_mm) / 2 if "apex" in pairing else size_mm / 2 * (pairing == "staggered")
        second = self._loop(size_mm, complex(first.across + gap_mm, rise), HEADINGS[pairing][1])
        response = self._solve([first, second], [], [first.probe(1), second.probe(-1)], 0.04)
        return _ratio(response.hertz / self.bench.hertz, y_from_s(response.s))

    def _loop(self, size_mm: float, place: complex, heading: Heading) -> Bar:
        place = complex(round(place.real, 3), round(place.imag, 3))
        size_mm = round(size_mm * 500) / 500
        return resonator(self.sizes, size_mm, self.sizes.usual_trim_mm(size_mm), place, heading)

    def _solve(self, bars: list[Bar], feed: list[shapely.Polygon], ports: list[Port], span: float) -> Response:
        copper = on_grid([*(each.copper() for each in bars), *feed])
        vias = [Via(at.real, at.imag, self.sizes.via.drill_mm) for each in bars for at in each.vias()]
        return self.bench.solve(list(shapely.get_parts(copper)), vias, ports, span)


def _ratio(x: Floats, y: Complexes) -> float:
    slopes, middles = np.polyfit(x - 1, y.imag.reshape(len(x), 4), 2)[1:]
    return float(middles[1] / np.sqrt(slopes[0] * slopes[3] / 4))
