"""A GDS file from any program, flattened. Holes are drawn in it as circles, and slots as rounded bars."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon, affinity

from layoutgen.arrays import Floats
from layoutgen.artwork.board import BOTTOM, HOLES, INNER, OUTLINE, TOP, Artwork, Hole, filled, inner, pieces
from layoutgen.artwork.gds_records import check_records
from layoutgen.artwork.layers import CELL, NOT_COPPER, UNPLATED, listed, parse_layers
from layoutgen.artwork.outline import Outline, enclosed
from layoutgen.artwork.parsing import parsing
from layoutgen.artwork.shapes import (
    check_crowding,
    check_extent,
    check_vertices,
    composite,
    disc,
    quarter_sides,
    rectangle,
    without_cracks,
)
from layoutgen.errors import InputError
from layoutgen.inputs.text import quoted

_OWN_LAYERS = {"1/0": TOP, "2/0": BOTTOM, "3/0": HOLES, "4/0": OUTLINE, "6/0": UNPLATED} | {
    f"{10 + k}/0": inner(k) for k in range(1, 15)
}
_DEEPEST = 100


@dataclass(frozen=True, eq=False)
class Flat:
    """One cell of a file. By "layer/datatype" it has polygons, and paths as a spine with its polygons."""

    path: Path
    name: str
    areas: dict[str, list[Polygon]]
    lines: dict[str, list[tuple[Floats, list[Polygon]]]]
    grid_mm: float

    @property
    def numbers(self) -> list[str]:
        return sorted({*self.areas, *self.lines})

    def shapes(self, number: str) -> list[Polygon]:
        return self.areas.get(number, []) + [part for _, parts in self.lines.get(number, []) for part in parts]

    def merged(self, *numbers: str) -> Geometry:
        with parsing(str(self.path), "GDS"):
            return without_cracks(
                composite((shape, True) for each in numbers for shape in self.shapes(each)), self.grid_mm
            )


def read_gds(path: Path, layers: str | None = None) -> Artwork:
    """With no layer map, the file must use layoutgen's layers, or have just one, which is taken for top copper."""
    given = parse_layers(layers)
    return board_in(flattened(path, dict(given).get(CELL)), given)


def board_in(flat: Flat, given: Sequence[tuple[str, str]] = ()) -> Artwork:
    path = flat.path
    with parsing(str(path), "GDS"):
        chosen = _chosen([pair for pair in given if pair[0] != CELL], flat.numbers, path)
        numbers: dict[str, list[str]] = defaultdict(list)
        for layer, number in chosen:
            numbers[layer].append(number)
        copper = {layer: pieces(flat.merged(*own)) for layer, own in numbers.items() if layer not in NOT_COPPER}
        drawn = {layer: [shape for each in numbers[layer] for shape in flat.shapes(each)] for layer in NOT_COPPER}
        check_crowding(drawn[HOLES] + drawn[UNPLATED])
        holes = [hole for layer in (HOLES, UNPLATED) for hole in holes_in(drawn[layer], layer == HOLES, path)]
        edges = [spine for number in numbers[OUTLINE] for spine, _ in flat.lines.get(number, [])]
        outline = enclosed(edges) if edges else Outline(_board(drawn[OUTLINE]) if drawn[OUTLINE] else None)
    if not any(copper.values()):
        raise InputError(f"{path}: it draws no copper; name the copper's layer with --layers top=LAYER/DATATYPE")
    read = {number for _, number in chosen}
    skipped = tuple((f"layer {number}", "--layers does not name it") for number in flat.numbers if number not in read)
    return Artwork(copper, outline.area, tuple(holes) or None, tuple(chosen), outline.gaps, skipped)


def flattened(path: Path, name: str | None = None) -> Flat:
    import gdstk

    check_records(path)
    with parsing(str(path), "GDS"):
        unit_m, step_m = gdstk.gds_units(path)
        if not (1e-12 <= step_m <= 1e-3 and unit_m > 0):
            raise InputError(
                f"{path}: its grid of {step_m:g} m is not plausible for a board; check the units and export it again"
            )
        library = gdstk.read_gds(path, unit=1e-3, tolerance=2e-4)
        cell = _top_cell(library, name, path)
        vertices = _vertices(cell, {}, 0, path)
        check_vertices(vertices)
        areas, lines = defaultdict(list), defaultdict(list)
        for polygon in cell.get_polygons(include_paths=False):
            if len(polygon.points) > 2:
                areas[f"{polygon.layer}/{polygon.datatype}"].append(Polygon(polygon.points))
        for stroke in cell.get_paths():
            number = f"{stroke.layers[0]}/{stroke.datatypes[0]}"
            check_vertices(vertices := vertices + _rounding(stroke))
            if len(spine := stroke.spine()) > 1 and np.ptp(spine, axis=0).any():
                lines[number].append((spine, [Polygon(part.points) for part in stroke.to_polygons()]))
            elif stroke.ends[0] in ("round", "extended") and (width := float(stroke.widths()[0, 0])):
                dot = disc(width) if stroke.ends[0] == "round" else rectangle(width, width)
                areas[number].append(affinity.translate(dot, *spine[0]))
        check_extent([shape for each in areas.values() for shape in each])
        return Flat(path, cell.name, areas, lines, step_m * 1e3)


def _rounding(stroke: Any) -> int:
    """About how many vertices a path's round ends take."""
    return 4 * quarter_sides(float(stroke.widths().max()) / 2) if stroke.ends[0] == "round" else 0


def _board(shapes: list[Polygon]) -> Geometry:
    """A polygon within another is a cut-out."""
    check_crowding(shapes)
    areas = filled(np.array(shapes, dtype=object))
    outer, inner = shapely.STRtree(areas).query(areas, "contains_properly")
    cut_outs = set(inner[outer != inner])
    return composite((areas[i], i not in cut_outs) for i in sorted(range(len(areas)), key=cut_outs.__contains__))


def _top_cell(library: Any, name: str | None, path: Path) -> Any:
    # KLayout keeps its own bookkeeping in a second top cell.
    tops = [cell for cell in library.top_level() if cell.name != "$$$CONTEXT_INFO$$$"]
    cells = tops if name is None else [cell for cell in library.cells if cell.name == name]
    if len(cells) == 1:
        return cells[0]
    if not tops:
        raise InputError(f"{path}: it has no top cell; export it again with the board's cell")
    cause = "it has several top cells" if name is None else f"it has no cell {quoted(name)}"
    names = listed(sorted(cell.name for cell in tops))
    raise InputError(f"{path}: {cause}; choose among {names} with --layers cell=NAME")


def _vertices(cell: Any, known: dict[str, int], depth: int, path: Path) -> int:
    """The cell's size once flattened, counted without flattening it."""
    if depth > _DEEPEST:
        raise InputError(
            f"{path}: the cell {quoted(cell.name)} contains itself, or is nested too deeply; flatten the file"
        )
    if cell.name not in known:
        own = sum(polygon.size for polygon in cell.polygons)
        own += sum(4 * stroke.size + _rounding(stroke) for stroke in cell.paths)
        placed = (max(ref.repetition.size, 1) * _vertices(ref.cell, known, depth + 1, path) for ref in cell.references)
        known[cell.name] = 1 + own + sum(placed)
    return known[cell.name]


def _chosen(given: list[tuple[str, str]], present: list[str], path: Path) -> list[tuple[str, str]]:
    if not present:
        raise InputError(f"{path}: its top cell draws nothing; export it again with the board's cell")
    if not given:
        if len(present) == 1:
            return [(TOP, present[0])]
        if "1/0" in present and set(present) <= set(_OWN_LAYERS):
            return [(_OWN_LAYERS[number], number) for number in present]
        raise InputError(
            f"{path}: it draws on the layers {listed(present)}; say which is which, as in "
            f"--layers top={present[0]},bottom={present[1]} (the other keys are inner, holes, unplated and outline)"
        )
    chosen = []
    for layer, text in given:
        match = re.fullmatch(r"(\d{1,5})(?:\s*[/:]\s*(\d{1,5}))?", text)
        number = match and f"{int(match[1])}/{int(match[2] or 0)}"
        if number is None or number not in present:
            raise InputError(f"{path}: --layers: {quoted(text)} is not one of its layers: {listed(present)}")
        chosen.append((f"{INNER} ({number})" if layer == INNER else layer, number))
    return chosen


def holes_in(shapes: list[Polygon], plated: bool, path: Path) -> list[Hole]:
    return [_hole(shape, plated, path) for shape in filled(np.array(shapes, dtype=object)) if shape.area]


def _hole(shape: Geometry, plated: bool, path: Path) -> Hole:
    """A round hole's vertices lie on its wall. A slot is as wide as the least rectangle round it."""
    centre = shape.centroid
    radii = np.hypot(*(shapely.get_coordinates(shape)[1:] - centre.coords[0]).T)
    if np.ptp(radii) < 0.05 * radii.mean() and len(radii) >= 6:
        return Hole(centre, round(2 * float(radii.mean()), 4), plated)
    corners = shapely.get_coordinates(shapely.oriented_envelope(shape))
    across, along = sorted(np.diff(corners[:3], axis=0), key=lambda side: float(np.hypot(*side)))
    width, length = float(np.hypot(*across)), float(np.hypot(*along))
    if shape.area < 0.7 * width * length:
        raise InputError(
            f"{path}: the hole at ({centre.x:.3f}, {centre.y:.3f}) mm is neither round nor a straight slot; "
            "if that layer holds no holes, say what each layer is with --layers"
        )
    reach = along * (length - width) / (2 * length)
    is_slot = length - width > 0.001
    return Hole(LineString([centre.coords[0] - reach, centre.coords[0] + reach]) if is_slot else centre, width, plated)
