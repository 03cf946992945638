"""The check of a board's files: a set from any program, or a build's folder with all its copies."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import shapely
from shapely import Geometry

from layoutgen.artwork.board import BOTTOM, TOP, Artwork, pieces
from layoutgen.artwork.folder import file_keys, layers_to_ground, read_artwork, read_openings
from layoutgen.artwork.gds import read_gds
from layoutgen.artwork.gerber import read_image
from layoutgen.artwork.gerber_set import UNKNOWN, artwork_in
from layoutgen.artwork.set_files import SetFiles, files_of
from layoutgen.drc.check import check_artwork
from layoutgen.drc.copies import board_layers, check_copy
from layoutgen.drc.finding import Finding, found, inside
from layoutgen.drc.holes import without_pads
from layoutgen.drc.result import RuleCheck
from layoutgen.errors import InputError
from layoutgen.geometry.process import Rules
from layoutgen.inputs.report import BoardReport
from layoutgen.inputs.text import one_line

_SAME_PLACE_MM, _SAME_AREA_MM2 = 0.01, 0.05
_COATINGS = {"top_mask": "top mask", "bottom_mask": "bottom mask", "top_paste": "top paste"}
_LOOSE = "the loose files"


def check_set(artwork: Artwork, process: str, rules: Rules, assumed: bool) -> RuleCheck:
    findings = check_artwork(artwork, rules)
    return RuleCheck(findings, process, assumed, _unchecked(artwork, False), artwork.sources, artwork.skipped)


def check_board(report: BoardReport, process: str, rules: Rules, assumed: bool) -> RuleCheck:
    """The loose Gerbers, then the GDS and the zip, each against the rules and against the loose files."""
    findings: list[Finding] = []
    ports, under = report.ports, layers_to_ground(report)
    artwork, sources = None, list[tuple[str, str]]()
    try:
        artwork = read_artwork(report)
        findings += check_artwork(artwork, rules, ports, report.nets, under)
        sources += artwork.sources
        findings += _check_mask(artwork, read_openings(report), report)
        sources += [(layer, report.files[key]) for key, layer in _COATINGS.items() if key in report.files]
    except InputError as error:
        if artwork is None and "gerber_zip" not in report.files:
            raise
        findings.append(found("unreadable", str(error).replace("check the path", "build again"), 0, 0))
    for file, copy, differences in _copies(report, artwork):
        sources.append(("another copy of the board", file))
        findings += [
            replace(item, message=f"{file}: {item.message}")
            for item in (check_artwork(copy, rules, ports, report.nets, under) if copy else ())
            if not any(_is_same(item, other) for other in findings)
        ]
        findings += differences
    unchecked = _unchecked(artwork, bool(report.nets)) if artwork else ((_LOOSE, "one of them cannot be read"),)
    return RuleCheck(tuple(dict.fromkeys(findings)), process, assumed, unchecked, tuple(sources))


def check_unedited(report: BoardReport) -> None:
    """Refuse a build whose loose files are no longer the board that its report describes."""
    artwork = read_artwork(report)
    edits = [each for _, copy, differences in _copies(report, artwork) if copy for each in differences]
    if edits := [*edits, *_check_mask(artwork, read_openings(report), report)]:
        raise InputError(f"{report.folder}: its files have been edited since the build: {edits[0].message}")


def _copies(report: BoardReport, loose: Artwork | None) -> Iterator[tuple[str, Artwork | None, list[Finding]]]:
    """Each one's name, its artwork if it can be read, and how it differs from the loose files."""
    for key, file in report.files.items():
        path, name, layers = report.folder / file, one_line(file), board_layers(loose) if loose else {}
        try:
            if key == ("carrier_gds" if "carrier_gds" in report.files else "gds"):
                copy, coatings = read_gds(path), {}
            elif key == "gerber_zip":
                files = files_of(path)
                copy, coatings = artwork_in(files), _coatings(files, report)
                layers |= _coatings(files_of(report.folder / Path(report.files["top_copper"]).parent), report)
            else:
                continue
        except (InputError, OSError) as error:
            fault = str(error) if path.is_file() else f"{name} is missing; build again"
            yield name, None, [found("unreadable", fault, 0, 0)]
            continue
        copy = _named_as(copy, report)
        yield name, copy, list(check_copy(board_layers(copy) | coatings, layers, (name, _LOOSE))) if loose else []


def _coatings(files: SetFiles, report: BoardReport) -> dict[str, Geometry]:
    layers = {Path(report.files[key]).name: layer for key, layer in _COATINGS.items() if key in report.files}
    present = [name for name in (*files.texts, *files.damaged) if name in layers]
    return {layers[name]: read_image(files.text(name), files.source(name)).area for name in present}


def _check_mask(artwork: Artwork, openings: Geometry | None, report: BoardReport) -> Iterator[Finding]:
    """Mask lowers a line's frequencies by about 1 %, so it must lie only where the board was solved with it."""
    if openings is not None and report.masked_mm2 is not None:
        covered = pieces(shapely.MultiPolygon(artwork.copper[TOP]) - openings)
        if abs((area := sum(piece.area for piece in covered)) - report.masked_mm2) > _SAME_AREA_MM2:
            message = (
                f"solder mask covers {area:.2f} mm² of the top copper, and the board was designed with "
                f"{report.masked_mm2:.2f} mm² covered, so it would be detuned; build again"
            )
            largest = max(covered or artwork.copper[TOP] or [shapely.Point(0, 0)], key=shapely.area)
            yield found("mask", message, *inside(largest))


def _named_as(copy: Artwork, report: BoardReport) -> Artwork:
    """A Gerber set names its inner layers after their files, and a build after their places in the stack-up."""
    layers = {Path(report.files[key]).name: layer for layer, key in file_keys(report).items() if key in report.files}
    names = {layer: layers.get(file, layer) for layer, file in copy.sources if layer not in (TOP, BOTTOM)}
    return replace(copy, copper={names.get(layer, layer): copper for layer, copper in copy.copper.items()})


def _is_same(one: Finding, other: Finding) -> bool:
    return one.code == other.code and math.hypot(one.x_mm - other.x_mm, one.y_mm - other.y_mm) < _SAME_PLACE_MM


def _unchecked(artwork: Artwork, has_nets: bool) -> tuple[tuple[str, str], ...]:
    bare, unknown = without_pads(artwork), sum(reason == UNKNOWN for _, reason in artwork.skipped)
    lacks = [
        *((layer not in artwork.copper, layer, "no such layer was read") for layer in (TOP, BOTTOM)),
        (unknown, "any other copper", f"{unknown} of the Gerber files could be any layer"),
        (artwork.outline is None, "copper to edge", "there is no outline"),
        (artwork.holes is None, "drill, hole to hole and annular ring", "no holes were given"),
        (not artwork.copper, "annular ring", "there is no copper"),
        (bare and artwork.copper, f"the annular ring of {bare} of the holes", "they have no pad and may be unplated"),
        (not has_nets, "opens and shorts", "no netlist was read"),
    ]
    return tuple((rules, reason) for is_lacking, rules, reason in lacks if is_lacking)
