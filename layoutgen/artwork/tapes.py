"""A chip as its GDS file or its tapes' files draw it, and the layer numbers and names that those use."""

from dataclasses import dataclass

from shapely import Geometry, Polygon

from layoutgen.artwork.board import Hole, pieces
from layoutgen.artwork.excellon import read_drill
from layoutgen.artwork.gds import Flat, holes_in
from layoutgen.artwork.gerber import read_image, read_outline
from layoutgen.artwork.layers import listed
from layoutgen.artwork.set_files import SetFiles
from layoutgen.errors import InputError
from layoutgen.geometry.chip import Chip, ChipVia

OUTLINE_LAYER, ALIGNMENT_LAYER, FIRST_METAL_LAYER = 4, 5, 10
MOST_TAPES = 150
FIRED, GREEN = "_FIRED", "_GREEN"  # how a cell's name ends
GREEN_REMARK, OUTLINE_NAME, ALIGNMENT_NAME = "GREEN size:", "outline.gbr", "alignment.drl"


@dataclass(frozen=True)
class Tapes:
    """Numbered as in `Chip`. A panel has `alignment` holes through every tape, which are not filled."""

    metals: tuple[tuple[Polygon, ...], ...]
    vias: tuple[ChipVia, ...]
    outline: Geometry
    alignment: tuple[Hole, ...] = ()


def metal_layer(level: int) -> int:
    return FIRST_METAL_LAYER + 2 * level


def via_layer(tape: int) -> int:
    return metal_layer(tape) - 1


def print_name(level: int) -> str:
    """How the name of a level's Gerber file ends."""
    return f"tape{level:02}-metal.gbr" if level else "tape01-terminals.gbr"


def punch_name(tape: int) -> str:
    return f"tape{tape:02}-punch.drl"


def tapes_of(chip: Chip) -> Tapes:
    return Tapes(chip.metals, chip.vias, chip.outline)


def is_chip(flat: Flat) -> bool:
    return flat.name.endswith((FIRED, GREEN))


def tapes_in(flat: Flat) -> Tapes:
    path, numbers = flat.path, flat.numbers
    known = {
        f"{layer}/0": layer
        for layer in (OUTLINE_LAYER, ALIGNMENT_LAYER, *range(metal_layer(0), metal_layer(MOST_TAPES)))
    }
    if not {f"{OUTLINE_LAYER}/0", f"{metal_layer(0)}/0"} <= set(numbers) <= set(known):
        raise InputError(
            f"{path}: it draws on the layers {listed(numbers)}; a chip needs its outline on {OUTLINE_LAYER}/0, "
            f"metal k on layer {metal_layer(0)} + 2k, and the vias of tape k on the layer before that"
        )
    levels = range((max(known[each] for each in numbers) - metal_layer(0) + 1) // 2 + 1)
    holes = [(tape, hole) for tape in levels[1:] for hole in holes_in(flat.shapes(f"{via_layer(tape)}/0"), True, path)]
    metals = tuple(pieces(flat.merged(f"{metal_layer(level)}/0")) for level in levels)
    alignment = tuple(holes_in(flat.shapes(f"{ALIGNMENT_LAYER}/0"), False, path))
    return Tapes(metals, tuple(_via(hole, tape) for tape, hole in holes), flat.merged(f"{OUTLINE_LAYER}/0"), alignment)


def _via(hole: Hole, tape: int) -> ChipVia:
    centre = hole.path.centroid
    return ChipVia(round(centre.x, 4) + 0.0, round(centre.y, 4) + 0.0, round(hole.drill_mm, 3), tape)


def tapes_in_set(files: SetFiles) -> Tapes:
    """From each tape's Gerber and punch files."""

    def named(ending: str) -> list[tuple[str, str]]:
        names = (name for name in (*files.texts, *files.damaged) if name.endswith(ending))
        return [(files.text(name), files.source(name)) for name in names]

    metals = [
        tuple(piece for file in named(print_name(level)) for piece in pieces(read_image(*file).area))
        for level in range(MOST_TAPES)
    ]
    vias = [
        ChipVia(hole.path.centroid.x, hole.path.centroid.y, hole.drill_mm, tape)
        for tape in range(1, MOST_TAPES)
        for file in named(punch_name(tape))
        for hole in read_drill(*file).holes
    ]
    outlines = [read_outline(*file).area or Polygon() for file in named(OUTLINE_NAME)]
    alignment = tuple(hole for file in named(ALIGNMENT_NAME) for hole in read_drill(*file).holes)
    return Tapes(tuple(metals), tuple(vias), outlines[0] if outlines else Polygon(), alignment)
