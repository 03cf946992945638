"""What a user asks of a network."""

from dataclasses import dataclass

import numpy as np

from layoutgen.arrays import Floats


@dataclass(frozen=True)
class Band:
    low_hz: float
    high_hz: float

    @property
    def centre_hz(self) -> float:
        return float((self.low_hz * self.high_hz) ** 0.5)

    def sweep(self, points: int = 81, beyond: float = 0.0) -> Floats:
        """Evenly spaced frequencies, reaching past each edge by the share `beyond` of the centre."""
        return np.linspace(self.low_hz - beyond * self.centre_hz, self.high_hz + beyond * self.centre_hz, points)

    def __str__(self) -> str:
        scale, unit = (1e9, "GHz") if self.low_hz >= 1e9 else (1e6, "MHz")
        return f"{self.low_hz / scale:.6g}-{self.high_hz / scale:.6g} {unit}"


@dataclass(frozen=True)
class Goal:
    """One figure in one band, under its name in the spec. `wanted` is in dB, or a fraction for efficiency."""

    name: str
    band: Band
    wanted: float
