"""The pipeline: from a spec to a folder of fabrication files."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from threadpoolctl import threadpool_limits

from layoutgen.commands.networks import NETWORKS, Request
from layoutgen.errors import InputError
from layoutgen.export.folder import check_writable, write_folder
from layoutgen.inputs.spec import CavitySpec, Spec, load_spec, spec_from_mapping
from layoutgen.progress import Progress, silent
from layoutgen.report.files import output_files
from layoutgen.report.sentences import summary
from layoutgen.tuning.verdict import COARSER

if TYPE_CHECKING:
    from skrf import Network


@dataclass(frozen=True)
class Build:
    """`ok` is true if every goal is met and no design rule is broken. `report` is the content of report.json."""

    ok: bool
    folder: Path
    report: dict[str, Any]
    summary: str


def build(
    spec: str | PathLike[str] | Mapping[str, object],
    out: str | PathLike[str],
    *,
    antennas: "str | PathLike[str] | Network | None" = None,
    draft: bool = False,
    mesh: Literal["normal", "fine"] | None = None,
    progress: Progress = silent,
) -> Build:
    """Design the network that `spec`, a TOML file or the same keys as a mapping, asks for, and write its files.

    `antennas`, a Touchstone file or an `skrf.Network`, takes the place of the spec's. `draft` skips the full-wave
    solver. `mesh` gives the verdict: by default the fine one for a board, and the normal one for a milled part.
    Bad input raises `InputError`, and then nothing is written.
    """
    if mesh is not None and mesh not in COARSER:
        raise InputError(f'mesh: a verdict comes from the "normal" or the "fine" mesh, not from {mesh!r}')
    asked, source = _read_spec(spec, antennas)
    folder, mesh = Path(out), mesh or ("normal" if isinstance(asked, CavitySpec) else "fine")
    check_writable(folder)
    # The matrices are small, so BLAS threads only cost time, and they would make results depend on the machine.
    request: Request[Any] = Request(asked, source, None if draft else mesh, progress)
    with threadpool_limits(1, user_api="blas"):
        outcome = NETWORKS[asked.kind, asked.technology](request)
    report, files = output_files(outcome, folder, source if isinstance(source, Path) else None)
    written = write_folder(folder, files)
    ok = outcome.met and not report["drc"]
    return Build(ok, folder, report, "\n".join([summary(outcome), *written.notes]))


def _read_spec(
    spec: str | PathLike[str] | Mapping[str, object], antennas: "str | PathLike[str] | Network | None"
) -> "tuple[Spec | CavitySpec, Path | Network | None]":
    if isinstance(spec, Mapping):
        values = dict(spec)
        if hasattr(values.get("antennas"), "frequency"):
            network = values.pop("antennas")
            antennas = network if antennas is None else antennas
        asked = spec_from_mapping(values)
    else:
        asked = load_spec(Path(spec))
    if antennas is None:
        return asked, asked.antennas
    return asked, Path(antennas) if isinstance(antennas, str | PathLike) else antennas
