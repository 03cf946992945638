"""Where dummy monopoles should stand, and how tall. Every trial is solved, and given its own best loads."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import pdist

from layoutgen.arrays import Complexes, Floats
from layoutgen.executor import results
from layoutgen.synthesis.dummy_array import Problem, ideal_loads

SCATTERED, REFINED, REFINING_TRIALS = 120, 3, 40  # the last is for each variable
BATCHES = 8
HEIGHTS = (0.15, 0.4)  # in wavelengths
BEYOND = 0.2  # how far outside the radiators a dummy may stand, in wavelengths
SAME_PLACE_MM = 0.05
CROWDED_DB = -50.0


@dataclass(frozen=True, eq=False)
class Siting:
    """A monopole is a row of x, y and height, in millimetres. `solve` gives their S at a few frequencies."""

    radiators: Floats
    solve: Callable[[Floats], Complexes]
    wavelength_mm: float
    spacing_mm: float  # the least between any two
    isolation_db: float
    return_loss_db: float

    def margin_db(self, dummies: Floats) -> float:
        monopoles = np.vstack([self.radiators, dummies])
        if (room := pdist(monopoles[:, :2]).min() - self.spacing_mm) < 0:
            return float(CROWDED_DB + room)
        ports = tuple(range(len(self.radiators), len(monopoles)))
        problem = Problem(self.solve(monopoles), ports, self.isolation_db, self.return_loss_db)
        return problem.margin_db(ideal_loads(problem, 1, 12)[0])


def turns_of(radiators: Floats, count: int) -> int:
    """The order of the finest rotation that maps the radiators onto themselves, and that so many dummies can share."""
    places = radiators[:, :2] @ [1, 1j]
    places = places - places.mean()

    def holds(order: int) -> bool:
        return bool(np.abs(places[:, None] * np.exp(2j * np.pi / order) - places).min(axis=1).max() < SAME_PLACE_MM)

    return max(order for order in range(1, count + 1) if count % order == 0 and holds(order))


def find_places(siting: Siting, count: int) -> Floats:
    """The dummies, which keep the radiators' symmetry. Each set of images is placed in turn, then all are refined."""
    turns, random = turns_of(siting.radiators, count), np.random.default_rng(0)
    places = siting.radiators[:, :2] @ [1, 1j]
    centre, images = places.mean(), np.exp(2j * np.pi * np.arange(turns) / turns)
    reach = np.abs(places - centre).max() + BEYOND * siting.wavelength_mm

    def dummies(x: Floats) -> Floats:
        """For each set, its radius, angle and height as shares of their ranges."""
        radius, angle, height = x.reshape(-1, 3).T
        at = (centre + np.outer(reach * radius * np.exp(2j * np.pi * angle / turns), images)).ravel()
        heights = np.repeat(np.interp(height, [0, 1], HEIGHTS), turns) * siting.wavelength_mm
        return np.column_stack([at.real, at.imag, heights]).round(2) + 0.0

    def cost(x: Floats) -> float:
        return -siting.margin_db(dummies(x))

    best = [np.zeros(0)]
    for _ in range(count // turns):
        trials = np.column_stack([np.tile(best[0], (SCATTERED, 1)), random.random((SCATTERED, 3))])
        costs = results([partial(np.apply_along_axis, cost, 1, batch) for batch in np.split(trials, BATCHES)])
        best = list(trials[np.argsort(np.concatenate(costs), kind="stable")])

    def refined(x: Floats) -> tuple[float, Floats]:
        simplex = np.vstack([x, x + 0.06 * np.eye(len(x))])
        options = {"maxfev": REFINING_TRIALS * len(x), "initial_simplex": simplex, "xatol": 1e-3, "fatol": 0.01}
        result = minimize(cost, x, method="Nelder-Mead", options=options)
        return result.fun, result.x

    found = results([partial(refined, x) for x in best[: REFINED if count == turns else 1]])
    return dummies(min(found, key=lambda each: each[0])[1])
