"""What a user asks of a network."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Band:
    low_hz: float
    high_hz: float

    @property
    def centre_hz(self) -> float:
        return float((self.low_hz * self.high_hz) ** 0.5)

    def __str__(self) -> str:
        scale, unit = (1e9, "GHz") if self.low_hz >= 1e9 else (1e6, "MHz")
        return f"{self.low_hz / scale:.6g}-{self.high_hz / scale:.6g} {unit}"


@dataclass(frozen=True)
class Goal:
    """One figure in one band, under its name in the spec. `wanted` is in dB, or a fraction for efficiency."""

    name: str
    band: Band
    wanted: float
