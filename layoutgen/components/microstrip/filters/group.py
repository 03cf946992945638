"""A filter's coupled resonators as one component, which arranges itself and shows only its two feeds.

It has one dimension for each entry of its matrix, and folded resonators share one more, which is their size.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.variation import Effect, nominal
from layoutgen.components.component import Block, Box, Drawing, Footprint, Sizes, rectangle
from layoutgen.components.microstrip.filters.arrangement import Pair, Plan
from layoutgen.components.microstrip.filters.families import LENGTH_RANGE, SIZE_RANGE, Family
from layoutgen.components.microstrip.filters.feeds import Feeds
from layoutgen.components.microstrip.filters.shapes import Bar, Feed, resonator
from layoutgen.components.microstrip.line_models import LineModels, Waves, even_microns
from layoutgen.model.empirical import Entries
from layoutgen.model.parameter import GRID_MM, Parameter, Values
from layoutgen.synthesis.filter import chain_name

PORTS = ("input", "output")
TRIM_RANGE = (0.3, 2.0)  # of the tabulated slot or split


@dataclass(frozen=True, eq=False)
class ResonatorGroup(Block):
    """Its origin is the middle of the first resonator. Vectors of dimensions are in the order of its parameters."""

    feeds: Feeds
    plan: Plan

    @property
    def target(self) -> CouplingMatrix:
        return self.plan.sections.matrix

    @property
    def family(self) -> Family:
        return self.feeds.tables.sizes.family

    @cached_property
    def fed(self) -> dict[Pair, Feed]:
        return {(0, 2): self.plan.feeds[0], (1, len(self.target.nodes) - 1): self.plan.feeds[1]}

    @cached_property
    def controls(self) -> dict[str, Pair]:
        """The entry that each dimension sets."""
        nodes, trim = self.target.nodes, self.family.trim
        return (
            {f"{PORTS[pair[0]]}_{'gap' if feed.kind == 'coupled' else 'tap'}": pair for pair, feed in self.fed.items()}
            | {f"gap_{nodes[a]}_{nodes[b]}": (a, b) for a, b in self.plan.pairings}
            | {f"{trim}_{nodes[k]}": (k, k) for k in range(2, len(nodes))}
        )

    @property
    def tabulated(self) -> dict[str, tuple[str, Entries]]:
        """For each dimension that a table is against, that table's label and the entries that it sets."""
        label, own = self.feeds.tables.label, [(a, b) for a, b in self.controls.values() if a == b]
        found: dict[str, tuple[str, Entries]] = {self.family.size: (label(None), own)} if self.family.size else {}
        for name, pair in self.controls.items():
            if pair not in own or not self.family.size:
                found[name] = label(self.fed[pair].kind if pair in self.fed else self.plan.pairings.get(pair)), [pair]
        return found

    @cached_property
    def ranges(self) -> Floats:
        """The least and the most of each dimension, and a first guess."""
        size = self.feeds.tables.size_mm * np.array([1 - SIZE_RANGE, 1 + SIZE_RANGE, 1])
        low, high, guess = np.array([*[size] * bool(self.family.size), *map(self._range, self.controls.values())]).T
        return np.array([np.ceil(low / GRID_MM - 1e-6) * GRID_MM, np.floor(high / GRID_MM + 1e-6) * GRID_MM, guess])

    @property
    def summary(self) -> str:
        form, order = chain_name([last - first - 1 for first, last in self.plan.sections.spans]), self.target.order
        kinds = dict.fromkeys("coupled feeds" if feed.kind == "coupled" else "taps" for feed in self.plan.feeds)
        return f"{order} {self.family.noun}{'s' * (order > 1)} ({form}) and {' and '.join(kinds)}"

    def parameters(self, models: LineModels) -> list[Parameter]:
        gaps = {*self.plan.pairings, *(pair for pair, feed in self.fed.items() if feed.kind == "coupled")}
        named = {**({self.family.size: None} if self.family.size else {}), **self.controls}
        return [
            Parameter(name, "gap" if pair in gaps else "length", low, high, (high - low) / 2)
            for (name, pair), low, high in zip(named.items(), *self.ranges[:2].tolist(), strict=True)
        ]

    def fixed_mm(self, models: LineModels) -> dict[str, float]:
        sizes = self.feeds.tables.sizes
        found = {"line_width": models.line_mm, "strip_width": sizes.strip_mm}
        for name, feed in zip(PORTS, self.plan.feeds, strict=True):
            found |= {f"{name}_neck_width": feed.neck_width_mm, f"{name}_neck": round(feed.neck_mm + feed.run_mm, 3)}
            found |= {"finger_width": sizes.finger_mm} if feed.kind == "coupled" else {}
        return found

    def matrices(self, dimensions: Floats) -> Floats:
        """A coupling has the sign that the plan gave it. A resonator's tuning follows from the length of its strip."""
        tables, fraction = self.feeds.tables, self.target.fractional_bandwidth
        dimensions, usual = np.clip(dimensions, *self.ranges[:2]), tables.sizes.usual_trim_mm(tables.size_mm)
        values = np.zeros((len(dimensions), *self.target.values.shape))
        by_size, by_trim = self.family.lengthening
        larger = by_size * (dimensions[:, 0] - tables.size_mm) if self.family.size else 0
        for (a, b), mm in zip(self.controls.values(), dimensions.T[-len(self.controls) :], strict=True):
            if a == b:
                longer = larger + by_trim * (mm - usual)
                values[:, a, a] += 2 * longer / tables.sizes.half_wave_mm / fraction
                continue
            if feed := self.fed.get((a, b)):
                size = 1 / np.sqrt(self.feeds.external_q(feed, mm) * fraction)
                values[:, b, b] -= 2 * tables.pull[feed.kind](mm) / feed.ratio / fraction
            else:
                size = tables.k(self.plan.pairings[a, b], mm) / fraction
            values[:, a, b] = values[:, b, a] = np.copysign(size, self.target.values[a, b])
        return values

    def effects(self, about: Floats) -> Floats:
        """Slower lines tune every resonator down. More copper closes every gap, and so in effect does more height."""
        models, drawn, step = self.feeds.models, self.matrices(about[None])[0], 1e-3
        down = np.diag(np.arange(len(drawn)) >= 2) * 2 / self.target.fractional_bandwidth
        corners = np.vstack([nominal(1), step * np.eye(len(Effect))])
        width = float(models.lookup.line.within(np.array(self.feeds.tables.sizes.strip_mm)))
        phases = models.wave(width, np.full(len(corners), models.lookup.hertz), corners).gamma.imag
        effects = np.multiply.outer(phases[1:] / phases[0] - 1, down)
        gaps = np.array([each.kind == "gap" for each in self.parameters(models)])
        for effect, opening in ((Effect.ETCH, 2.0), (Effect.HEIGHT, about)):
            effects[effect] += drawn - self.matrices((about + step * opening * gaps)[None])[0]
        return np.asarray(effects / step)

    def reflection_beyond(self, hertz: Floats) -> Complexes:
        """Outside the pass band, the input's reflection over that which its matrix gives.

        A tap then sees two stubs, and a coupled feed is one stub.
        """
        feed, target, tables, models = self.plan.feeds[0], self.target, self.feeds.tables, self.feeds.models
        waves, quarter = Waves(models, hertz, nominal(len(hertz))), np.pi / 2 * hertz / target.centre_hz
        widths = tables.sizes.strip_mm, tables.sizes.finger_mm, feed.neck_width_mm
        strip, finger, neck = (waves.of(float(models.lookup.line.within(np.array(mm)))) for mm in widths)
        if feed.kind == "coupled":
            own, by_matrix = (
                finger.open_stub(np.array(tables.size_mm / (1 + (self.family.pairings == ("staggered",))))),
                0j,
            )
        else:
            slope = np.pi / (4 if self.family.shorted else 2) / strip.impedance
            coupling = target.values[0, 2] ** 2
            # How far the tap lies from the voltage null, as a share of a quarter wave.
            tap = (
                np.arcsin(np.sqrt(np.minimum(slope * feed.ratio * coupling * target.fractional_bandwidth, 1)))
                * 2
                / np.pi
            )
            beyond = -1 / np.tan(quarter * tap) if self.family.shorted else np.tan(quarter * (1 + tap))
            own = 1j * (np.tan(quarter * (1 - tap)) + beyond) / strip.impedance
            by_matrix = coupling / (1j * target.lowpass(hertz))
        line = neck.line(np.array(feed.neck_mm + feed.run_mm))
        seen = (line.c + line.d * own) / (line.a + line.b * own)
        return np.asarray((1 - seen) / (1 + seen) * (1 + by_matrix) / (1 - by_matrix))

    def footprint(self, models: LineModels, values: Values) -> Footprint:
        """Its leads are long enough for a port's own field to die away before the resonators."""
        loops = self._loops(values)
        necks, terminals = self._necks(models, loops, values)
        first = loops[2]
        callouts = {self.family.size: first.box(-first.along / 2, 0, first.along / 2, 0)} if self.family.size else {}
        for name, (a, b) in self.controls.items():
            if a == b:
                callouts[name] = loops[a].trimmed
            elif a in loops:
                between = loops[b].middle - loops[a].middle
                is_beside = (abs(between.real) > abs(between.imag)) | (not self.family.size)
                way = np.where(is_beside, np.sign(between.real), 1j * np.sign(between.imag))
                start = loops[a].middle + 0.5j * between.imag * is_beside + way * loops[a].across / 2
                callouts[name] = start, start + way * values[name]
        apron = models.clearance_mm + models.line_mm
        return Footprint(
            [*(loop.outline for loop in loops.values()), *necks], terminals, callouts=callouts, apron_mm=apron
        )

    def drawing(self, models: LineModels, values: Sizes) -> Drawing:
        """A tap joins its port to a resonator, and a coupled feed is a piece of its own."""
        loops, tapped = self._loops(values), [feed.kind != "coupled" for feed in self.plan.feeds]
        necks = [rectangle(*box) for box in self._necks(models, loops, values)[0]]
        resonators: list[tuple[int, ...]] = (
            [(0, 1)] if len(loops) < sum(tapped) else [(k,) for k in (0, 1) if tapped[k]]
        )
        resonators += [()] * (len(loops) - len(resonators))
        pieces = [(each, int(self.family.shorted)) for each in resonators] + [
            ((k,), 0) for k in (0, 1) if not tapped[k]
        ]
        vias = [at for loop in loops.values() for at in loop.vias()]
        return Drawing([loop.copper() for loop in loops.values()] + necks, pieces, vias)

    def _loops(self, values: Mapping[str, Any]) -> dict[int, Bar]:
        tables, plan, sizes = self.feeds.tables, self.plan, {pair: values[name] for name, pair in self.controls.items()}
        size = values[self.family.size] if self.family.size else even_microns(tables.size_mm)
        climb = 0.5j * size * (self.family.pairings == ("staggered",))

        def loop(node: int, place: Any = 0j) -> Bar:
            return resonator(tables.sizes, size, sizes[node, node], place, plan.headings[node])

        def pitch(a: int, b: int) -> Any:
            return (loop(a).across + loop(b).across) / 2 + sizes[a, b]

        places: dict[int, Any] = {2: 0j}
        for (first, last), side in zip(plan.sections.spans, plan.sides, strict=True):
            places[last], inner = places[first] + pitch(first, last) + climb, range(first + 1, last)
            if inner:
                middle = places[first] + pitch(first, last) / 2 + 1j * side * pitch(first, first + 1)
                half = pitch(*inner) / 2 if len(inner) == 2 else 0
                places |= {inner[0]: middle - half, inner[-1]: middle + half}
                places[last] = places[last] + 1j * side * (pitch(first, first + 1) - pitch(last - 1, last))
        return {node: loop(node, places[node]) for node in sorted(places)}

    def _necks(
        self, models: LineModels, loops: Mapping[int, Bar], values: Mapping[str, Any]
    ) -> tuple[list[Box], list[tuple[Any, complex]]]:
        """The feeds' narrow copper, and where a 50 ohm line starts from each toward the left or the right."""
        boxes, terminals = [], []
        for name, ((_, node), feed), outward in zip(self.controls, self.fed.items(), (-1, 1), strict=False):
            own, end = feed.draw(loops[node], values[name], self.feeds.tables.sizes.finger_mm)
            half, rise = feed.neck_width_mm / 2, feed.heading(loops[node].heading)[1]
            if rise:
                end = end - outward * half + 1j * rise * (half if feed.run_mm else models.line_mm / 2)
            boxes += own + [(end - 1j * half, end + outward * feed.run_mm + 1j * half)] * bool(feed.run_mm)
            terminals.append((end + outward * feed.run_mm, complex(outward)))
        return boxes, terminals

    def _range(self, pair: Pair) -> tuple[float, float, float]:
        tables = self.feeds.tables
        if feed := self.fed.get(pair):
            low, high = self.feeds.positions(feed)
            return low, high, float(np.sqrt(low * high))
        if pairing := self.plan.pairings.get(pair):
            k = self.target.values[pair] * self.target.fractional_bandwidth
            return tables.squashed_k[pairing].x[0], tables.gap_for(pairing, 0), tables.gap_for(pairing, k)
        trim = tables.sizes.usual_trim_mm(tables.size_mm)
        if not self.family.size:
            return LENGTH_RANGE[0] * trim, LENGTH_RANGE[1] * trim, trim
        least = max(TRIM_RANGE[0] * trim, 1.5 * self.feeds.models.process.rules.gap_mm)
        # A split stays clear of the loop's inner corners.
        room = (1 - SIZE_RANGE) * tables.size_mm - 2 * tables.sizes.strip_mm - 0.3
        return least, min(TRIM_RANGE[1] * trim, room if tables.sizes.style == "open-loop" else np.inf), trim
