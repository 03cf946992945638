"""What a user asks of a network."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from layoutgen.arrays import Floats

SHARES = ("efficiency", "response")
GROUP_DELAY = "group_delay_variation"
CEILINGS = ("insertion_loss", "through_loss", "response", GROUP_DELAY)  # the figures of which less is better


def unit_of(name: str) -> tuple[int, str]:
    """What a figure is multiplied by to be shown, and its unit then."""
    return (100, "%") if name in SHARES else (1, "ns" if name == GROUP_DELAY else "dB")


def key_suffix(name: str) -> str:
    """Of a figure's keys in stored files."""
    return "" if name in SHARES else "_" + unit_of(name)[1].lower()


@dataclass(frozen=True)
class Band:
    low_hz: float
    high_hz: float

    @staticmethod
    def spanning(bands: Sequence["Band"]) -> "Band":
        return Band(min(band.low_hz for band in bands), max(band.high_hz for band in bands))

    @property
    def centre_hz(self) -> float:
        return float((self.low_hz * self.high_hz) ** 0.5)

    @property
    def fraction(self) -> float:
        """The width, as a share of the centre."""
        return (self.high_hz - self.low_hz) / self.centre_hz

    def sweep(self, points: int = 81, beyond: float = 0.0) -> Floats:
        """Evenly spaced frequencies, reaching past each edge by the share `beyond` of the centre."""
        return np.linspace(self.low_hz - beyond * self.centre_hz, self.high_hz + beyond * self.centre_hz, points)

    def overlap(self, other: "Band") -> "Band | None":
        low, high = max(self.low_hz, other.low_hz), min(self.high_hz, other.high_hz)
        return Band(low, high) if low < high else None

    def __str__(self) -> str:
        scale, unit = (1e9, "GHz") if self.low_hz >= 1e9 else (1e6, "MHz")
        return f"{self.low_hz / scale:.6g}-{self.high_hz / scale:.6g} {unit}"


def widened(bands: Sequence[Band], beyond: float) -> list[Band]:
    """Rising bands, each with the share `beyond` of its centre added on both sides, short of meeting the next."""
    gaps = [np.inf, *(0.49 * (above.low_hz - below.high_hz) for below, above in pairwise(bands)), np.inf]
    return [
        Band(band.low_hz - min(beyond * band.centre_hz, before), band.high_hz + min(beyond * band.centre_hz, after))
        for band, (before, after) in zip(bands, pairwise(gaps), strict=True)
    ]


@dataclass(frozen=True)
class Goal:
    """One figure in one band, under its name in the spec. `wanted` is a share, or else in its `unit_of`."""

    name: str
    band: Band
    wanted: float

    def margin(self, achieved: float) -> float:
        """Positive where the goal is met with something to spare."""
        return self.wanted - achieved if self.name in CEILINGS else achieved - self.wanted

    def met_by(self, achieved: float) -> bool:
        """Never by NaN."""
        return self.margin(achieved) >= 0
