"""The tables that turn a circuit into dimensions, read at one frequency. They are never extrapolated."""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from pydantic import Field

from layoutgen.arrays import Floats
from layoutgen.components.curve import Curve, at_frequency
from layoutgen.components.store import StoredTable
from layoutgen.inputs.stackup import StoredStackup


@dataclass(frozen=True)
class Mode:
    """A wave on a uniform line."""

    ohm: float
    permittivity: float
    neper_per_mm: float


@dataclass(frozen=True)
class Strip:
    """The cross-section of a resonator, and the via that shorts it half a width from its end."""

    width_mm: float
    drill_mm: float


class Row(StoredTable):
    """Lines and resonators at one frequency. Each list runs along one of the axes in `Tables`.

    A filter has its own resonators, and its row holds only the single lines.
    """

    hertz: float
    line_by_width: list[Mode]
    even_by_gap: list[Mode] = Field(default_factory=list)
    odd_by_gap: list[Mode] = Field(default_factory=list)
    resonator_mm: float = 0.0
    interdigital_k_by_gap: list[float] = Field(default_factory=list)
    combline_k_by_gap: list[float] = Field(default_factory=list)
    external_q_by_tap: list[float] = Field(default_factory=list)


class Tables(StoredTable):
    """As stored. A tap is a share of the resonator's length, which runs from its via to its open end.

    Format 1 was for copper of no thickness, and format 2 is for the board as made.
    """

    format: Literal[1, 2] = 2
    evidence: Literal["full-wave"] = "full-wave"
    stackup: StoredStackup
    strip: Strip
    widths_mm: list[float]
    gaps_mm: list[float]
    taps: list[float]
    rows: tuple[Row, ...] = ()


@dataclass(frozen=True, eq=False)
class Lookup:
    """The tables at one frequency. `line`, `even` and `odd` give the fields of `Mode` along their last axis."""

    tables: Tables
    hertz: float

    @property
    def strip(self) -> Strip:
        return self.tables.strip

    @cached_property
    def line(self) -> Curve:
        return Curve("line width", self.tables.widths_mm, self._modes(lambda row: row.line_by_width))

    @cached_property
    def even(self) -> Curve:
        return Curve("gap", self.tables.gaps_mm, self._modes(lambda row: row.even_by_gap))

    @cached_property
    def odd(self) -> Curve:
        return Curve("gap", self.tables.gaps_mm, self._modes(lambda row: row.odd_by_gap))

    @cached_property
    def resonator_mm(self) -> float:
        return 1 / (self.hertz * float(self._across(lambda row: 1 / (row.resonator_mm * row.hertz))))

    @cached_property
    def interdigital_k(self) -> Curve:
        return Curve("gap", self.tables.gaps_mm, self._across(lambda row: row.interdigital_k_by_gap))

    @cached_property
    def combline_k(self) -> Curve:
        return Curve("gap", self.tables.gaps_mm, self._across(lambda row: row.combline_k_by_gap))

    @cached_property
    def external_q(self) -> Curve:
        return Curve("tap", self.tables.taps, self._across(lambda row: row.external_q_by_tap))

    def mode(self, width_mm: float) -> Mode:
        return Mode(*self.line(width_mm).tolist())

    def width_for(self, ohm: float) -> float:
        return Curve("line width", self.line.x, np.log(self.line.y[:, 0])).where(float(np.log(ohm)))

    def _across(self, pick: Callable[[Row], Any]) -> Floats:
        rows = self.tables.rows
        return at_frequency([row.hertz for row in rows], self.hertz, [pick(row) for row in rows])

    def _modes(self, pick: Callable[[Row], list[Mode]]) -> Floats:
        # Loss grows nearly in step with frequency, so it is loss per hertz that interpolates well.
        return self._across(lambda row: np.multiply(list(map(astuple, pick(row))), [1, 1, self.hertz / row.hertz]))
