"""The whole content of an output folder."""

from pathlib import Path
from typing import Any

from layoutgen.circuit.response import Response
from layoutgen.export.fabrication import fabrication_files
from layoutgen.export.file import File
from layoutgen.export.machining.files import machining_files
from layoutgen.export.machining.job import Job
from layoutgen.export.names import one_line
from layoutgen.export.touchstone import touchstone_text
from layoutgen.geometry.housing import Housing
from layoutgen.geometry.process import Machining
from layoutgen.report.data import report_data, report_text
from layoutgen.report.outcome import Outcome, Part, system_of
from layoutgen.report.page import report_page
from layoutgen.report.sentences import fabrication_notes


def output_files(outcome: Outcome, folder: Path, antenna_file: Path | None) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The report's data, and every file by its path. None takes the place of the user's own `antenna_file`."""
    files: dict[str, File] = {}

    def touchstone(key: str, response: Response, *comments: str) -> None:
        path = f"{key}.s{response.ports}p"
        if antenna_file and (folder / path).resolve() == antenna_file.resolve():
            path = f"{key}-of-build.s{response.ports}p"
        files[key] = File(path, touchstone_text(response, comments).encode())

    source = "Computed by a full-wave solve" if outcome.evidence else "Computed by a circuit model"
    if part := outcome.part:
        ports = ", ".join(f"{k} {name}" for k, name in enumerate(part.port_names, 1))
        drawn = f"the {outcome.noun} as drawn" + ", with its cables" * bool(part.cables_mm)
        touchstone("network", part.verdict.network, f"{source}: {drawn}.", f"Ports: {ports}.")
    if antennas := outcome.antennas:
        seen = f"{source}: the {outcome.noun} with the antennas attached" if part else "The bare antennas"
        touchstone("system", system_of(antennas.response, outcome.network), f"{seen}, as the radios see them.")
        touchstone("antennas", antennas.response, f"{antennas.name}, as it was used.")
    if part:
        files |= _to_make(outcome, part)
    theirs: dict[str, bytes] = {}
    for number, each in outcome.filters.items():
        theirs |= {f"filter-{number}/{path}": content for path, content in output_files(each, folder, None)[1].items()}
    report = report_data(outcome, {key: file.path for key, file in files.items()})
    reports = {"report.json": report_text(report).encode(), "report.html": report_page(outcome, report).encode()}
    return report, {file.path: file.content for file in files.values()} | reports | theirs


def _to_make(outcome: Outcome, part: Part) -> dict[str, File]:
    process, name, notes = outcome.spec.process, outcome.spec.name, fabrication_notes(outcome)
    if isinstance(process, Machining):
        assert isinstance(part.shape, Housing)
        return machining_files(Job(part.shape, process, one_line(name), tuple(notes), part.cables_mm))
    assert not isinstance(part.shape, Housing)
    return fabrication_files(part.shape, process, name, notes)
