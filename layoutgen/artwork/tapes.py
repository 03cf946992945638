"""A chip as its GDS file draws it, and the layer numbers that such a file uses."""

from dataclasses import dataclass

from shapely import Geometry, Polygon

from layoutgen.artwork.board import pieces
from layoutgen.artwork.gds import Flat, holes_in, merged
from layoutgen.artwork.layers import listed
from layoutgen.artwork.shapes import check_extent
from layoutgen.errors import InputError
from layoutgen.geometry.chip import Chip, ChipVia

OUTLINE_LAYER, FIRST_METAL_LAYER = 4, 10
MOST_TAPES = 150
FIRED, GREEN = "_FIRED", "_GREEN"  # how a cell's name ends


@dataclass(frozen=True)
class Tapes:
    """Numbered as in `Chip`."""

    metals: tuple[tuple[Polygon, ...], ...]
    vias: tuple[ChipVia, ...]
    outline: Geometry


def metal_layer(level: int) -> int:
    return FIRST_METAL_LAYER + 2 * level


def via_layer(tape: int) -> int:
    return metal_layer(tape) - 1


def tapes_of(chip: Chip) -> Tapes:
    return Tapes(chip.metals, chip.vias, chip.outline)


def is_chip(flat: Flat) -> bool:
    return flat.name.endswith((FIRED, GREEN))


def tapes_in(flat: Flat) -> Tapes:
    path, numbers = flat.path, flat.numbers
    if flat.name.endswith(GREEN):
        raise InputError(f"{path}: it is drawn at green size, and the rules are for fired sizes; check the fired file")
    known = {f"{layer}/0": layer for layer in (OUTLINE_LAYER, *range(metal_layer(0), metal_layer(MOST_TAPES)))}
    if not {f"{OUTLINE_LAYER}/0", f"{metal_layer(0)}/0"} <= set(numbers) <= set(known):
        raise InputError(
            f"{path}: it draws on the layers {listed(numbers)}; a chip needs its outline on {OUTLINE_LAYER}/0, "
            f"metal k on layer {metal_layer(0)} + 2k, and the vias of tape k on the layer before that"
        )
    check_extent([Polygon(), *(shape for each in numbers for shape in flat.shapes(each))], str(path))
    levels = range((max(known[each] for each in numbers) - metal_layer(0) + 1) // 2 + 1)
    holes = [(tape, hole) for tape in levels[1:] for hole in holes_in(flat.shapes(f"{via_layer(tape)}/0"), True, path)]
    return Tapes(
        tuple(pieces(merged(flat.shapes(f"{metal_layer(level)}/0"))) for level in levels),
        tuple(
            ChipVia(
                round(hole.path.centroid.x, 4) + 0.0,
                round(hole.path.centroid.y, 4) + 0.0,
                round(hole.drill_mm, 3),
                tape,
            )
            for tape, hole in holes
        ),
        merged(flat.shapes(f"{OUTLINE_LAYER}/0")),
    )
