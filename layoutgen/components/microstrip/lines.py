"""Lines and stubs. The placer bends each one as it needs to.

first node ═══════════ second node          node ═══════ open end, or a via
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from layoutgen.circuit.chain import Chain, Value, Wave
from layoutgen.components.component import Component, Drawing, rectangle
from layoutgen.components.microstrip.line_models import LineModels, Waves
from layoutgen.geometry.route import Route
from layoutgen.model.parameter import Parameter, Values

LONGEST_MM = 1000


@dataclass(frozen=True)
class Line(Component):
    """A line between two nodes. Its length is known by its own name, and counts from the edge of a line that it taps.

    The search tries lengths from `shortest` to `longest` millimetres, by default over half a wave. It is of 50 ohm
    unless it has a `width` in millimetres, which may be a range to tune within.
    """

    shortest: float = 0.0
    longest: float | None = None
    width: float | tuple[float, float] | None = None
    bends: ClassVar[bool] = True
    search_degrees: ClassVar[float] = 190

    @property
    def symbol(self) -> str:
        return "line"

    def parameters(self, models: LineModels) -> list[Parameter]:
        low = self.least_mm(models)
        high = low + self.search_degrees * models.mm_per_degree if self.longest is None else max(self.longest, low)
        own = [models.length("", low, high, kind="line" if self.width is None and self.terminals == 2 else "length")]
        if isinstance(self.width, tuple):
            own.append(Parameter("width", "width", *self.width, models.line_mm / 8))
        return own

    def fault(self, models: LineModels) -> str | None:
        lengths = [self.shortest, self.shortest if self.longest is None else self.longest]
        if not (all(isinstance(mm, int | float) for mm in lengths) and 0 <= lengths[0] <= lengths[1] <= LONGEST_MM):
            return f"give shortest and longest as numbers of millimetres from 0 to {LONGEST_MM}, the lesser first"
        widths = self.width if isinstance(self.width, tuple) else (self.width or models.line_mm,) * 2
        least, most = models.width_range
        if (
            len(widths) != 2
            or not all(isinstance(mm, int | float) for mm in widths)
            or not least <= widths[0] <= widths[1] <= most
        ):
            return f"give width as a number, or as (least, most), from {least:g} to {most:g} mm on this board"
        return None

    def least_mm(self, models: LineModels) -> float:
        return self.shortest

    def end_mm(self, models: LineModels) -> float:
        """What its far end adds to its length."""
        return 0.0

    def width_mm(self, models: LineModels, values: Mapping[str, Any]) -> Any:
        return values["width"] if isinstance(self.width, tuple) else self.width or models.line_mm

    def wave(self, waves: Waves, values: Values) -> Wave:
        return waves.of(self.width_mm(waves.models, values))

    def circuit(self, waves: Waves, values: Values) -> Chain | Value:
        return self.wave(waves, values).line(values[""])

    def drawing(self, models: LineModels, route: Route) -> Drawing:
        return Drawing([route.copper()], [(tuple(range(self.terminals)), 0)])


@dataclass(frozen=True)
class Lead(Line):
    """A 50 ohm line to a matched port. Its length changes only the loss, so the placer makes it as long as it likes."""

    def parameters(self, models: LineModels) -> list[Parameter]:
        return [models.length("", 0.0, 0.0)]


@dataclass(frozen=True)
class OpenStub(Line):
    """A line from one node to an open end. By default it stays short of a quarter wave."""

    terminals: ClassVar[int] = 1
    symbol = "open stub"
    search_degrees: ClassVar[float] = 75

    def least_mm(self, models: LineModels) -> float:
        return max(self.shortest, models.strip_mm / 2 + self.end_mm(models))

    def end_mm(self, models: LineModels) -> float:
        return models.open_end_mm(float(np.mean(self.width or models.line_mm)), models.line)

    def circuit(self, waves: Waves, values: Values) -> Chain | Value:
        return self.wave(waves, values).open_stub(values[""])


@dataclass(frozen=True)
class ShortedStub(Line):
    """A line from one node to a via, which lies half a strip's width from the copper's end."""

    terminals: ClassVar[int] = 1
    symbol = "shorted stub"
    search_degrees: ClassVar[float] = 165

    def least_mm(self, models: LineModels) -> float:
        return max(self.shortest, models.strip_mm)

    def end_mm(self, models: LineModels) -> float:
        return -models.strip_mm / 2

    def circuit(self, waves: Waves, values: Values) -> Chain | Value:
        grounded = self.wave(waves, values).line(values[""]) @ Chain(b=waves.via())
        return grounded.d / grounded.b

    def drawing(self, models: LineModels, route: Route) -> Drawing:
        *_, before, end = route.points
        half = models.strip_mm / 2
        via = end - half * (end - before) / abs(end - before)
        pad = rectangle(via - half * (1 + 1j), via + half * (1 + 1j))
        return Drawing([route.copper(), pad], [((0,), 1)], [via])
