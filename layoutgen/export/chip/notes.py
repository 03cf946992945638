"""What the foundry must know that the artwork cannot say."""

from layoutgen.export.chip.job import HOLE_MM, ChipJob
from layoutgen.export.file import File
from layoutgen.export.notes import notes_file
from layoutgen.geometry.chip import package_text


def files(job: ChipJob, panel_only: bool = False) -> dict[str, File]:
    """With `panel_only`, the order has several parts and no stack-up drawing."""
    tapes = [f"Tape {k}: {job.chip.tapes_mm[k - 1]:g} mm fired, {job.green_mm(k):.3f} mm green" for k in job.tapes]
    sections = {"Read first": [*job.notes], "Chip": facts(job) + tapes, "Sizes": _sizes(job)[panel_only:]}
    sections["Instructions"] = _steps(job)
    return {"chip_notes": notes_file("chip/fabrication-notes.txt", job.title, sections)}


def facts(job: ChipJob) -> list[str]:
    process, made = job.process, job.chip.materials
    rules, spread = process.rules, process.spread
    return [
        f"Fired size: {package_text(job.chip.size_mm)} over the terminals, {len(job.tapes)} tapes",
        f"Revision {job.identity.revision}, in the process {process.name}",
        f"Ceramic: {made.ceramic}, relative permittivity {made.permittivity:g} +/- {100 * spread.permittivity:g}%, "
        f"loss tangent {made.loss_tangent:g}",
        f"Metal: {made.metal}, {1000 * made.metal_mm:g} um fired; terminals finished with {process.finish}",
        f"Shrinkage: {100 * process.plane_shrinkage:g}% in the plane and {100 * process.height_shrinkage:g}% in height",
        f"Fired tolerance: {100 * spread.plane:g}% in the plane, {100 * spread.height:g}% in tape thickness"
        + f", {1000 * spread.print_width_mm:g} um in a printed line's width" * bool(spread.print_width_mm),
        f"Fired rules: line {rules.width_mm:g} mm, gap {rules.gap_mm:g} mm, via {rules.via_mm:g} mm on a "
        f"{rules.catch_pad_mm:g} mm pad at a pitch of {rules.via_pitch_mm:g} mm, edge {rules.metal_to_edge_mm:g} mm",
    ]


def _sizes(job: ChipJob) -> list[str]:
    (columns, rows), (x, y) = job.counts, job.pitch_mm
    return [
        f"{job.stem}-fired.gds and the STEP model show the part after firing. Use that GDS if you apply shrinkage.",
        f"Every file with 'green' in its name is already {job.growth:.5f} times larger. Do not scale those again.",
        f"The green panel is {job.process.panel_mm:g} mm square, with {columns} x {rows} chips at {x:g} x {y:g} mm.",
    ]


def _steps(job: ChipJob) -> list[str]:
    return [
        "Tape 1 is the lowest. Metal k is printed on top of tape k, and the terminals under tape 1.",
        "Every file is seen from above: mirror the terminals for their screen.",
        "Stack every tape, the blank ones too. Ask before changing a tape's thickness.",
        f"Fill every via. Punch the panel's {HOLE_MM:g} mm alignment holes in every tape, and leave them open.",
        f"Dice between the marks on the terminals' side. The fired street is {job.process.street_mm:g} mm wide.",
        "Mark the fired top face as the marking file shows, by laser or with an ink that holds no metal.",
        "Both signal terminals are shorted to ground at DC on purpose. The chip works either way round.",
    ]
