"""The S-parameters of a housing at its flanges."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import ngsolve as ng
import numpy as np

from layoutgen.arrays import Floats
from layoutgen.em.cavity.fields import Equations
from layoutgen.em.cavity.meshing import Grid
from layoutgen.em.cavity.modes import resonator_matrix
from layoutgen.em.cavity.slopes import by_height
from layoutgen.errors import LayoutgenError
from layoutgen.executor import WORKERS
from layoutgen.geometry.housing import Housing
from layoutgen.geometry.solids import interior

MOST_BLOCKS = 40
TOLERANCE = 1e-4  # the largest change in S that one more block may still make; less where S is small
POLE_TOLERANCE = 1e-5  # of the centre
ELEMENTS_ACROSS = 4
FAINT = 1e-6  # a gap counts as a port, but one too weak to load it


def scatter(
    housing: Housing, meshed: Housing, hertz: Floats, order: int, slope_hertz: Floats, near: bool
) -> dict[str, Any]:
    """On the moved mesh of `meshed`. A sweep that is `near` the resonances gives their matrix too."""
    grid, before, count = _grid(meshed), meshed.heights, len(housing.feeds)
    grid.move({name: mm - before[name] for name, mm in housing.heights.items()})
    ng.SetNumThreads(WORKERS)
    with ng.TaskManager():
        equations = Equations(grid, order, housing.conductivity_s_per_m)
        # Half a part has half of each port's voltage, and half the energy.
        ports = [np.sqrt(1 + meshed.is_one_row) * equations.port(k, feed) for k, feed in enumerate(housing.feeds)]
        ports += [FAINT * equations.gap(meshed, each) for each in meshed.cavities * near]
        samples, centre, poles = hertz[:: max(len(hertz) // 60, 1)], float(np.median(hertz)), np.array(np.inf + 0j)
        for step in equations.steps(np.column_stack(ports), centre, samples, MOST_BLOCKS):
            reduced, s, change = step.reduced, step.s, step.change
            (stiffness, mass, _), (own, gaps), last = reduced.matrices, np.hsplit(reduced.ports, [count]), poles
            poles = resonator_matrix(stiffness, mass, own, gaps, centre) if near else np.zeros(0, complex)
            steady = (change < np.minimum(TOLERANCE, 0.01 * np.abs(s) + 1e-8))[:, :count, :count].all()
            steady &= near or len(reduced.basis) > len(housing.cavities) + count
            if steady and (np.abs(poles - last) < POLE_TOLERANCE * centre).all():
                reduced = replace(reduced, ports=own)
                slopes = by_height(equations, reduced, slope_hertz) if len(slope_hertz) else np.zeros(0, complex)
                return {"s": reduced.s(hertz), "slopes": slopes, "resonators": poles, "unknowns": equations.unknowns}
    raise LayoutgenError("the frequency sweep did not converge: ask for a narrower one")


@lru_cache(maxsize=1)
def _grid(housing: Housing) -> Grid:
    return Grid(
        interior(housing, housing.is_one_row), housing.sizes.cavity_mm / ELEMENTS_ACROSS, tuple(housing.heights)
    )
