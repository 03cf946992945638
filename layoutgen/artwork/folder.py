"""The board that the Gerber and drill files in a build's folder draw."""

from dataclasses import replace
from pathlib import Path

import shapely
from shapely import Geometry

from layoutgen.artwork.board import BOTTOM, HOLES, OUTLINE, TOP, Artwork, down_to_ground, inner, pieces
from layoutgen.artwork.excellon import read_drill
from layoutgen.artwork.gerber import read_image, read_outline
from layoutgen.artwork.layers import ANY_TEXT, LARGEST_MB
from layoutgen.errors import InputError
from layoutgen.geometry.layout import Layout, Lid, Via
from layoutgen.inputs.report import BoardReport, read_report
from layoutgen.inputs.text import read_text


def layers_to_ground(report: BoardReport) -> tuple[str, ...]:
    """The copper layers down to the ground plane. A stack-up may leave out those below a `ground_copper`."""
    *cleared, plane = down_to_ground(report.stackup)
    return *cleared, inner(len(cleared) + 1) if "ground_copper" in report.files else plane


def file_keys(report: BoardReport) -> dict[str, str]:
    """The key in `files` of each layer."""
    within = {inner(k): f"inner_copper_{k}" for k in range(1, len(report.stackup.coppers) - 1)}
    if "ground_copper" in report.files:
        within[layers_to_ground(report)[-1]] = "ground_copper"
    return {TOP: "top_copper", **within, BOTTOM: "bottom_copper", OUTLINE: "outline", HOLES: "drill"}


def read_build(folder: Path) -> Layout:
    report = read_report(folder)
    artwork, plane = read_artwork(report), layers_to_ground(report)[-1]
    ground, outline = artwork.copper[plane], pieces(artwork.outline)
    for layer, parts in ((plane, ground), (OUTLINE, outline)):
        if len(parts) != 1:
            path = folder / report.files[file_keys(report)[layer]]
            raise InputError(f"{path}: the {layer} is in {len(parts)} pieces, and a microstrip board has one")
    plated = [hole for hole in artwork.holes or () if hole.plated]
    if any(hole.path.length for hole in plated):
        raise InputError(f"{folder / report.files['drill']}: it has a plated slot; draw vias as round holes")
    vias = tuple(Via(hole.path.x, hole.path.y, hole.drill_mm) for hole in plated)
    layout = Layout(artwork.copper[TOP], ground[0], outline[0], vias, report.ports, report.stackup, report.nets)
    if not report.lid:
        return layout
    # The solver takes a lid's lands and their vias for solid walls.
    inside, drilled = shapely.box(*report.lid.inside_mm), shapely.MultiPoint([hole.path for hole in plated])
    lands = tuple(
        each
        for each in layout.copper
        if each.dwithin(inside, 0.01) and (each & inside).area < 0.5 and each.intersects(drilled)
    )
    fence = tuple(via for via in vias if shapely.intersects_xy(lands, via.x_mm, via.y_mm).any())
    copper, others = (each for each in layout.copper if each not in lands), (via for via in vias if via not in fence)
    return replace(
        layout, copper=tuple(copper), vias=tuple(others), lid=Lid(report.lid.height_mm, inside, lands, fence)
    )


def read_artwork(report: BoardReport) -> Artwork:
    """The Gerber and drill files that the report names. A board with no vias may name no drill file."""
    keys = file_keys(report)
    coppers = {layer: key for layer, key in keys.items() if layer not in (OUTLINE, HOLES)}
    copper = {layer: pieces(read_layer(report, key)) for layer, key in coppers.items()}
    outline = read_outline(*_load(report, "outline"))
    if outline.area is None:
        raise InputError(f"{report.folder / report.files['outline']}: it draws no closed outline; build again")
    holes = read_drill(*_load(report, "drill"), plated=True).holes if "drill" in report.files else ()
    sources = tuple((layer, report.files[key]) for layer, key in keys.items() if key in report.files)
    if "unplated_drill" in report.files:
        holes += read_drill(*_load(report, "unplated_drill"), plated=False).holes
        sources += (("holes that are not plated", report.files["unplated_drill"]),)
    return Artwork(copper, outline.area, holes, sources, outline.gaps)


def read_openings(report: BoardReport) -> Geometry | None:
    """Those of the top solder mask, if the build has one."""
    return read_layer(report, "top_mask") if "top_mask" in report.files else None


def read_layer(report: BoardReport, key: str) -> Geometry:
    return read_image(*_load(report, key)).area


def _load(report: BoardReport, key: str) -> tuple[str, str]:
    """A file's text, and its path for messages."""
    if key not in report.files:
        raise report.error(f"files: {key} is missing")
    path = report.folder / report.files[key]
    return read_text(path, LARGEST_MB, ANY_TEXT), str(path)
