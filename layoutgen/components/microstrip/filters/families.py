"""The families of printed resonators, and the sizes that a board and a frequency fix for each."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from layoutgen.circuit.constants import LIGHT_MM_PER_S
from layoutgen.components.microstrip.line_models import even_microns
from layoutgen.components.microstrip.tables import Strip
from layoutgen.components.microstrip.tabulation import empty_tables
from layoutgen.geometry.process import Process

Style = Literal["hairpin", "open-loop", "interdigital", "edge-coupled", "combline"]
FeedKind = Literal["back tap", "side tap", "coupled"]
# How two resonators face each other. Loops: split to split, back to back, side by side with their splits opposed,
# side to back, and one astride the gap between two others. Hairpins and interdigital strips lie side by side, opposed,
# and combline strips alike. Edge-coupled strips overlap by half their length.
Pairing = Literal["electric", "magnetic", "mixed", "corner", "electric apex", "magnetic apex", "alike", "staggered"]
SIZE_RANGE = 0.05  # how far tuning may change folded resonators' common size
LENGTH_RANGE = (0.85, 1.25)  # of a straight strip's tabulated length. A tapped one needs the most.
# A narrow strip couples more strongly, and a wide one has less loss.
Width = Literal["usual", "narrow", "wide"]
WIDTHS: dict[Width, float] = {"usual": 1.0, "narrow": 0.4, "wide": 1.6}
WIDEST = 2.5  # of the board's height. A wider strip radiates what it saves.


@dataclass(frozen=True)
class Family:
    """`trim` names the dimension that tunes each resonator, and `size` the one that folded resonators share.

    `lengthening` is what a millimetre more of the size, and of the trim, adds to a resonator of half a wave.
    The `slenderness` is the least count of strip widths in a half wave. Left to choose, the tool tries the family for
    fractional `bandwidths` in this range.
    """

    noun: str
    size: str | None
    trim: str
    lengthening: tuple[int, int]
    slenderness: float
    pairings: tuple[Pairing, ...]
    bandwidths: tuple[float, float]
    shorted: bool = False
    feeds: tuple[FeedKind, ...] = ("side tap", "coupled")

    @property
    def next_mode(self) -> int:
        """The multiple of its frequency near which a resonator resonates again."""
        return 3 if self.shorted else 2


_LOOPS: tuple[Pairing, ...] = ("electric", "magnetic", "mixed", "corner", "electric apex", "magnetic apex")
# In the order in which they are tried.
FAMILIES: dict[Style, Family] = {
    "hairpin": Family("hairpin", "arm", "slot", (2, 1), 16, ("mixed",), (0, 0.25)),
    "open-loop": Family(
        "open loop", "side", "split", (4, -1), 16, _LOOPS, (0, 0.03), feeds=("back tap", "side tap", "coupled")
    ),
    "interdigital": Family("interdigital resonator", None, "length", (2, 2), 12, ("mixed",), (0.01, 1), shorted=True),
    "edge-coupled": Family("edge-coupled resonator", None, "length", (1, 1), 8, ("staggered",), (0.01, 0.25)),
    "combline": Family("combline resonator", None, "length", (2, 2), 12, ("alike",), (0.01, 0.05), shorted=True),
}


@dataclass(frozen=True)
class Proportions:
    """One family's fixed sizes, which its tables are computed for."""

    style: Style
    width: Width
    half_wave_mm: float  # a rough one
    via: Strip  # the pad round a via, and its drill
    strip_mm: float
    slot_mm: float  # between a hairpin's arms
    split_mm: float  # between an open loop's ends
    finger_mm: float  # the width of a coupled feed
    neck_mm: float  # the length of the narrow line between a 50 ohm line and a tap

    @property
    def family(self) -> Family:
        return FAMILIES[self.style]

    @property
    def rough_size_mm(self) -> float:
        """From the length of the strip's middle line, less what its corners cut off or its ends add."""
        if self.style == "hairpin":
            return (self.half_wave_mm - self.slot_mm + self.strip_mm) / 2
        if self.style == "open-loop":
            return (self.half_wave_mm + self.split_mm + 5 * self.strip_mm) / 4
        return 0.96 * self.half_wave_mm / self.family.lengthening[0]

    def usual_trim_mm(self, size_mm: float) -> float:
        return {"hairpin": self.slot_mm, "open-loop": self.split_mm}.get(self.style, size_mm)


def proportions(process: Process, hertz: float, style: Style, width: Width = "usual") -> Proportions:
    """The usual strip is as wide as leaves room inside a small loop."""
    height, rules, family, via = process.stackup.height_mm, process.rules, FAMILIES[style], empty_tables(process).strip
    half_wave = LIGHT_MM_PER_S / hertz / np.sqrt(0.7 * process.stackup.permittivity + 0.3) / 2
    via = Strip(via.drill_mm + 2 * rules.annular_ring_mm + 0.004, via.drill_mm)
    usual = 1 / np.hypot(1 / (WIDEST * height), family.slenderness / half_wave)
    strip = max(usual * WIDTHS[width], rules.width_mm, via.width_mm * family.shorted)
    slot, split = (
        max(1.5 * min(strip, max(usual, rules.width_mm)), 0.9 * usual, 3 * rules.gap_mm),
        max(0.055 * half_wave, 3 * rules.gap_mm),
    )
    sizes = (strip, slot, split, max(0.4 * strip, rules.width_mm), 1.5 * strip)
    return Proportions(style, width, float(half_wave), via, *(even_microns(float(mm) + 0.001) for mm in sizes))
