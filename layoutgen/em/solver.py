"""`solve`: a layout in, its S-parameters and their derivatives out, by way of the cache."""

from dataclasses import dataclass, fields
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from layoutgen.arrays import Floats
from layoutgen.cache import Arrays, Job, cached_arrays
from layoutgen.circuit.response import Response
from layoutgen.em.sensitivity import Sensitivity
from layoutgen.em.settings import REACTIVE_WALL, RESOLUTIONS, MeshName
from layoutgen.geometry.layout import Layout

SOLVER_VERSION = 1  # raise it whenever the same layout would solve differently, to retire cached results


@dataclass(frozen=True, eq=False)
class Solution:
    """If parts have been mounted on the board, `bare` is its response without them."""

    response: Response
    sensitivity: Sensitivity | None
    unknowns: int
    bare: Response | None = None

    def derivatives(self) -> Sensitivity:
        if self.sensitivity is None:
            raise ValueError("this solve was not asked for derivatives")
        return self.sensitivity


def solve(
    layout: Layout,
    hertz: Floats,
    mesh: MeshName = "normal",
    *,
    thick: bool = False,
    derivatives_at: Floats | None = None,
) -> Solution:
    """Solve a sweep of up to about an octave, with derivatives at the frequencies `derivatives_at`.

    `thick` gives the top copper its thickness, with upright edges; otherwise it is a sheet. The gaps that
    parts are mounted across are ports too, after the layout's own.
    """
    job = solve_job(layout, hertz, mesh, thick, derivatives_at)
    return solution_of(hertz, cached_arrays(job.description, job.compute))


def solve_job(layout: Layout, hertz: Floats, mesh: MeshName, thick: bool, derivatives_at: Floats | None) -> Job:
    """The same, to be run beside others."""
    copper = [piece.wkb_hex for piece in layout.copper]
    sweeps = [None if part is None else part.tolist() for part in (hertz, derivatives_at)]
    described = (SOLVER_VERSION, RESOLUTIONS[mesh], thick, copper, layout.vias, layout.ports, layout.stackup, sweeps)
    compute = partial(_compute, layout, hertz, mesh, thick, derivatives_at)
    return Job(repr((*described, *layout.gaps, REACTIVE_WALL)), compute, "Full-wave solves")


def solution_of(hertz: Floats, kept: Arrays) -> Solution:
    derivatives = None
    if "by_shape" in kept:
        derivatives = Sensitivity(**{field.name: kept[field.name] for field in fields(Sensitivity)})
    return Solution(Response(hertz, kept["s"]), derivatives, int(kept["unknowns"]))


def _compute(
    layout: Layout, hertz: Floats, mesh: MeshName, thick: bool, derivatives_at: Floats | None
) -> dict[str, Any]:
    # NGSolve is slow to import, and neither a draft nor a cached build needs it.
    from layoutgen.em.derivatives import sensitivity
    from layoutgen.em.model import discretise
    from layoutgen.em.sweep import reduce

    centre_hz = float(hertz[0] + hertz[-1]) / 2
    # The factorisation runs its own threads; BLAS threads on top of them spin, badly so on a busy machine.
    with threadpool_limits(1, user_api="blas"):
        model = discretise(layout, centre_hz, RESOLUTIONS[mesh], thick)
        reduced = reduce(model, centre_hz, hertz)
        derivatives = {} if derivatives_at is None else vars(sensitivity(reduced, derivatives_at))
        return {"s": reduced.s(hertz), "unknowns": model.free.sum(), **derivatives}
