"""The chip, as the core of a shunt board. A series part lies beside each tee, and a 50 ohm feed runs on to the chip."""

from layoutgen.geometry.route import DOWN, Length, Route
from layoutgen.technology.ltcc.lands import Lands
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.bay import Bay, FeedShape, Frame

LEAST_RUN_MM = 0.3


class ChipBay(Bay):
    def __init__(self, frame: Frame, lands: Lands) -> None:
        super().__init__(frame, frame.kit.line_mm)
        self.lands = lands

    def core(self) -> tuple[Route, list[Length]]:
        half, middle = max(self.lands.half_height_mm, self.narrow / 2), -self.mm("chip")
        self.slack += [self.top - middle - half, middle - half - self.bottom]
        return Route(0.0, middle + half, 0.0).go(DOWN, 2 * half), [middle, middle]

    def feed(self, side: int, shape: FeedShape, start_x: Length, tee_y: Length, tap_y: Length) -> Route:
        lands = self.lands
        self.lengths |= {f"{name}_{side}": mm for name, mm in necks(self.kit, lands).items()}
        route = Route(start_x - lands.part_mm, tee_y, self.narrow)
        apart = {"straight": LEAST_RUN_MM, "loop": self.clear}.get(shape, self.clear - lands.part_mm)
        room = route.x - lands.line_end_mm
        return self.wind(route, side, shape, (lands.line_end_mm, tap_y), room, max(apart, LEAST_RUN_MM))


def necks(kit: Kit, lands: Lands) -> dict[str, float]:
    """What stands for the lands in the circuit. These only seed the full-wave tuning.

    `lead` is the narrow line on either side of the series part, and `tail` that at the chip. `corner` is the line
    that the tee adds, and `stray` a stub with the capacitance across the part's gap.
    """
    return {
        "lead": lands.part_mm / 2,
        "tail": lands.line_end_mm - lands.chip.gaps[1].return_x_mm,
        "corner": kit.line_mm / 4,
        "stray": 0.1,
    }
