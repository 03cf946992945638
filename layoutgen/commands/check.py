"""`layoutgen drc`: the design rules against files on disk."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from layoutgen.artwork.gds import board_in, flattened, read_gds
from layoutgen.artwork.gds_records import is_gds
from layoutgen.artwork.gerber_set import artwork_in
from layoutgen.artwork.set_files import files_of
from layoutgen.artwork.tapes import GREEN_REMARK, is_chip
from layoutgen.commands import arguments
from layoutgen.drc.boards import check_board, check_set
from layoutgen.drc.chips import AT_GREEN_SIZE, check_chip_folder, check_chip_panel, check_fired
from layoutgen.drc.machining import check_housing
from layoutgen.drc.result import RuleCheck
from layoutgen.errors import InputError
from layoutgen.geometry.chip import LtccProcess
from layoutgen.geometry.process import Machining, Rules
from layoutgen.inputs.ltcc_process import panel_ltcc_process, stored_ltcc_process
from layoutgen.inputs.process import ProcessSource, load_any_process, load_process, load_process_for
from layoutgen.inputs.report import is_chip_panel, is_milled, read_housing, read_report
from layoutgen.inputs.stored import CHIP_FILE, REPORT
from layoutgen.inputs.text import one_line

DEFAULT_PROCESS, DEFAULT_LTCC = "fr4-0.8mm", "ltcc-9.2"
_CHIP = Path(CHIP_FILE)
# Files from which something could be made.
_ARTWORK = (".gbr", ".drl", ".gds", ".zip", ".dxf", ".step", ".pdf", ".kicad_pcb")


@arguments.public()
def check_rules(path: str | Path, process: ProcessSource | None = None, *, layers: str | None = None) -> RuleCheck:
    """Check a build's folder or its chip's, a GDS or a Gerber set. With `layers`, a folder is a plain Gerber set."""
    path = Path(path)
    try:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder; check the path")
        folder = path.parent if path.name in (REPORT, _CHIP.name) else path
        if path.name in ("green", "green-panel") and (path.parent / _CHIP.name).exists():
            folder = path.parent
        if layers is None and (folder / REPORT).exists():
            return _with_skipped(_check_build(folder, process), folder)
        if layers is None and (folder / _CHIP.name).exists():
            return _with_skipped(_check_chip(folder, process), folder)
        return _check_gds(path, process) if is_gds(path) and layers is None else _check_set(path, process, layers)
    except OSError as error:
        raise InputError(f"{error.filename or path}: it cannot be read: {error.strerror}") from None


def _check_set(path: Path, process: ProcessSource | None, layers: str | None) -> RuleCheck:
    rules = _rules(process, path)
    if is_gds(path):
        return check_set(read_gds(path, layers), *rules)
    files = files_of(path)
    if any(GREEN_REMARK in text[:100] for text in files.texts.values()):
        raise InputError(f"{path}: {AT_GREEN_SIZE}")
    return check_set(artwork_in(files, layers), *rules)


def _check_gds(path: Path, process: ProcessSource | None) -> RuleCheck:
    """The process says whether it is a chip or a board, or else the name of its cell does."""
    for_chip, flat = _is_ltcc(process), flattened(path)
    if for_chip or (process is None and is_chip(flat)):
        return check_fired(flat, load_process_for(LtccProcess, process or DEFAULT_LTCC, Path()), process is None)
    return check_set(board_in(flat), *_rules(process, path))


def _check_build(folder: Path, process: ProcessSource | None) -> RuleCheck:
    """A given process replaces the chip's or the carrier's, according to its technology."""
    if is_milled(folder):
        filters = sorted(report.parent for report in folder.glob(f"filter-*/{REPORT}"))
        return sum((_within(_check_housing(each, process), each) for each in filters), _check_housing(folder, process))
    if is_chip_panel(folder):
        own = load_process_for(LtccProcess, process, Path()) if process else panel_ltcc_process(folder / REPORT)
        return _within(check_chip_panel(folder / _CHIP.parent, own), _CHIP.parent)
    report = read_report(folder)
    for_chip = "chip" in report.files and _is_ltcc(process)
    rules = (*report.rules, False) if report.rules and (for_chip or not process) else _rules(process, folder)
    board = check_board(report, *rules)
    if "chip" not in report.files:
        variants = sorted(report.parent for report in folder.glob(f"board-*/{REPORT}"))
        return sum((_within(_check_build(each, process), each) for each in variants), board)
    return _within(_check_chip(folder / _CHIP.parent, process if for_chip else None), _CHIP.parent) + board


def _check_chip(folder: Path, process: ProcessSource | None) -> RuleCheck:
    own = stored_ltcc_process(folder / _CHIP.name)
    return check_chip_folder(folder, own, load_process_for(LtccProcess, process, Path()) if process else own)


def _check_housing(folder: Path, process: ProcessSource | None) -> RuleCheck:
    housing, own = read_housing(folder)
    used = own if process is None else load_process_for(Machining, process, Path())
    unchecked = (("changes made to the drawings or the solids", f"the housing is read from {REPORT}"),)
    return RuleCheck(
        check_housing(housing, used.rules), one_line(used.name), False, unchecked, (("the housing", REPORT),)
    )


def _within(checked: RuleCheck, subfolder: Path) -> RuleCheck:
    """Prefix the subfolder's name to its files' paths, and to the findings of any but a chip."""
    start = f"{subfolder.name}: " * (subfolder != _CHIP.parent)
    return replace(
        checked,
        findings=tuple(replace(each, message=start + each.message) for each in checked.findings),
        sources=tuple((layer, f"{subfolder.name}/{source}") for layer, source in checked.sources),
    )


def _with_skipped(checked: RuleCheck, folder: Path) -> RuleCheck:
    read = [source for _, source in checked.sources]
    names = (one_line(path.relative_to(folder).as_posix()) for path in sorted(folder.rglob("*")))
    rest = [name for name in names if name.lower().endswith(_ARTWORK) and not name.startswith(tuple(read))]
    return replace(checked, skipped=tuple((name, "the check does not read it") for name in rest))


def _is_ltcc(process: ProcessSource | None) -> bool:
    return process is not None and isinstance(load_any_process(process, Path()), LtccProcess)


def _rules(process: ProcessSource | None, path: Path) -> tuple[str, Rules, bool]:
    """A process's name and rules, and whether it was assumed. A build's file uses that build's process."""
    if process is None:
        with suppress(InputError):
            report, name = read_report(path.parent), path.name
            if report.rules and any(Path(file).parts[:1] == (name,) for file in report.files.values()):
                return *report.rules, False
    loaded = load_process(process or DEFAULT_PROCESS, Path())
    return loaded.name, loaded.rules, process is None
