"""What every shunt floorplan is walked with. Once its shape is chosen, all of it is linear in its dimensions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from layoutgen.geometry.route import DOWN, Heading, Length, Route
from layoutgen.technology.microstrip import launch
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import LETTERS

BEND_SHORTENING = 0.62  # in widths. It only seeds the full-wave tuning.
TAP_SHORTENING = 0.35  # in widths
Dimension = Callable[[str], Length]


@dataclass(frozen=True)
class Site:
    """What the spec asks of the board itself."""

    antenna_pitch_mm: float | None = None
    connectors: bool = False


@dataclass(frozen=True)
class Tally:
    """`lengths` are the circuit's, and the board is sound where no `slack` is negative. `girth` stands for its size."""

    lengths: dict[str, Length]
    slack: list[Length]
    girth: Length


class Walk:
    """`mm` gives each dimension by name, and which ones it is asked for depends on the floorplan's shape alone."""

    def __init__(self, kit: Kit, site: Site, mm: Dimension) -> None:
        self.kit, self.site, self.mm = kit, site, mm
        self.wide, self.clear, self.pitch = kit.line_mm, kit.clearance_mm, kit.line_mm + kit.clearance_mm
        self.lengths: dict[str, Length] = {}
        self.slack: list[Length] = []
        self.girth: Length = 0.0
        # Only the ports' lines come nearer than this to an edge with ports.
        self.apron = launch.PIN_MM + self.clear if site.connectors else kit.margin_mm
        # A tee and its first stub may come nearer, as the best antenna line is often very short.
        self.tee_apron = self.apron if site.connectors else max(self.apron / 2, kit.process.rules.gap_mm)

    def matching(
        self, side: int, through: Route, outward: Heading, loops: Sequence[int], lead: Length, folded: bool = False
    ) -> tuple[Route, ...]:
        """Carry a line on down from its tee, and return its stubs. They and its meanders lie `outward` of it.

        A first meander starts `lead` below the tee. A `folded` last stub turns down beside the line.
        """
        stubs: list[Route] = []
        for letter, count in zip(LETTERS, loops, strict=False):
            name, before = f"{side}{letter}", electrical(through)
            if count:
                through.go(DOWN, self.pitch if stubs else lead)
                through.meander(outward, count, self.mm(f"match_meander_{name}"), self.pitch)
            through.go(DOWN, self.mm(f"match_line_{name}"), self.pitch if count or stubs else 0.0)
            self.lengths[f"match_line_{name}"] = electrical(through) - before
            stub, length = Route(through.x + outward[0] * self.wide / 2, through.y, self.wide), self.mm(f"stub_{name}")
            if folded and len(stubs) + 1 == len(loops):
                stub.go(outward, self.clear + self.wide / 2).go(DOWN, length - stub.length, self.wide)
            else:
                stub.go(outward, length, self.kit.strip_mm / 2)
            self.lengths[f"stub_{name}"] = electrical(stub) + self.kit.open_end_mm(self.wide, self.kit.line)
            self.slack += stub.slack
            stubs.append(stub)
        return tuple(stubs)

    def meander_depths(self, side: int, loops: Sequence[int]) -> list[Length]:
        return [
            self.mm(f"match_meander_{side}{letter}") for letter, count in zip(LETTERS, loops, strict=False) if count
        ]


def electrical(route: Route) -> Length:
    return route.length - route.bends * BEND_SHORTENING * route.width_mm
