"""What a fab can make, and how closely."""

from dataclasses import dataclass

from layoutgen.geometry.layout import Stackup


@dataclass(frozen=True)
class Rules:
    """The smallest features that the fab accepts."""

    width_mm: float
    gap_mm: float
    drill_mm: float
    annular_ring_mm: float
    copper_to_edge_mm: float
    hole_to_hole_mm: float


@dataclass(frozen=True)
class Spread:
    """How far a made board may lie either side of nominal: each copper edge, and two relative errors."""

    etch_mm: float
    permittivity: float
    height: float


@dataclass(frozen=True)
class Process:
    """A microstrip process."""

    name: str
    stackup: Stackup
    rules: Rules
    spread: Spread
    finish: str = "immersion silver"
