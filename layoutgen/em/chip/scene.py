"""What the chip solver is given: a chip alone, or one on a piece of board."""

from dataclasses import dataclass

from shapely import Polygon

from layoutgen.geometry.chip import Chip, ChipVia, Materials
from layoutgen.geometry.layout import Gap

Box = tuple[tuple[float, float], ...]  # from and to, along each axis
AIR_PER_LENGTH = 0.5
SQUARE_PER_DIAMETER = 1 / 1.18  # the side of a square post that has a round one's inductance


@dataclass(frozen=True)
class Scene:
    """Metal k lies at `levels_mm[k]`, and each gap at the level that comes with it. The last level is the top.

    A `board` has a height and a permittivity, and fills everything below that height. Each of the `plates`
    is one more port, across the tape that comes with it.
    """

    levels_mm: tuple[float, ...]
    metals: tuple[tuple[Polygon, ...], ...]
    vias: tuple[ChipVia, ...]
    gaps: tuple[tuple[Gap, int], ...]
    ceramic: Box
    materials: Materials
    board: tuple[float, float] = (0.0, 1.0)
    fired: bool = True  # if not, the ceramic's box is left empty
    plates: tuple[tuple[Polygon, int], ...] = ()

    @property
    def air_mm(self) -> float:
        """From the ceramic to the walls beside it and above."""
        return round(AIR_PER_LENGTH * (self.ceramic[0][1] - self.ceramic[0][0]) + 1, 3)


def scene_of(chip: Chip) -> Scene:
    left, bottom, right, top = chip.outline.bounds
    box, gaps = ((left, right), (bottom, top), (0.0, chip.levels_mm[-1])), tuple((gap, 0) for gap in chip.gaps)
    return Scene(tuple(chip.levels_mm), chip.metals, chip.vias, gaps, box, chip.materials)
