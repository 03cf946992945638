"""The whole content of an output folder."""

from pathlib import Path
from typing import Any

from layoutgen.circuit.response import Response
from layoutgen.export.fabrication import fabrication_files
from layoutgen.export.file import File
from layoutgen.export.touchstone import touchstone_text
from layoutgen.report.data import report_data, report_text
from layoutgen.report.outcome import Outcome, system_of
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
        ports = ", ".join(f"{k} {port.name}" for k, port in enumerate(part.layout.ports, 1))
        touchstone("network", part.verdict.network, f"{source}: the board as drawn.", f"Ports: {ports}.")
    if antennas := outcome.antennas:
        seen = f"{source}: the board with the antennas attached" if part else "The bare antennas"
        touchstone("system", system_of(antennas.response, outcome.network), f"{seen}, as the radios see them.")
        touchstone("antennas", antennas.response, f"{antennas.name}, as it was used.")
    if part:
        files |= fabrication_files(part.layout, outcome.spec.process, outcome.spec.name, fabrication_notes(outcome))
    report = report_data(outcome, {key: file.path for key, file in files.items()})
    reports = {"report.json": report_text(report).encode(), "report.html": report_page(outcome, report).encode()}
    return report, {file.path: file.content for file in files.values()} | reports
