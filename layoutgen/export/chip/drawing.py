"""The stack-up drawing: the tapes and the terminals, then every level, then the panel."""

import math

import shapely

from layoutgen.export.chip.job import ChipJob
from layoutgen.export.chip.notes import facts
from layoutgen.export.contours import Point
from layoutgen.export.drawing.pdf import pdf_bytes
from layoutgen.export.drawing.sheet import PAPER_MM, Sheet, scale_for
from layoutgen.export.file import File

SCALES = (0.02, 0.025, 0.04, 0.05, 0.0625, 0.08, 0.1, 0.125, 0.2, 0.25, 0.5, 1, 2)
AROUND_MM, STEP_MM = 35.0, 8.0  # on paper: round a view, and between its dimensions


def files(job: ChipJob) -> dict[str, File]:
    sheets = {"stack-up and terminals": _stack_up(job), "printed levels": _levels(job), "green panel": _panel(job)}
    block = (f"Process: {job.process.name}", "In mm. Every view is from above, unless it says otherwise.")
    pages = [
        (sheet.drawing, sheet.finish(job, name, block, number, len(sheets)), sheet.scale)
        for number, (name, sheet) in enumerate(sheets.items(), 1)
    ]
    return {"stack_up": File(f"chip/{job.stem}-stack-up.pdf", pdf_bytes(pages))}


def _stack_up(job: ChipJob) -> Sheet:
    chip, levels = job.chip, job.chip.levels_mm
    sheet = _sheet(chip.length_mm, chip.width_mm + levels[-1], rows=2)
    half, top, step = chip.length_mm / 2, chip.width_mm / 2, STEP_MM * sheet.scale
    _view(sheet, (half, top), "Terminals, seen through the top, FIRED", (-half, top + 2 * step))
    sheet.shape(chip.outline)
    for number, terminal in enumerate(chip.terminals, 1):
        sheet.shape(terminal)
        sheet.text(f"{number}" + ": ground" * (number == 3), terminal.centroid.coords[0], size=1.5)
    (left, low, right, high), ground = chip.terminals[1].bounds, chip.terminals[2].bounds
    sheet.dimension((-half, top), (half, top), top + step)
    sheet.dimension((-half, -top), (-half, top), -half - step, upright=True)
    sheet.dimension((right, low), (right, high), half + step, upright=True)
    sheet.dimension((right, ground[1]), (right, ground[3]), half + 2 * step, upright=True)
    for row, mm in enumerate((left, right), 1):
        sheet.dimension((-mm, low), (mm, low), -top - row * step)

    _view(
        sheet, (half, 2 * top + levels[-1] + 5 * step), "Through the long side, FIRED", (-half, levels[-1] + step / 2)
    )
    sheet.shape(shapely.box(-half, 0, half, levels[-1]), "DIMENSIONS")
    for level, metal in zip(levels, chip.metals, strict=False):
        sheet.line([(-half, level), (half, level)], "HATCH")
        for piece in metal:
            sheet.line([(x, level) for x in piece.bounds[::2]])
    for via in chip.vias:
        sides = via.x_mm - via.diameter_mm / 2, via.x_mm + via.diameter_mm / 2
        sheet.shape(shapely.box(sides[0], levels[via.tape - 1], sides[1], levels[via.tape]), "HOLES")
    sheet.dimension((-half, 0), (-half, levels[-1]), -half - step, upright=True)

    gap = abs(chip.gaps[0].live_x_mm - chip.gaps[0].return_x_mm)
    notes = [*job.notes, *facts(job), f"The ground stands {gap:.3g} mm clear of terminals 1 and 2"]
    sheet.table("Notes", [(f"{k}. {note}",) for k, note in enumerate(notes, 1)])
    tapes = [(str(tape), f"{chip.tapes_mm[tape - 1]:g}", f"{job.green_mm(tape):.3f}") for tape in reversed(job.tapes)]
    sheet.table("Tapes, from the top", [("Tape", "Fired", "Green"), *tapes])
    return sheet


def _levels(job: ChipJob) -> Sheet:
    chip = job.chip
    printed = [level for level, metal in enumerate(chip.metals) if metal]
    columns, (across, down) = math.ceil(len(printed) ** 0.5), (1.15 * chip.length_mm, 1.3 * chip.width_mm)
    sheet = _sheet(columns * across, math.ceil(len(printed) / columns) * down)
    for k, level in enumerate(printed):
        caption = f"Tape {level}: metal and vias, FIRED" if level else "Under tape 1: terminals, FIRED"
        centre = k % columns * across + chip.length_mm / 2, k // columns * down + chip.width_mm / 2
        _view(sheet, centre, caption, (-chip.length_mm / 2, chip.width_mm / 2 + 2 * sheet.scale))
        sheet.shape(chip.outline, "DIMENSIONS")
        sheet.shape(shapely.MultiPolygon(chip.metals[level]), "HOLES", hatched=True)
        for via in (via for via in chip.vias if via.tape == level):
            sheet.circle((via.x_mm, via.y_mm), via.diameter_mm)
    return sheet


def _panel(job: ChipJob) -> Sheet:
    half, sheet = job.process.panel_mm / 2, _sheet(job.process.panel_mm, job.process.panel_mm)
    caption = "{} x {} chips, with the alignment and dicing marks, GREEN".format(*job.counts)
    _view(sheet, (half, half), caption, (-half, half + 2 * STEP_MM * sheet.scale))
    sheet.shape(job.marks.outline)
    sheet.shape(shapely.MultiPolygon(job.marks.metals[0]), "HOLES")
    for way, pitch in enumerate(job.pitch_mm):
        own, other = (sorted({place[k] for place in job.places}) for k in (way, 1 - way))
        ends = other[0] - job.pitch_mm[1 - way] / 2, other[-1] + job.pitch_mm[1 - way] / 2
        for cut in (own[0] - pitch / 2, *(mm + pitch / 2 for mm in own)):
            sheet.line([(cut, end)[:: 1 - 2 * way] for end in ends], "DIMENSIONS")
    for hole in job.marks.alignment:
        sheet.circle(hole.path.centroid.coords[0], hole.drill_mm)
    sheet.dimension((-half, half), (half, half), half + STEP_MM * sheet.scale)
    return sheet


def _sheet(width_mm: float, height_mm: float, rows: int = 1) -> Sheet:
    around = AROUND_MM * 1.5
    return Sheet(scale_for(lambda scale: (width_mm / scale + around, height_mm / scale + rows * around), SCALES), 3)


def _view(sheet: Sheet, centre: Point, caption: str, at: Point) -> None:
    """Start a view whose origin lies so far to the right of, and below, the corner of the sheet's views."""
    sheet.origin = AROUND_MM * sheet.scale + centre[0], (PAPER_MM[1] - AROUND_MM) * sheet.scale - centre[1]
    sheet.text(caption, at, "LEFT")
