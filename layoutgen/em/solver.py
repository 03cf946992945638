"""`solve`: a layout in, its S-parameters and their derivatives out, by way of the cache."""

from dataclasses import dataclass, fields
from functools import partial

from threadpoolctl import threadpool_limits

from layoutgen.arrays import Floats
from layoutgen.cache import Arrays, cached_arrays, described
from layoutgen.circuit.algebra import behind
from layoutgen.circuit.response import Response
from layoutgen.em.ports import PROBE, calibration
from layoutgen.em.sensitivity import Sensitivity
from layoutgen.em.settings import MOST_UNEXPLAINED, REACTIVE_WALL, RESOLUTIONS, MeshName, Resolution
from layoutgen.geometry.layout import Layout
from layoutgen.geometry.mirror import mirror_of

SOLVER_VERSION = 3  # raise it whenever the same layout would solve differently, to retire cached results


@dataclass(frozen=True, eq=False)
class Currents:
    """The RMS surface current for a watt into port 1, in rows from the lowest y up. It is NaN off the copper."""

    at_hz: float
    bounds_mm: Floats
    amperes_per_m: Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """If parts have been mounted on the board, `bare` is its response without them."""

    response: Response
    sensitivity: Sensitivity | None
    unknowns: int
    bare: Response | None = None
    currents: Currents | None = None

    def derivatives(self) -> Sensitivity:
        if self.sensitivity is None:
            raise ValueError("this solve was not asked for derivatives")
        return self.sensitivity


def solve(
    layout: Layout,
    hertz: Floats,
    mesh: MeshName = "normal",
    *,
    derivatives_at: Floats | None = None,
    currents: bool = False,
) -> Solution:
    """Solve a sweep of up to about an octave, with derivatives at the frequencies `derivatives_at`.

    The board is as its stack-up and its mask make it, and the reference planes are its lines' ends. The gaps that
    parts are mounted across are ports too, after the layout's own. `currents` are found where port 1 is best matched.
    """
    resolution = RESOLUTIONS[mesh]
    if layout.parts and all(each.kind != "chip" for each in layout.parts):
        resolution = resolution.for_chip_parts(layout.stackup.height_mm)
    whole = SOLVER_VERSION, resolution, REACTIVE_WALL, MOST_UNEXPLAINED, layout, hertz, derivatives_at
    description = described(whole) + " with currents" * currents
    kept = cached_arrays(description, partial(_compute, layout, hertz, mesh, resolution, derivatives_at, currents))
    picture = Currents(float(kept["at_hz"]), kept["bounds_mm"], kept["amperes_per_m"]) if currents else None
    derivatives = None
    if "by_shape" in kept:
        derivatives = Sensitivity(**{field.name: kept[field.name] for field in fields(Sensitivity)})
    return Solution(Response(hertz, kept["s"]), derivatives, int(kept["unknowns"]), currents=picture)


def _compute(
    layout: Layout, hertz: Floats, mesh: MeshName, resolution: Resolution, derivatives_at: Floats | None, currents: bool
) -> Arrays:
    # NGSolve is slow to import, and neither a draft nor a cached build needs it.
    from layoutgen.em.currents import surface_current
    from layoutgen.em.derivatives import sensitivity
    from layoutgen.em.model import discretise
    from layoutgen.em.sweep import reduce

    centre_hz = float(hertz[0] + hertz[-1]) / 2
    # The factorisation runs its own threads; BLAS threads on top of them spin, badly so on a busy machine.
    with threadpool_limits(1, user_api="blas"):
        # The two lines of a calibration must have the same mesh at their ports, which halving would spoil.
        whole = currents or all(port.role == PROBE for port in layout.ports)
        model = discretise(layout, centre_hz, resolution, None if whole else mirror_of(layout))
        reduced = reduce(model, centre_hz, hertz)
        cancelling = calibration(layout, centre_hz, lambda line, at: solve(line, at, mesh).response.s)
        found = {"s": behind(reduced.s(hertz), cancelling(hertz))[0], "unknowns": model.free.sum()}
        if currents:
            found |= surface_current(model, reduced, hertz[abs(found["s"][:, 0, 0]).argmin()])
        if derivatives_at is None:
            return found
        waves = behind(reduced.s(derivatives_at), cancelling(derivatives_at))[1]
        return found | vars(sensitivity(model, reduced, derivatives_at).seen_by(waves))
