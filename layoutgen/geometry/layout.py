"""A two-layer microstrip board. The solver, the rule check and every exporter read this one description."""

from dataclasses import dataclass
from typing import Literal

from shapely import Polygon

Facing = Literal["+x", "-x", "+y", "-y"]
DIRECTIONS: dict[Facing, tuple[int, int]] = {"+x": (1, 0), "-x": (-1, 0), "+y": (0, 1), "-y": (0, -1)}


@dataclass(frozen=True)
class Stackup:
    """One dielectric between two copper layers."""

    height_mm: float
    permittivity: float
    loss_tangent: float
    copper_mm: float = 0.035
    conductivity_s_per_m: float = 5.8e7
    material: str = "laminate"


@dataclass(frozen=True)
class Port:
    """The centre of a line's end, which is the reference plane. `facing` points away from the copper."""

    name: str
    role: str
    x_mm: float
    y_mm: float
    facing: Facing
    width_mm: float


@dataclass(frozen=True)
class Via:
    """A plated hole from the top copper to the ground."""

    x_mm: float
    y_mm: float
    drill_mm: float


@dataclass(frozen=True)
class Net:
    """One piece of top copper that the circuit calls for: the ports on it, and its count of vias to ground."""

    ports: tuple[str, ...]
    vias: int = 0


@dataclass(frozen=True)
class Launch:
    """The land of an SMA edge connector. Its pin lies on the last `pin_mm` of the port's line.

    Its ground pads are pieces of `Layout.copper`, with vias in `Layout.vias` and a net each in `Layout.nets`.
    """

    port: str
    pin_mm: float
    ground_pads: tuple[Polygon, ...]


@dataclass(frozen=True)
class Layout:
    """A board seen from above, y upward, in the coordinates of its Gerber files.

    `copper` holds the top layer's separate pieces, which may have holes; `ground` is the solid bottom layer.
    """

    copper: tuple[Polygon, ...]
    ground: Polygon
    outline: Polygon
    vias: tuple[Via, ...]
    ports: tuple[Port, ...]
    stackup: Stackup
    nets: tuple[Net, ...] = ()
    launches: tuple[Launch, ...] = ()

    @property
    def size_mm(self) -> tuple[float, float]:
        left, bottom, right, top = self.outline.bounds
        return right - left, top - bottom
