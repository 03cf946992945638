"""What a report says and shows of an LTCC chip."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import shapely

from layoutgen.arrays import Floats
from layoutgen.circuit.lumped import Elements
from layoutgen.components.ltcc.module import FiredChip, Module
from layoutgen.geometry.chip import Chip, package_text
from layoutgen.geometry.layout import Layout

TURN_DEGREES, TILT = 24, 0.42
STRETCH = 2.2  # of the heights, as a share of the chip's width over its height, so that the levels can be told apart


@dataclass(frozen=True)
class Stroke:
    """An SVG path. `level` is None for the body's edges, and a via is a line of this `width`."""

    path: str
    level: int | None
    width: float = 0.0


def chip_data(module: FiredChip, layout: Layout) -> dict[str, Any]:
    def values(elements: Elements) -> dict[str, float]:
        present = {key: value for key, value in asdict(elements).items() if value}
        return present | {"resonance_hz": elements.resonance_hz}

    chip: dict[str, Any] = {
        "name": module.name,
        "evidence": "full-wave" if module.coarser else "circuit",
        "size_mm": list(module.chip.size_mm),
        "centre_hz": module.centre_hz,
        "process": asdict(module.process),
        "tapes_mm": list(module.chip.tapes_mm),
        "dimensions": {f"{name}_mm": mm for name, mm in module.sizes_mm.items()},
    }
    if isinstance(module, Module):
        chip |= {
            "helix_turns": module.turns,
            "synthesised": values(module.wanted),
            "realised": values(module.realised),
            "solves": [
                {"mesh": step.mesh, "unknowns": step.unknowns, **values(step.elements)} for step in module.steps
            ],
        }
    parts = [
        {key: getattr(part, key) for key in ("reference", "kind", "value", "description")}
        | {"x_mm": part.centre[0], "y_mm": part.centre[1]}
        for part in layout.parts
    ]
    return {"chip": chip, "parts": parts}


def chip_sentence(module: FiredChip) -> str:
    if not isinstance(module, Module):
        return (
            f"Chip: {package_text(module.chip.size_mm)}, in {len(module.chip.tapes_mm)} tapes of {module.process.name}."
        )
    source = "full-wave" if module.steps else "tables"
    return f"Chip: {package_text(module.chip.size_mm)}, with {module.realised} ({source})."


def view(chip: Chip) -> tuple[str, list[Stroke]]:
    """The chip from above and to one side: an SVG view box, and what to draw in it, lowest first."""
    levels, turn = np.array(chip.levels_mm), np.radians(TURN_DEGREES)
    # Half of the stretch is shared equally among the tapes, or the thin ones would hide each other.
    heights = STRETCH * chip.width_mm * (levels / levels[-1] + np.linspace(0, 1, len(levels))) / 2

    def seen(points: Floats, level: int) -> Floats:
        x, y = np.transpose(points)
        return np.column_stack(
            [x * np.cos(turn) + y * np.sin(turn), TILT * (x * np.sin(turn) - y * np.cos(turn)) - heights[level]]
        )

    def path(points: Floats) -> str:
        return "M" + "L".join(f"{x:z.3f},{y:z.3f}" for x, y in points)

    bottom, top = (seen(shapely.get_coordinates(chip.outline), level) for level in (0, -1))
    edges = [bottom, top, *np.stack([bottom, top], axis=1)]
    strokes = [Stroke("".join(map(path, edges)), None)]
    for level, metal in enumerate(chip.metals):
        for via in (via for via in chip.vias if via.tape == level):
            ends = np.vstack([seen(np.array([[via.x_mm, via.y_mm]]), at) for at in (level - 1, level)])
            strokes.append(Stroke(path(ends), level, via.diameter_mm))
        strokes += [Stroke(path(seen(shapely.get_coordinates(piece), level)) + "Z", level) for piece in metal]
    low, high = top.min(axis=0) - 0.05, bottom.max(axis=0) + 0.05
    return " ".join(f"{value:.3f}" for value in (*low, *(high - low))), strokes
