"""`solve_housing`: a housing in, its S-parameters and their slopes out, by way of the cache."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from layoutgen.arrays import Complexes, Floats
from layoutgen.cache import cached_arrays
from layoutgen.circuit.response import Response
from layoutgen.em.settings import RESOLUTIONS, MeshName
from layoutgen.em.solver import SOLVER_VERSION
from layoutgen.geometry.housing import Housing


@dataclass(frozen=True, eq=False)
class HousingSolution:
    """`slopes` holds dS for a millimetre more of each of the housing's `heights`, if they were asked for.

    `resonators` is the matrix of `modes.resonator_matrix`, for a sweep that is near their resonances.
    """

    response: Response
    slopes: Complexes
    resonators: Complexes
    unknowns: int


def solve_housing(
    housing: Housing,
    hertz: Floats,
    mesh: MeshName = "normal",
    *,
    meshed: Housing | None = None,
    slopes_at: Floats | None = None,
    near: bool = True,
) -> HousingSolution:
    """On the mesh of `meshed`, which may differ in its heights alone; a new mesh would add noise to a small step."""
    order, slope_hertz = RESOLUTIONS[mesh].order, np.zeros(0) if slopes_at is None else slopes_at

    def compute() -> dict[str, Any]:
        # NGSolve is slow to import, and a cached build does not need it.
        from layoutgen.em.cavity.driven import scatter

        with threadpool_limits(1, user_api="blas"):
            return scatter(housing, meshed or housing, hertz, order, slope_hertz, near)

    described = (SOLVER_VERSION, near, order, housing, meshed or housing, hertz.tolist(), slope_hertz.tolist())
    kept = cached_arrays(repr(described), compute)
    return HousingSolution(Response(hertz, kept["s"]), kept["slopes"], kept["resonators"], int(kept["unknowns"]))
