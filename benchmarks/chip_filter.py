"""A build's chip filter on its carrier, by the chip solver on three meshes and by openEMS. Nothing has any loss.

python benchmarks/chip_filter.py FOLDER [CELL_MM]

It needs the openEMS program. It exits 1 unless the two solvers' pass bands lie within 1 % of each other on the normal
mesh, which is what a build allows for.
"""

import json
import sys
from pathlib import Path

import numpy as np
from chip_cells import by_openems, lifted

from layoutgen.components.ltcc.combline import Combline
from layoutgen.components.ltcc.mounting import on_board
from layoutgen.components.ltcc.pads import Board, Pads
from layoutgen.em.chip.solver import GRAINS, solve_scene
from layoutgen.inputs.ltcc_process import stored_ltcc_process
from layoutgen.pipeline.stored import DESIGN, StoredDesign

PERIODS = 22  # of the centre, in which a band a tenth wide rings down


def edges(hertz, column):
    """Where half the power passes."""
    through = np.abs(column[:, 1]) ** 2
    low, high = np.flatnonzero(through > 0.5)[[0, -1]]
    return np.array([np.interp(0.5, through[k], hertz[k]) for k in ([low - 1, low], [high + 1, high])])


def main():
    folder, cell = Path(sys.argv[1]), float(sys.argv[2]) if sys.argv[2:] else 0.04
    stored, kept = StoredDesign.model_validate_json((folder / DESIGN).read_text()), folder / "chip" / "chip.json"
    chip = Combline(stored_ltcc_process(kept), **dict(stored.combline)).drawn(stored.values)
    own, goals = json.loads(kept.read_text()), json.loads((folder / "report.json").read_text())["goals"]
    scene, hertz = (
        lifted(on_board(Pads(chip, Board(**own["board"])))[1]),
        own["centre_hz"] * np.linspace(0.6, 2.1, 1501),
    )
    found = {f"{mesh} mesh": solve_scene(scene, hertz[-1], mesh).s(hertz)[:, :, 0] for mesh in GRAINS}
    found[f"openEMS, {cell:g} mm cells"] = theirs = by_openems(scene, cell, hertz, PERIODS / own["centre_hz"])
    for name, column in found.items():
        low, high = edges(hertz, column) / 1e6
        judged = (goal for goal in goals if goal["name"] in ("return_loss", "rejection"))
        levels = [
            -20
            * np.log10(np.abs(column[(hertz >= each["band_hz"][0]) & (hertz <= each["band_hz"][1])]).max(axis=0))[
                int(each["name"] == "rejection")
            ]
            for each in judged
        ]
        print(f"{name}: 3 dB from {low:.0f} to {high:.0f} MHz; return loss and rejections {np.round(levels, 1)} dB")
    offset = np.sqrt(np.prod(edges(hertz, theirs) / edges(hertz, found["normal mesh"]))) - 1
    print(f"openEMS lies {offset:+.2%} from the normal mesh")
    return 0 if abs(offset) < 0.01 else 1


if __name__ == "__main__":
    sys.exit(main())
