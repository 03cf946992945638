"""The copper and the parts of a placed carrier."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.affinity import translate

from layoutgen.circuit.lumped import SeriesPart
from layoutgen.geometry.chip import package_text
from layoutgen.geometry.layout import GROUND, Gap, Layout, Mounted, Net, Via
from layoutgen.technology.ltcc.lands import PART_BODY_MM, PART_GAP_MM, PART_PAD_MM, Lands
from layoutgen.technology.microstrip.board import finish_board, on_grid
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import SIDES
from layoutgen.technology.microstrip.shunt.drawing import HANDS, middle_x, placed, ports_of
from layoutgen.technology.microstrip.shunt.floorplan import Floor
from layoutgen.technology.microstrip.shunt.walk import Site


def draw(kit: Kit, site: Site, floor: Floor, lands: Lands, parts: Sequence[SeriesPart], chip_name: str) -> Layout:
    (core,) = floor.cores
    chip_x, chip_y = round(middle_x(floor), 3), round(float(core.middle.centre_line()[:, 1].mean()), 3)
    copper, mounted = [], []
    for number, hand, side, feed, part in zip(SIDES, HANDS, floor.sides, core.feeds, parts, strict=True):
        x, y = feed.centre_line()[0].tolist()
        neck = _box((lands.part_mm - PART_GAP_MM) / 2, PART_PAD_MM[1])
        inner, outer = (
            translate(neck, x + lands.part_mm / 2 + way * (lands.part_mm + PART_GAP_MM) / 4, y) for way in HANDS
        )
        copper.append(on_grid(placed(floor, hand, [outer, *(line.copper() for line in (side.through, *side.stubs))])))
        copper.append(on_grid(placed(floor, hand, [inner, feed.copper(), translate(lands.tail, 0, chip_y)])))
        mounted.append(_series(number, hand, part, round(chip_x + hand * (x + lands.part_mm / 2), 3), round(y, 3)))
    copper.append(on_grid([translate(lands.ground, chip_x, chip_y)]))
    vias = [Via(round(chip_x + x, 3), round(chip_y + y, 3), lands.board.drill_mm) for x, y in lands.vias]
    radios, antennas = ports_of(kit, floor)
    nets = [Net((radio.name, antenna.name)) for radio, antenna in zip(radios, antennas, strict=True)]
    nets += [Net(()), Net(()), Net((), len(vias))]
    mounted.append(_chip(lands, chip_name, chip_x, chip_y))
    return finish_board(kit, copper, vias, radios + antennas, nets, site.connectors, mounted)


def _series(number: int, hand: int, part: SeriesPart, x: float, y: float) -> Mounted:
    """Its first pad is the tee's. Its reference follows the circuit's C3, as C1 and C2 are in the chip."""
    pads = [_at(_box(*PART_PAD_MM), x + way * (PART_GAP_MM + PART_PAD_MM[0]) / 2, y) for way in (hand, -hand)]
    figures = f"Q {part.q:.0f} or more, self-resonance near {part.self_resonance_hz / 1e9:.2g} GHz"
    figures = f"as in {part.file}" if part.file else figures
    return Mounted(
        reference=f"{'C' if part.kind == 'capacitor' else 'L'}3{number}",
        kind=part.kind,
        value=part.text,
        description=f"0402 RF {part.kind}, within {part.tolerance_text}; {figures}",
        body=_at(_box(*PART_BODY_MM), x, y),
        pads=tuple(pads),
        nets=(f"tee{number}", f"feed{number}"),
        gaps=(Gap(round(x + PART_GAP_MM / 2, 3), round(x - PART_GAP_MM / 2, 3), y, PART_PAD_MM[1]),),
    )


def _chip(lands: Lands, name: str, x: float, y: float) -> Mounted:
    chip = lands.chip
    gaps = [Gap(round(x + gap.live_x_mm, 3), round(x + gap.return_x_mm, 3), y, gap.width_mm) for gap in chip.gaps]
    pads = tuple(_at(terminal, x, y) for terminal in chip.terminals)
    description = f"LTCC decoupling chip, {package_text(chip.size_mm)}, made from the files in chip/"
    return Mounted(
        "U2", "chip", name, description, _at(chip.outline, x, y), pads, ("feed1", "feed2", GROUND), tuple(gaps)
    )


def _box(length: float, width: float) -> shapely.Polygon:
    return shapely.box(-length / 2, -width / 2, length / 2, width / 2)


def _at(shape: shapely.Polygon, x: float, y: float) -> shapely.Polygon:
    return shapely.transform(shape, lambda xy: np.round(xy + np.array([x, y]), 3) + 0.0)
