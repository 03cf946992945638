"""Whether two files that should draw the same thing do, as either may be the one that goes to the fab."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely
from shapely import Geometry, MultiPolygon, Polygon

from layoutgen.artwork.board import HOLES, OUTLINE, Artwork, pieces
from layoutgen.artwork.tapes import Tapes
from layoutgen.drc.finding import ROUNDED_MM, Finding, found, inside

Layers = Mapping[str, Geometry]


def check_copy(copy: Layers, original: Layers, names: tuple[str, str]) -> Iterator[Finding]:
    """One finding a layer, at its largest difference. A layer that one of them lacks counts as empty there."""
    for layer in {**original, **copy}:
        one, other = (each.get(layer, Polygon()) for each in (copy, original))
        apart = pieces(shapely.symmetric_difference(one, other, grid_size=1e-4))
        if real := [piece for piece in apart if not piece.buffer(-ROUNDED_MM).is_empty]:
            area = sum(piece.area for piece in real)
            message = f"{names[0]} and {names[1]} differ by {area:.3g} mm² in the {layer}; build again"
            yield found("copies-differ", message, *inside(max(real, key=shapely.area)))


def board_layers(artwork: Artwork) -> dict[str, Geometry]:
    holes = artwork.holes or ()
    return {layer: MultiPolygon(copper) for layer, copper in artwork.copper.items()} | {
        OUTLINE: artwork.outline or Polygon(),
        HOLES: _drilled([hole.path for hole in holes], [hole.drill_mm for hole in holes]),
    }


def chip_layers(chip: Tapes, scale: float = 1) -> dict[str, Geometry]:
    layers = {OUTLINE: chip.outline} | {f"metal {k}": MultiPolygon(metal) for k, metal in enumerate(chip.metals)}
    for tape in sorted({via.tape for via in chip.vias}):
        vias = [via for via in chip.vias if via.tape == tape]
        centres = shapely.points([(via.x_mm, via.y_mm) for via in vias])
        layers[f"vias of tape {tape}"] = _drilled(centres, [via.diameter_mm for via in vias])
    layers["alignment holes"] = _drilled(
        [hole.path for hole in chip.alignment], [hole.drill_mm for hole in chip.alignment]
    )
    return {layer: shapely.transform(shape, lambda xy: xy * scale) for layer, shape in layers.items()}


def _drilled(paths: Sequence[Geometry], drills_mm: Sequence[float]) -> Geometry:
    discs = shapely.buffer(np.array(paths, dtype=object), np.divide(drills_mm, 2), quad_segs=2)
    return shapely.disjoint_subset_union_all(discs)
