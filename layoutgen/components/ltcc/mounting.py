"""A chip's response as it is when soldered down.

Its ground terminal is no single node, and it shares the field at its terminals with the board. So the chip is solved
on a piece of carrier, that piece is solved bare with a port across each gap of the footprint, and the chip's
response is the two-port that turns the one into the other.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from layoutgen.arrays import Complexes, Floats
from layoutgen.components.ltcc.pads import Board, Pads
from layoutgen.em.chip.scene import SQUARE_PER_DIAMETER, Scene, scene_of
from layoutgen.em.chip.solver import ChipSolution, solve_scene
from layoutgen.em.settings import MeshName
from layoutgen.geometry.chip import Chip, ChipVia
from layoutgen.geometry.layout import Gap

LINE_MM = 1.0


@dataclass(frozen=True, eq=False)
class Soldered:
    bare: ChipSolution
    whole: ChipSolution

    def s(self, hertz: Floats, **scales: float) -> Complexes:
        """At the terminals, and then at any plates. `scales` are those of `ChipSolution.s`."""
        whole = self.whole.s(hertz, **scales)
        # The plates' ports pass straight through the bare carrier.
        count = whole.shape[-1]
        bare, ends = (
            np.tile(np.roll(np.eye(2 * count, dtype=complex), count, 0), (len(hertz), 1, 1)),
            [0, 1, count, count + 1],
        )
        bare[:, np.c_[ends], ends] = self.bare.s(hertz, **scales)
        (near, onward), (back, far) = (np.split(rows, 2, axis=2) for rows in np.split(bare, 2, axis=1))
        inner = np.linalg.solve(onward, whole - near) @ np.linalg.inv(back)
        return np.asarray(np.linalg.solve(np.eye(count) + inner @ far, inner))


def solve_mounted(
    chip: Chip, board: Board, top_hz: float, mesh: MeshName | float, plates: Sequence[shapely.Polygon] = ()
) -> Soldered:
    """Each of the `plates` gets a port across the chip's lowest tape."""
    bare, whole = on_board(Pads(chip, board))
    ported = replace(whole, plates=tuple((plate, 2) for plate in plates))
    return Soldered(solve_scene(bare, top_hz, mesh), solve_scene(ported, top_hz, mesh))


def on_board(footprint: Pads) -> tuple[Scene, Scene]:
    """Bare, with the pads' gaps as its last ports, and with the chip. A post through the ground feeds each line."""
    chip, board, height, own = footprint.chip, footprint.board, footprint.board.height_mm, scene_of(footprint.chip)
    end, post = footprint.line_end_mm + LINE_MM, chip.gaps[1].width_mm
    line = footprint.tail | shapely.box(footprint.line_end_mm, -board.line_mm / 2, end, board.line_mm / 2)
    pad, clear = shapely.box(end - post, -post / 2, end, post / 2), chip.gaps[1].live_x_mm - chip.gaps[1].return_x_mm
    pads, lines = ((shapely.transform(shape, lambda xy: -xy), shape) for shape in (pad, line))
    x, y = (high + own.air_mm for _, high in own.ceramic[:2])
    ground = shapely.box(-x, -y, x, y) - shapely.union_all(pads).buffer(clear, join_style="mitre")
    vias = [ChipVia(*place, board.drill_mm, 1) for place in footprint.vias]
    vias += [ChipVia(way * (end - post / 2), 0, post / SQUARE_PER_DIAMETER, 1) for way in (-1, 1)]
    feeds = tuple((Gap(way * (end - post), way * (end - post - clear), 0, post), 0) for way in (-1, 1))
    whole = Scene(
        levels_mm=(0.0, *(round(height + mm, 6) for mm in own.levels_mm)),
        metals=((*pads, ground), (*lines, footprint.ground), *chip.metals[1:]),
        vias=(*vias, *(replace(via, tape=via.tape + 1) for via in chip.vias)),
        gaps=feeds,
        ceramic=(*own.ceramic[:2], (height, height + own.levels_mm[-1])),
        materials=chip.materials,
        board=(height, board.permittivity),
    )
    gaps = (*feeds, *((gap, 1) for gap in chip.gaps))
    return replace(whole, metals=whole.metals[:2], vias=tuple(vias), gaps=gaps, fired=False), whole
