"""The metal of a decoupling chip: its plates and helices."""

from collections.abc import Mapping

import shapely

from layoutgen.components.ltcc.floorplan import PLATES, Floorplan
from layoutgen.components.ltcc.sketch import Place, Sketch
from layoutgen.geometry.chip import Chip

HELIX_SIDES = (3, 6, 11)  # the straight runs of a helix after its first corner: three to a level
SIDES_A_LEVEL = 3


class Half(Sketch):
    """The left half of a chip, drawn cell by cell."""

    def __init__(self, plan: Floorplan) -> None:
        super().__init__(plan)
        self.plan = plan
        self.riser: dict[int, Place] = {}

    def rise(self, level: int) -> "Half":
        """From the terminal to this level."""
        plan = self.plan
        self.riser = self.column(range(1, level + 1), (plan.track_x, 0), (plan.track_x, -plan.pitch))
        return self

    def shunt(self, size_mm: float) -> "Half":
        """C1's plate, one tape above the ground."""
        plan, (length, width) = self.plan, self.plan.largest["shunt"]
        edge, half = plan.track_x - plan.track / 2, max(width * (size_mm - plan.track) / (length - plan.track), 0) / 2
        half = plan.track / 2 + half * (1 - plan.track / width)
        self.shapes[1].append(shapely.box(edge, -half, edge + size_mm, half))
        return self

    def plates(self, size_mm: float) -> "Half":
        """C2's plates, on alternate sides of the axis. The other half's lie between them."""
        plan, (length, width) = self.plan, self.plan.largest["plates"]
        for k in range(PLATES):
            level, side = plan.plates_at + k, (-1) ** k
            tab_y = side * (plan.split + plan.track / 2)
            self.track(level, [self.riser[level], (plan.track_x, tab_y), (plan.track / 2 - size_mm / 2, tab_y)])
            far = plan.split + width * size_mm / length
            self.shapes[level].append(shapely.box(-size_mm / 2, side * plan.split, size_mm / 2, side * far))
        return self

    def helix(self, sides: int, size_mm: float) -> "Half":
        """L1, and its return to ground."""
        plan, (length, width) = self.plan, self.plan.largest["helix"]
        near, far, half = plan.track_x, plan.track_x + size_mm, round(width * size_mm / length / 2, 3)
        corners = [(near, -half), (far, -half), (far, half), (near, half)]
        level, path = plan.helix_at, [self.riser[plan.helix_at], corners[0]]
        for side in range(1, sides + 1):
            path.append(corners[side % 4])
            if side % SIDES_A_LEVEL == 0 and side < sides:
                self.track(level, path)
                level, path = level + 1, path[-1:]
                self.vias.append((path[0], level))
        return self._descend(level, path, near + far - path[-1][0])

    def loop(self, level: int) -> "Half":
        """The shortest way from this level back to ground: a helix of no turns."""
        return self._descend(level, [self.riser[level]], self.plan.track_x + self.plan.pitch)

    def _descend(self, level: int, path: list[Place], aside_x: float) -> "Half":
        top = path[-1][0], self.plan.return_y
        self.track(level, [*path, top])
        self.column(range(level, 0, -1), top, (aside_x, top[1]))
        return self


def draw(plan: Floorplan, sides: int, sizes_mm: Mapping[str, float]) -> Chip:
    half = Half(plan).rise(plan.helix_at)
    return half.shunt(sizes_mm["shunt"]).plates(sizes_mm["plates"]).helix(sides, sizes_mm["helix"]).chip()


def turns_of(sides: int) -> float:
    return (sides + 0.5) / 4
