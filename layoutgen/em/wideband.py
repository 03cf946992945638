"""A board's response over any range of frequencies, an octave at a time, with a picture of its currents."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.response import Response, joined
from layoutgen.em.settings import MeshName, MeshTooLargeError
from layoutgen.em.solver import Currents, Solution, solve
from layoutgen.geometry.layout import Layout
from layoutgen.inputs.quantities import span_text
from layoutgen.progress import Progress

WIDEST_RATIO = 2.05


@dataclass(frozen=True)
class Span:
    """One solve."""

    low_hz: float
    high_hz: float
    mesh: MeshName
    unknowns: int


def octaves(hertz: Floats, lowest_hz: float = 0.0) -> list[Floats]:
    """The frequencies in groups that are equally wide on a logarithmic scale. Those below `lowest_hz` make one."""
    start = min(max(hertz[0], lowest_hz), hertz[-1])
    count = int(np.ceil(np.log(hertz[-1] / start) / np.log(WIDEST_RATIO)))
    edges = np.geomspace(start, hertz[-1], max(count, 1) + 1)[:-1]
    return [part for part in np.split(hertz, np.searchsorted(hertz, edges)) if len(part)]


def solve_wideband(
    layout: Layout, hertz: Floats, mesh: MeshName, progress: Progress, lowest_hz: float = 0.0
) -> tuple[Response, Currents, tuple[Span, ...]]:
    """Where the mesh would take too much memory, the next coarser one is used, and the `Span` says so."""
    solves = [_finest(layout, part, mesh, progress) for part in octaves(hertz, lowest_hz)[::-1]][::-1]
    best = min((found for found, _ in solves), key=lambda found: np.abs(found.response.s[:, 0, 0]).min())
    assert best.currents
    return joined([found.response for found, _ in solves]), best.currents, tuple(span for _, span in solves)


def _finest(layout: Layout, hertz: Floats, mesh: MeshName, progress: Progress) -> tuple[Solution, Span]:
    meshes, span = get_args(MeshName), span_text(*(float(f"{each:.4g}") for each in hertz[[0, -1]]))
    for each in meshes[meshes.index(mesh) :: -1]:
        progress(f"Solving {span} on the {each} mesh")
        try:
            found = solve(layout, hertz, each, currents=True)
            return found, Span(float(hertz[0]), float(hertz[-1]), each, found.unknowns)
        except MeshTooLargeError as error:
            cause = str(error).split(";")[0]
    raise MeshTooLargeError(
        f"at {span} even the draft mesh is too large: {cause}; cut the artwork down to the circuit, or lower the band"
    )
