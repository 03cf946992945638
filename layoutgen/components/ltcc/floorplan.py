"""How a package is shared out: which tapes are stacked, and where the tracks and the plates may lie.

cover          ────────────────      Each half of the chip is the other turned about the centre.
helices        ══════    ══════      A terminal's vias rise through the plates to its helix, and
C2, 4 plates   ──════════════──      from the helix's top a second column returns to ground.
C1             ═══          ═══
terminals      ▄▄ ▄▄▄▄▄▄▄▄▄▄ ▄▄
"""

import math
from dataclasses import dataclass

from layoutgen.components.ltcc.sketch import Stack, filling, floored, ordinary_tape_mm
from layoutgen.errors import LayoutgenError
from layoutgen.geometry.chip import CASES, PACKAGE, LtccProcess, Package, package_text

PLATES = 4
HELIX_LEVELS = 4
LOWER_SPACER_SHARE = 0.4


class PackageError(LayoutgenError):
    """The package is too small for the process."""


@dataclass(frozen=True)
class Floorplan(Stack):
    """Sizes are those of the left half. `plates_at` and `helix_at` are the lowest metal level of each."""

    plates_at: int
    helix_at: int

    @property
    def split(self) -> float:
        """Half the gap between the two halves' plates."""
        return math.ceil(500 * max(self.track, self.process.rules.gap_mm) - 1e-6) / 1000

    @property
    def largest(self) -> dict[str, tuple[float, float]]:
        """Each cell's extent along x and y. A cell shrinks in proportion, and its dimension is the first of these."""
        clear = self.track / 2 + self.process.rules.gap_mm
        reach = self.return_y - clear
        # A plate's tab, and the tracks on which the columns step aside, take some of a level's allowance.
        tracks = self.track * (-1.5 * self.track_x + self.pitch + 3 * self.track)
        allowed = self.process.rules.coverage * self.package[0] * self.package[1] / 2 - tracks

        def covering(x: float, y: float) -> tuple[float, float]:
            share = min(math.sqrt(max(allowed, 0) / max(x * y, 1e-9)), 1)
            return floored(x * share), floored(y * share)

        return {
            "helix": (floored(-self.track_x - self.pitch * 2 / 3), floored(2 * (self.return_y - self.pitch))),
            "plates": covering(2 * (-self.track_x - clear), reach - self.split),
            "shunt": covering(self.track / 2 - self.track_x - self.split, 2 * reach),
        }

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest of each dimension."""
        least = {"helix": (self.pitch, 2 * self.pitch), "plates": (self.track,) * 2, "shunt": (self.track, 0)}
        return {
            name: (floored(max(least[name][0], least[name][1] * x / max(y, 1e-9)) + 0.002 * (name != "shunt")), x)
            for name, (x, y) in self.largest.items()
        }


def floorplan(process: LtccProcess, package: Package | None) -> Floorplan:
    """By default in the usual package, or the next standard one with room. Raises `PackageError` with what would do."""
    package = package or next((each for each in CASES if each >= PACKAGE and _fitted(process, each)), PACKAGE)
    if plan := _fitted(process, package):
        return plan
    height = max(package[2], math.ceil(100 * (sum(_least_tapes(process)) + process.materials.metal_mm) - 1e-6) / 100)
    grown = ((package[0] + 0.1 * more, package[1] + 0.1 * more, height) for more in range(300))
    size = " x ".join(f"{mm:.3g}" for mm in next(each for each in grown if _fitted(process, each)))
    cause = f"{package_text(package)}: the rules and tapes of {process.name} leave no room in it"
    raise PackageError(f'{cause}; use "{size} mm" or larger')


def _fitted(process: LtccProcess, package: Package) -> Floorplan | None:
    least = _least_tapes(process)
    spare = package[2] - process.materials.metal_mm - sum(least)
    if spare < -1e-9:
        return None
    # The spacers take the rest of the height: the lower keeps C2 off the ground, and the upper the helices off C2.
    thinnest = min(process.tapes_mm)
    lower = filling(process, thinnest + LOWER_SPACER_SHARE * spare)
    upper = filling(process, 2 * thinnest + spare - sum(lower))
    tapes = (least[0], *lower, *[thinnest] * (PLATES - 1), *upper, *least[-HELIX_LEVELS:])
    plan = Floorplan(process, package, tapes, 1 + len(lower), len(tapes) - HELIX_LEVELS)
    return plan if plan.is_grounded and all(0 < 1.2 * low < high for low, high in plan.ranges.values()) else None


def _least_tapes(process: LtccProcess) -> list[float]:
    ordinary = ordinary_tape_mm(process)
    return [ordinary, *[min(process.tapes_mm)] * (PLATES + 1), *[ordinary] * HELIX_LEVELS]
