"""Every file needed to have a chip made, and to put it on a board."""

from collections.abc import Sequence

from layoutgen.export.chip import artwork, notes
from layoutgen.export.chip.job import ChipJob
from layoutgen.export.file import File, text_file
from layoutgen.export.kicad.footprint import KICAD_6
from layoutgen.export.kicad.mounted import mounted_footprint
from layoutgen.export.kicad.parts import part_of
from layoutgen.export.kicad.symbol import PARTS, definition, library_file
from layoutgen.export.names import single_spaced
from layoutgen.export.stamp import stamped
from layoutgen.geometry.chip import Chip, LtccProcess
from layoutgen.geometry.identity import FIRST, Identity
from layoutgen.geometry.layout import Mounted


def chip_files(
    chip: Chip,
    process: LtccProcess,
    mounted: Mounted,
    remarks: Sequence[str] = (),
    identity: Identity = FIRST,
    draft: bool = False,
) -> dict[str, File]:
    """The files of the folder chip/, under their keys in report.json. `mounted` is the chip on its carrier."""
    from layoutgen.export.chip import drawing

    job = ChipJob(
        single_spaced(mounted.value), tuple(map(single_spaced, remarks)), chip, process, identity=identity, draft=draft
    )
    part = part_of(mounted)
    step, symbol = _step(job), definition(job, part, PARTS["chip"], prefixed=False)
    name = f"{job.stem}.pretty/{job.stem}.kicad_mod"
    files = {
        **notes.files(job),
        **drawing.files(job),
        **artwork.gds_files(job),
        **artwork.layer_map(job),
        "kicad_footprint": text_file(f"chip/{name}", mounted_footprint(job, part, mounted, {mounted.reference: step})),
        "kicad6_footprint": text_file(
            f"chip/kicad6/{name}", mounted_footprint(job, part, mounted, {}, version=KICAD_6)
        ),
        "kicad_symbol": library_file(f"chip/{job.stem}.kicad_sym", [symbol]),
        "step": File(f"chip/{job.stem}.step", step),
        **artwork.marking(job),
        **artwork.tape_files(job),
    }
    return stamped(files, job.stamp, draft)


def _step(job: ChipJob) -> bytes:
    """The fired body on its terminals, whose underside is z = 0."""
    from netgen import occ

    from layoutgen.export.step import extruded, step_bytes

    chip, lift = job.chip, job.chip.materials.metal_mm
    left, bottom, right, top = chip.outline.bounds
    solids = [occ.Box((left, bottom, lift), (right, top, chip.size_mm[2]))]
    solids += [extruded(terminal, 0, lift) for terminal in chip.terminals]
    return step_bytes(occ.Compound(solids), job.stem)
