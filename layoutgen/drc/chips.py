"""The check of a chip's files: its fired GDS, or the whole folder that the foundry gets."""

from pathlib import Path

from layoutgen.artwork.gds import Flat, flattened
from layoutgen.artwork.set_files import files_of
from layoutgen.artwork.tapes import FIRED, GREEN, tapes_in, tapes_in_set
from layoutgen.drc.copies import check_copy, chip_layers
from layoutgen.drc.finding import Finding, found
from layoutgen.drc.ltcc import check_chip
from layoutgen.drc.result import RuleCheck
from layoutgen.errors import InputError
from layoutgen.geometry.chip import LtccProcess
from layoutgen.inputs.text import one_line

AT_GREEN_SIZE = "it is drawn at green size, and the rules are for fired sizes; check the whole folder chip/"


def check_fired(flat: Flat, process: LtccProcess, assumed: bool) -> RuleCheck:
    if flat.name.endswith(GREEN):
        raise InputError(f"{flat.path}: {AT_GREEN_SIZE}, or the fired file")
    findings, sources = check_chip(tapes_in(flat), process.rules), (("the chip", one_line(flat.path.name)),)
    return RuleCheck(findings, one_line(process.name), assumed, (), sources)


def check_chip_folder(folder: Path, own: LtccProcess, process: LtccProcess) -> RuleCheck:
    """The fired GDS against the rules of `process`, and each green file against it, with the chip's `own` shrinkage."""
    path = next(iter(sorted(folder.glob("*-fired.gds"))), None)
    if path is None:
        raise InputError(f"{folder}: the chip's fired GDS is missing; build again")
    fired, start = flattened(path), path.name.removesuffix("fired.gds")
    green, panel = folder / f"{start}green.gds", folder / f"{start}green-panel.gds"
    grown = chip_layers(tapes_in(fired), 1 / (1 - own.plane_shrinkage))
    findings: list[Finding] = []

    def compare(copy: Path, original: Path, cell: str | None = None) -> None:
        try:
            layers = grown if original == path else chip_layers(tapes_in(flattened(original)))
            tapes = tapes_in(flattened(copy, cell)) if copy.suffix == ".gds" else tapes_in_set(files_of(copy))
            findings.extend(check_copy(chip_layers(tapes), layers, (one_line(copy.name), one_line(original.name))))
        except (InputError, OSError) as error:
            findings.append(found("unreadable", str(error), 0, 0))

    compare(green, path)
    compare(folder / "green", path)
    compare(panel, path, fired.name.removesuffix(FIRED) + GREEN)
    compare(folder / "green-panel", panel)
    copies = (green.name, "green/", panel.name, "green-panel/")
    sources = tuple(("the chip at green size", one_line(name)) for name in copies)
    return check_fired(fired, process, False) + RuleCheck(
        tuple(dict.fromkeys(findings)), one_line(process.name), False, (), sources
    )


def check_chip_panel(folder: Path, process: LtccProcess) -> RuleCheck:
    """Each part's fired GDS against the rules, and the panel's Gerber and punch files against its GDS."""
    parts, panel = sorted(folder.glob("part-*-fired.gds")), next(folder.glob("*-green-panel.gds"), None)
    if not (parts and panel):
        raise InputError(f"{folder}: a part's or the panel's GDS is missing; make the panel again")
    layers = chip_layers(tapes_in_set(files_of(folder / "green-panel"))), chip_layers(tapes_in(flattened(panel)))
    findings = tuple(check_copy(*layers, ("green-panel/", one_line(panel.name))))
    sources = tuple(("the panel", one_line(name)) for name in (panel.name, "green-panel/"))
    copies = RuleCheck(findings, one_line(process.name), False, (), sources)
    return sum((check_fired(flattened(each), process, False) for each in parts), copies)
