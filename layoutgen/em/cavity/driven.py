"""The S-parameters of a housing at its SMA flanges."""

from functools import lru_cache
from itertools import islice

import ngsolve as ng
import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.em.cavity.fields import Equations
from layoutgen.em.cavity.meshing import Grid
from layoutgen.em.cavity.slopes import by_height
from layoutgen.errors import LayoutgenError
from layoutgen.executor import WORKERS
from layoutgen.geometry.housing import Housing
from layoutgen.geometry.solids import interior

MOST_BLOCKS = 60
TOLERANCE = 1e-4  # the largest change in S that one more block may still make; less where S is small
ELEMENTS_ACROSS = 4


def scatter(
    housing: Housing, meshed: Housing, hertz: Floats, order: int, slope_hertz: Floats
) -> tuple[Complexes, Complexes, int]:
    """S, its slopes by `housing.heights` at `slope_hertz`, and the count of unknowns, on the moved mesh of `meshed`."""
    grid, before = _grid(meshed), meshed.heights
    grid.move({name: mm - before[name] for name, mm in housing.heights.items()})
    ng.SetNumThreads(WORKERS)
    with ng.TaskManager():
        equations = Equations(grid, order, housing.conductivity_s_per_m)
        ports = np.array([equations.port(k, feed) for k, feed in enumerate(housing.feeds)])
        probes, s = hertz[:: max(len(hertz) // 60, 1)], np.array(np.inf + 0j)
        for projection in islice(equations.projections(ports, float(np.median(hertz))), MOST_BLOCKS):
            s, last = projection.s(probes), s
            settled = np.abs(s - last) < np.minimum(TOLERANCE, 0.01 * np.abs(s) + 1e-8)
            if settled.all() and len(projection.basis) > len(housing.cavities) + len(ports):
                changes = by_height(equations, projection, slope_hertz) if len(slope_hertz) else np.zeros(0, complex)
                return projection.s(hertz), changes, equations.unknowns
    raise LayoutgenError("the frequency sweep did not converge: ask for a narrower one")


@lru_cache(maxsize=1)
def _grid(housing: Housing) -> Grid:
    return Grid(interior(housing), housing.sizes.cavity_mm / ELEMENTS_ACROSS, tuple(housing.heights))
