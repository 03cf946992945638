"""`layoutgen build`: from a spec to a folder of fabrication files."""

import html
import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from layoutgen.cache import Arrays, Job, cached, described, recalled, remembered
from layoutgen.circuit.response import Response
from layoutgen.commands import arguments
from layoutgen.errors import InputError
from layoutgen.executor import is_remote, results, running_on
from layoutgen.export.folder import check_writable, write_folder
from layoutgen.export.names import safe_name
from layoutgen.export.touchstone import as_network
from layoutgen.inputs.stored import REPORT
from layoutgen.inputs.text import noting_reads, quoted, read_text
from layoutgen.inputs.touchstone import read_touchstone
from layoutgen.pipeline.request import AntennaSource, Request, SpecSource, names_taken, request_for
from layoutgen.progress import Progress, silent
from layoutgen.version import source_digest

if TYPE_CHECKING:
    from skrf import Network

    from layoutgen.pipeline.proposal import Proposal
    from layoutgen.report.outcome import Outcome

SUMMARY = "/summary"  # among a build's files, where no file can be


@dataclass(frozen=True)
class Build:
    """`ok` is true if every goal is met and no design rule is broken. `report` is the content of report.json."""

    ok: bool
    folder: Path
    report: dict[str, Any]
    summary: str

    def __fspath__(self) -> str:
        """So that it can stand wherever a build's folder is asked for."""
        return str(self.folder)

    @property
    def network(self) -> "Network | None":
        """The part as it will be made, or None if the antennas need none."""
        return self._read("network")

    @property
    def system(self) -> "Network | None":
        """What the radios see with the antennas attached, or None for a filter."""
        return self._read("system")

    def _read(self, key: str) -> "Network | None":
        if not (name := self.report["files"].get(key)):
            return None
        sweep = read_touchstone(self.folder / name)
        return as_network(Response(sweep.hertz, sweep.s), self.report["name"])

    def _repr_html_(self) -> str:
        page = html.escape(read_text(self.folder / "report.html", 50, "<"))
        return f'<iframe sandbox srcdoc="{page}" style="width: 100%; height: 40em; border: 0"></iframe>'


@arguments.public(antennas=arguments.each(arguments.network))
def build(
    spec: SpecSource,
    out: str | PathLike[str],
    *,
    antennas: AntennaSource = None,
    draft: bool = False,
    mesh: Literal["normal", "fine"] | None = None,
    centre: bool = False,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Build:
    """Design the network that `spec`, a TOML file or the same keys as a mapping, asks for, and write its files.

    `antennas`, a Touchstone file or an `skrf.Network` or a list of them, takes the place of the spec's. `draft` skips
    the full-wave solver. `mesh` is the final solve's: by default the fine one for microstrip, and the normal
    one for any other. `centre` changes nothing, as every design is centred for yield. `scheduler` is the
    address of a Dask cluster to solve and search on. Bad input raises `InputError`, and then nothing is written.
    """
    folder = Path(out)
    with noting_reads() as inputs:
        request = request_for(spec, antennas, draft, mesh, inputs)
    check_writable(folder)
    job = _job(request, names_taken(folder, inputs), progress)
    with running_on(scheduler):
        made = job.compute() if draft else recalled(job.description) or remembered(job.description, job.compute())
    return written(folder, _unpacked(made), inputs)


@arguments.public(specs=arguments.each(arguments.spec))
def build_many(
    specs: Sequence[SpecSource],
    out: str | PathLike[str],
    *,
    draft: bool = False,
    mesh: Literal["normal", "fine"] | None = None,
    centre: bool = False,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> list[Build]:
    """Build each spec in a folder of its name within `out`. On a cluster, each goes to one worker.

    A mapping's folder is named after its `name`, or else after its place in the list, as in spec-2.
    """
    folders: dict[str, Path] = {}
    for count, spec in enumerate(specs, 1):
        stem = safe_name(str(spec.get("name", "")), f"spec-{count}") if isinstance(spec, Mapping) else Path(spec).stem
        if stem.casefold() in folders or stem in (".", ".."):
            source = f"spec {count}" if isinstance(spec, Mapping) else spec
            raise InputError(f"{source}: its folder would be that of another spec, {quoted(stem)}; rename one")
        folders[stem.casefold()] = Path(out, stem)
    with noting_reads() as inputs:
        requests = [request_for(spec, None, draft, mesh, inputs) for spec in specs]
    with running_on(scheduler):
        return built_each(requests, list(folders.values()), inputs, progress)


def built_each(
    requests: Sequence[Request[Any]], folders: Sequence[Path], inputs: Collection[str], progress: Progress
) -> list[Build]:
    """Nothing is written unless all can be built."""
    for folder in folders:
        check_writable(folder)
    both = zip(requests, folders, strict=True)
    jobs = [_job(request, names_taken(folder, inputs), silent if is_remote() else progress) for request, folder in both]
    made = cached(jobs, progress) if requests and requests[0].mesh else results([job.compute for job in jobs])
    return [written(folder, _unpacked(each), inputs) for folder, each in zip(folders, made, strict=True)]


def files_of(proposal: "Proposal", outcome: "Outcome", taken: Collection[str]) -> dict[str, bytes]:
    """Each one's bytes by its path."""
    # A build that is in the cache needs none of these, and they take a second to import.
    from layoutgen.pipeline.stored import design_files
    from layoutgen.report.files import output_files
    from layoutgen.report.sentences import summary

    return output_files(outcome, taken)[1] | design_files(proposal) | {SUMMARY: summary(outcome).encode()}


def written(folder: Path, files: Mapping[str, bytes], inputs: Collection[str]) -> Build:
    own, report = dict(files), json.loads(files[REPORT])
    text = own.pop(SUMMARY).decode()
    notes = write_folder(folder, own, inputs=inputs).notes
    return Build(report["status"] == "met" and not report["drc"], folder, report, "\n".join([text, *notes]))


def _job(request: Request[Any], taken: tuple[str, ...], progress: Progress) -> Job:
    description = f"{source_digest()} {described((replace(request, progress=print), taken), labels=True)}"
    return Job(description, partial(_packed, replace(request, progress=progress), taken), f"Built {request.spec.name}")


def _packed(request: Request[Any], taken: tuple[str, ...]) -> Arrays:
    from layoutgen.pipeline.proposing import propose
    from layoutgen.pipeline.steps import finish

    # A limit on threads reaches only the libraries that are loaded, and those imports have brought SciPy's.
    with running_on(None):
        files = files_of(*finish(propose(request), request.mesh, request.progress), taken)
    return {"names": np.array(list(files)), "ends": np.cumsum(list(map(len, files.values())))} | {
        "bytes": np.frombuffer(b"".join(files.values()), dtype=np.uint8)
    }


def _unpacked(made: Arrays) -> dict[str, bytes]:
    contents = (each.tobytes() for each in np.split(made["bytes"], made["ends"][:-1]))
    return dict(zip(made["names"].tolist(), contents, strict=True))
