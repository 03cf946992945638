"""A chip's GDS files, its layer map, and each tape's Gerber and punch files. All are seen from above."""

import gdstk
import shapely
from gerber_writer import DataLayer

from layoutgen.artwork.tapes import (
    ALIGNMENT_LAYER,
    ALIGNMENT_NAME,
    FIRED,
    GREEN,
    GREEN_REMARK,
    OUTLINE_LAYER,
    OUTLINE_NAME,
    Tapes,
    metal_layer,
    print_name,
    punch_name,
    tapes_of,
    via_layer,
)
from layoutgen.export.chip.job import ChipJob
from layoutgen.export.excellon import drill_file
from layoutgen.export.file import File, csv_file, text_file
from layoutgen.export.gds import HOLE_SIDES, LONGEST_NAME, UM_PER_MM, gds_cell, gds_file, library_name
from layoutgen.export.gerber import commands, fill, trace_outline
from layoutgen.export.lettering import marks
from layoutgen.geometry.layout import Via


def gds_files(job: ChipJob) -> dict[str, File]:
    stem = job.stem.replace("-", "_")[: LONGEST_NAME - len("_PANEL" + GREEN)]
    fired, green = tapes_cell(stem + FIRED, tapes_of(job.chip)), tapes_cell(stem + GREEN, job.green)
    panel, spacing = tapes_cell(f"{stem}_PANEL{GREEN}", job.marks), [mm * UM_PER_MM for mm in job.pitch_mm]
    x, y = (mm * UM_PER_MM for mm in job.places[0])
    panel.add(
        gdstk.Reference(green, (x, y), columns=job.counts[0], rows=job.counts[1], spacing=(spacing[0], spacing[1]))
    )
    return {
        "gds": gds_file(f"chip/{job.stem}-fired.gds", library_name(job), fired),
        "green_gds": gds_file(f"chip/{job.stem}-green.gds", library_name(job), green),
        "green_panel_gds": gds_file(f"chip/{job.stem}-green-panel.gds", library_name(job), green, panel),
    }


def layer_map(job: ChipJob) -> dict[str, File]:
    chip = job.chip
    rows: list[tuple[object, ...]] = [
        ("GDS layer", "Datatype", "Holds", "Tape", "Fired tape (mm)", "Green tape (mm)", "File ends in"),
        (OUTLINE_LAYER, 0, "outline", "", "", "", OUTLINE_NAME),
        (
            ALIGNMENT_LAYER,
            0,
            "the panel's alignment holes: through every tape and not filled",
            "",
            "",
            "",
            ALIGNMENT_NAME,
        ),
    ]
    for level, metal in enumerate((*chip.metals, ())):
        tape = max(level, 1)
        sizes = tape, f"{chip.tapes_mm[tape - 1]:g}", f"{job.green_mm(tape):.4f}"
        if level:
            has_vias = any(via.tape == level for via in chip.vias)
            rows.append(
                (via_layer(level), 0, f"vias {level}" if has_vias else "no vias", *sizes, punch_name(level) * has_vias)
            )
        if metal:
            holds = f"metal {level}, on top of the tape" if level else "metal 0, the terminals, under the tape"
            rows.append((metal_layer(level), 0, holds, *sizes, print_name(level)))
    return {"layer_map": csv_file("chip/layer-map.csv", rows)}


def marking(job: ChipJob) -> dict[str, File]:
    """The fired top face, for a laser or an ink with no metal. A dot lies over terminal 1."""
    layer, face = DataLayer("Legend,Top"), job.chip.outline.buffer(-0.15, join_style="mitre")
    dot = shapely.Point(face.bounds[0] + 0.12, 0).buffer(0.12, 4)
    fill(
        layer,
        [
            dot,
            *marks(
                face - dot.buffer(0.1), [(line.removesuffix(" chip"), (0, 0)) for line in job.marked], (0.5, 0.4, 0.3)
            ),
        ],
    )
    return {"chip_marking": text_file(f"chip/{job.stem}-fired-marking.gbr", *commands(job, layer))}


def tape_files(job: ChipJob) -> dict[str, File]:
    """At green size, for one chip and for the panel."""
    return tape_set(job, "green", "Single", job.green) | tape_set(job, "green-panel", "Array", job.panel)


def tape_set(job: ChipJob, folder: str, part: str, artwork: Tapes) -> dict[str, File]:
    count, remark = len(job.chip.metals), f"{GREEN_REMARK} {job.growth:.5f} times the fired size"
    layers = {OUTLINE_NAME: DataLayer("Profile,NP")}
    trace_outline(layers[OUTLINE_NAME], artwork.outline)
    for level, metal in enumerate(artwork.metals):
        if metal:
            layers[print_name(level)] = DataLayer(f"Copper,L{count + 1 - level},{'Inr' if level else 'Bot'}")
            fill(layers[print_name(level)], metal, "Conductor")
    start = f"chip/{folder}/{job.stem}-{folder}-"
    made = [text_file(start + name, f"G04 {remark}*", *commands(job, each, part)) for name, each in layers.items()]
    for tape in job.tapes:
        if vias := [Via(via.x_mm, via.y_mm, via.diameter_mm) for via in artwork.vias if via.tape == tape]:
            span, kind = f"{count + 1 - tape},{count + 2 - tape}", "Buried" if tape > 1 else "Blind"
            made.append(drill_file(start + punch_name(tape), vias, span, kind, remark))
    if holes := [Via(hole.path.centroid.x, hole.path.centroid.y, hole.drill_mm) for hole in artwork.alignment]:
        made.append(drill_file(start + ALIGNMENT_NAME, holes, f"1,{count + 1}", "NPTH", remark))
    made.sort(key=lambda file: file.path)
    return {f"{folder}-{file.path.removeprefix(start)[:-4]}".replace("-", "_"): file for file in made}


def tapes_cell(name: str, artwork: Tapes) -> gdstk.Cell:
    shapes = [(OUTLINE_LAYER, artwork.outline)]
    shapes += [(metal_layer(level), piece) for level, metal in enumerate(artwork.metals) for piece in metal]
    for via in artwork.vias:
        disc = shapely.Point(via.x_mm, via.y_mm).buffer(via.diameter_mm / 2, HOLE_SIDES // 8)
        shapes.append((via_layer(via.tape), disc))
    shapes += [(ALIGNMENT_LAYER, hole.path.buffer(hole.drill_mm / 2, HOLE_SIDES // 8)) for hole in artwork.alignment]
    return gds_cell(name, shapes)
