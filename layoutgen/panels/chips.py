"""A green panel whose rows take turns among several chips and a test structure."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import shapely

from layoutgen.artwork.gds import flattened
from layoutgen.artwork.tapes import GREEN, tapes_in, tapes_of
from layoutgen.components.ltcc.sketch import Sketch, Stack
from layoutgen.drc.ltcc import check_chip
from layoutgen.errors import InputError
from layoutgen.export.chip import artwork, notes
from layoutgen.export.chip.job import ChipJob
from layoutgen.export.file import File, csv_file
from layoutgen.export.gds import gds_file, library_name
from layoutgen.export.order import Titled
from layoutgen.export.stamp import stamped
from layoutgen.geometry.chip import Chip
from layoutgen.inputs.ltcc_process import stored_ltcc_process
from layoutgen.inputs.report import MemberReport
from layoutgen.inputs.stored import CHIP_FILE

TEST = "test structure"


def chip_panel(
    reports: Sequence[MemberReport], titled: Titled
) -> tuple[dict[str, Any], list[dict[str, Any]], dict[str, File]]:
    """The report's keys, those of each chip, and the files."""
    stacks = []
    for each in reports:
        assert each.chip
        stacks.append(Stack(stored_ltcc_process(each.folder / CHIP_FILE), each.chip.size_mm, each.chip.tapes_mm))
        if stacks[-1] != stacks[0]:
            raise InputError(
                f"{each.folder}: its chip's process, size or tapes differ from those of {reports[0].folder}, and a "
                "panel is one stack; make variants with layoutgen set, or make two panels"
            )
    stack, chips = stacks[0], [tapes_in(flattened(each.folder / each.files["gds"])) for each in reports]
    if len({len(each.metals) for each in chips}) > 1:
        raise InputError(f"{reports[0].folder}: these chips are printed on different tapes; make two panels")
    test = _test_structure(stack, len(chips[0].metals) - 1)
    lines = (
        *titled.notes,
        "The panel's rows hold different parts, as rows.csv lists them. Keep each row apart after dicing.",
        "In the test structure, terminal 1 has a plate over the ground, and terminal 2 a loop of vias to ground.",
    )
    job = ChipJob(titled.title, lines, test, stack.process, draft=titled.draft)
    (columns, rows), kinds = job.counts, [*chips, tapes_of(test)]
    if rows < len(kinds):
        raise InputError(
            f"panel: {stack.process.name}'s panel has {rows} rows of this chip; give {rows - 1} builds or fewer"
        )
    green, names = job.panel_of(kinds), [*(each.name for each in reports), TEST]
    listed = [("Row, from the bottom", "Part number", "Part", "Count")]
    listed += [
        (str(row + 1), str(row % len(kinds) + 1), f" {names[row % len(kinds)]}", str(columns)) for row in range(rows)
    ]
    files = {
        **notes.files(job, panel_only=True),
        "rows": csv_file("chip/rows.csv", listed),
        "green_panel_gds": gds_file(
            f"chip/{job.stem}-green-panel.gds", library_name(job), artwork.tapes_cell("PANEL" + GREEN, green)
        ),
        **artwork.tape_set(job, "green-panel", "Array", green),
    }
    for k, each in enumerate(reports, 1):
        for key, ending in (("gds", ".gds"), ("chip_marking", "-marking.gbr")):
            if key in each.files:
                files[f"{key}_{k}"] = File(f"chip/part-{k}-fired{ending}", (each.folder / each.files[key]).read_bytes())
    data = {
        "drc": [asdict(finding) for each in chips for finding in check_chip(each, stack.process.rules)],
        "size_mm": [stack.process.panel_mm] * 2,
        "chip": {"process": asdict(stack.process), "size_mm": list(stack.package), "tapes_mm": list(stack.tapes_mm)},
    }
    boards = [
        {"origin_mm": list(job.places[k * columns]), "rows": list(range(k + 1, rows + 1, len(kinds)))}
        for k in range(len(chips))
    ]
    return data, boards, stamped(files, job.stamp, job.draft)


def _test_structure(stack: Stack, top: int) -> Chip:
    """The plate's capacitance checks the lowest tape, and the loop's resistance checks the vias."""
    sketch, x, y = Sketch(stack), stack.track_x, stack.return_y
    sketch.column(range(1, 2), (x, 0), (x, 0))
    sketch.track(1, [(x, 0), (-stack.ground_x / 2, 0)])
    sketch.shapes[1].append(shapely.box(-stack.ground_x, -y / 2, 0, y / 2))
    ends = [sketch.column(range(1, top + 1), (-x, at), (-x - stack.pitch, at))[top] for at in (0, y)]
    sketch.track(top, ends)
    return sketch.chip(both=False)
