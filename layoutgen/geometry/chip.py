"""A multilayer ceramic chip, and the process that fires it. Every size is that of the fired part."""

import math
from dataclasses import dataclass, field, replace
from itertools import accumulate

import shapely
from shapely import Polygon

from layoutgen.geometry.layout import Gap

Package = tuple[float, float, float]  # length, width and greatest height
PACKAGE: Package = (3.2, 2.5, 1.2)  # a decoupling chip's usual one
# The standard metric case sizes, from 1608 to 8063.
CASES = ((1.6, 0.8, 0.8), (2.0, 1.25, 1.0), (2.5, 2.0, 1.1), PACKAGE, (4.5, 3.2, 1.5), (5.7, 5.0, 1.8), (8.0, 6.3, 2.0))


@dataclass(frozen=True)
class Materials:
    ceramic: str = field(compare=False)
    permittivity: float
    loss_tangent: float
    metal: str = field(compare=False)
    metal_mm: float
    conductivity_s_per_m: float


@dataclass(frozen=True)
class LtccRules:
    """The least that the foundry accepts, and the most tapes in one stack of vias and share of a buried level."""

    width_mm: float
    gap_mm: float
    via_mm: float
    catch_pad_mm: float
    via_pitch_mm: float
    metal_to_edge_mm: float
    stacked_vias: int
    coverage: float


@dataclass(frozen=True)
class CofiringSpread:
    """Relative errors of the fired part, either side of nominal, then those of a layer's place and a line's width."""

    permittivity: float
    plane: float
    height: float
    layer_shift_mm: float = 0.0
    print_width_mm: float = 0.0

    @property
    def frequency(self) -> float:
        """Roughly the share by which a resonator with a plate capacitor may be off."""
        return math.hypot(self.permittivity, 1.2 * self.height) / 2


@dataclass(frozen=True)
class LtccProcess:
    """An LTCC process. `tapes_mm` are the thicknesses on offer; a shrinkage is the share of the green size lost.

    `panel_mm` is the side of a tape's printable square before firing, and `street_mm` what dicing takes after it.
    """

    name: str
    materials: Materials
    tapes_mm: tuple[float, ...]
    plane_shrinkage: float
    height_shrinkage: float
    panel_mm: float
    street_mm: float
    finish: str
    rules: LtccRules
    spread: CofiringSpread


@dataclass(frozen=True)
class ChipVia:
    """A filled hole through one tape. Tape k lies between metals k − 1 and k."""

    x_mm: float
    y_mm: float
    diameter_mm: float
    tape: int


@dataclass(frozen=True)
class Chip:
    """Seen from above, about its centre. Metal 0 is the terminals underneath, and metal k is printed on tape k."""

    length_mm: float
    width_mm: float
    tapes_mm: tuple[float, ...]
    metals: tuple[tuple[Polygon, ...], ...]
    vias: tuple[ChipVia, ...]
    gaps: tuple[Gap, ...]
    materials: Materials

    @property
    def levels_mm(self) -> list[float]:
        """The height of each metal, and last that of the top face."""
        return [round(mm, 6) for mm in accumulate(self.tapes_mm, initial=0.0)]

    @property
    def size_mm(self) -> Package:
        """Over the terminals."""
        return self.length_mm, self.width_mm, round(self.levels_mm[-1] + self.materials.metal_mm, 6)

    @property
    def outline(self) -> Polygon:
        return shapely.box(-self.length_mm / 2, -self.width_mm / 2, self.length_mm / 2, self.width_mm / 2)

    @property
    def terminals(self) -> tuple[Polygon, ...]:
        """In the order of their pin numbers: the left, the right, and ground."""
        left, ground, right = sorted(self.metals[0], key=lambda piece: piece.centroid.x)
        return left, right, ground

    def printed(self, outward_mm: float) -> "Chip":
        """With every edge of its buried metal moved outward."""
        buried = (
            tuple(shapely.set_precision(piece.buffer(outward_mm, join_style="mitre"), 1e-4) for piece in metal)
            for metal in self.metals[1:]
        )
        return replace(self, metals=(self.metals[0], *buried))


def package_text(package: Package) -> str:
    return " x ".join(f"{mm:g}" for mm in package) + " mm"
