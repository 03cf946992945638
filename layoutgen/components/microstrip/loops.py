"""Two coupled open-loop half-wave resonators, side by side.

     ┌─ ─┐ ┌───┐        `resonator` runs along the middle of a loop from one end to the other.
1 ───┤   │ │   │        `loop` is its width between middle lines, and a `tap` counts along the
     │   │ │   ├─── 2   outer side from the closed end.
     └───┘ └─ ─┘
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.chain import Chain
from layoutgen.circuit.coupled import impedances, loaded
from layoutgen.components.component import Block, Drawing, Footprint, Sizes
from layoutgen.components.microstrip.line_models import BEND_SHORTENING, TAP_SHORTENING, LineModels, Waves
from layoutgen.geometry.route import Route
from layoutgen.model.parameter import Parameter, Values

RESONATOR_RANGE = (0.85, 1.2)  # of half a wave
LOWEST_TAP = 0.4  # of a loop's height. Nearer its middle, a tap would leave a sharp resonance beside the band.
TURN_SHORTENING = 0.5  # in widths, at each tip and at the closed end, from the coupling of a loop's own two sides


@dataclass(frozen=True)
class OpenLoops(Block):
    """`opposed` loops open at opposite ends, which couples them more strongly, and with the other sign."""

    opposed: bool = True
    first_opens_up: bool = False
    symbol = "coupled"

    @property
    def open_up(self) -> tuple[bool, bool]:
        return self.first_opens_up, self.first_opens_up != self.opposed

    @property
    def summary(self) -> str:
        return f"two open loops that open at {'opposite ends' if self.opposed else 'the same end'}"

    @property
    def symmetric(self) -> bool:
        return not self.opposed

    def parameters(self, models: LineModels) -> list[Parameter]:
        def travel(values: Values) -> Floats:
            return _height(models, values) - models.strip_mm

        (least, most), narrowest = _resonator_range(models), _narrowest(models)
        # Further apart they would hardly couple, and be no more than two stubs.
        widest_gap = max(models.process.stackup.height_mm, 2 * models.process.rules.gap_mm)
        return [
            models.length("resonator", least, most, steps=2),
            models.length("loop", narrowest, max(least / 4, 1.01 * narrowest)),
            models.gap("gap", widest_gap),
            models.length("tap_1", LOWEST_TAP, 1, steps=4, share_of=travel),
            models.length("tap_2", LOWEST_TAP, 1, steps=4, share_of=travel, like="tap_1"),
            # A solve may find either loop longer than it is drawn.
            *(models.length(name, 0.0, 0.0) for name in ("tip_1", "tip_2")),
        ]

    def fixed_mm(self, models: LineModels) -> dict[str, float]:
        return {"strip_width": models.strip_mm}

    def circuit(self, waves: Waves, values: Values) -> Chain:
        """The inner sides are coupled lines. From one end of each a line leads to the tap, and the other is open."""
        models, strip = waves.models, waves.models.strip_mm
        narrow, bend, height = waves.of(strip), BEND_SHORTENING * strip, _height(models, values)
        across = values["loop"] - 2 * bend - TURN_SHORTENING * strip
        tip = values["loop"] / 2 - (0.5 + TURN_SHORTENING) * strip - bend + models.open_end_mm(strip, models.strip)
        sides, loads = [], []
        for tap, longer in (("tap_1", "tip_1"), ("tap_2", "tip_2")):
            end = tip + values[longer]
            beyond = narrow.open_stub(height - values[tap] + end - TAP_SHORTENING * strip)
            sides.append(narrow.line(values[tap] + across).reversed().shunted(beyond))
            loads.append(1 / narrow.open_stub(end))
        places = [0 * height, height, height, 0 * height] if self.opposed else [0 * height, 0 * height, height, height]
        return sides[0].reversed() @ loaded(impedances(waves.coupled(values["gap"]), height, places), loads) @ sides[1]

    def extent(self, models: LineModels, values: Values) -> tuple[Floats, Floats, Floats]:
        height, second = _height(models, values), values["tap_2"]
        taps = np.array([values["tap_1"], height - second if self.opposed else second])
        return 2 * (values["loop"] + models.strip_mm) + values["gap"], height, taps

    def poses(self, models: LineModels, values: Sizes) -> list[Self]:
        return [replace(self, first_opens_up=up) for up in (False, True)]

    def footprint(self, models: LineModels, values: Values) -> Footprint:
        strip, gap, loop, height = models.strip_mm, values["gap"], values["loop"], _height(models, values)
        half, (least, most) = gap / 2 + strip + loop, _resonator_range(models)
        slack = [values["resonator"] - least, most - values["resonator"], loop - _narrowest(models)]
        terminals, inner = [], (gap + strip) / 2 - 0.5j * height
        callouts = {"gap": (-gap / 2 + 0j, gap / 2 + 0j), "loop": (inner, inner + loop)}
        for name, hand, up in zip(("tap_1", "tap_2"), (-1, 1), self.open_up, strict=True):
            tap, closed = values[name], hand * half - 1j * height * up
            slack += [tap - strip, tap - LOWEST_TAP * (height - strip), height - strip - tap]
            terminals.append((closed + (1j if up else -1j) * tap, complex(hand)))
            callouts[name] = closed, terminals[-1][0]
        return Footprint([(-half + 0.5j * strip, half - 1j * (height + strip / 2))], terminals, slack, {}, callouts)

    def drawing(self, models: LineModels, values: Sizes) -> Drawing:
        strip, width, height = models.strip_mm, values["loop"], float(_height(models, values))
        tip, loops = (width - strip) / 2, []
        for hand, up in zip((-1, 1), self.open_up, strict=True):
            start, side = (
                hand * ((values["gap"] + strip) / 2 + tip) - 1j * height * (not up),
                (-1j if up else 1j) * height,
            )
            loops.append(Route((start,), strip).go(-hand * tip, side, hand * width, -side, -hand * tip).copper())
        return Drawing(loops, [((0,), 0), ((1,), 0)])


def _height(models: LineModels, values: Values | Sizes) -> Floats:
    """Between middle lines. The opening is as long as the strip is wide."""
    return np.asarray((values["resonator"] + models.strip_mm) / 2 - values["loop"])


def _narrowest(models: LineModels) -> float:
    return max(models.strip_mm + models.clearance_mm, 3.2 * models.strip_mm)


def _resonator_range(models: LineModels) -> tuple[float, float]:
    half_wave = 180 * models.mm_per_degree * np.sqrt(models.line.permittivity / models.strip.permittivity)
    corners = (4 * BEND_SHORTENING + 3 * TURN_SHORTENING) * models.strip_mm
    return float(RESONATOR_RANGE[0] * half_wave + corners), float(RESONATOR_RANGE[1] * half_wave + corners)
