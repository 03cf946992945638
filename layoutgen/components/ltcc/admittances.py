"""A chip filter's tables: its Y-matrix against each dimension, with a port at each terminal and across each plate.

With the plates' ports shorted nothing resonates, so Y is smooth in the frequency and in every dimension, and the
dimensions' effects add. With those ports open it is the filter again, stray couplings and stop bands included.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy
import shapely

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.algebra import y_from_s
from layoutgen.circuit.constants import FREE_SPACE_OHM, LIGHT_MM_PER_S
from layoutgen.circuit.response import REFERENCE_OHM
from layoutgen.circuit.variation import Effect
from layoutgen.components.ltcc.combline import Combline, kind_of
from layoutgen.components.ltcc.mounting import Soldered, solve_mounted
from layoutgen.components.ltcc.pads import Board
from layoutgen.components.store import computed
from layoutgen.em.settings import MeshName
from layoutgen.geometry.chip import Chip
from layoutgen.model.parameter import snapped
from layoutgen.progress import Progress

TABLE_MESH: MeshName = "draft"
POINTS, LOWEST = 60, 0.04  # of the sweep, and its start as a share of its top
NUDGE = 0.01
PRINTED_MM = 0.02  # by which the edges move, for their slope


@dataclass(frozen=True, eq=False)
class Admittances:
    """Each Y is normalised to 50 ohm, and shaped (frequency, port, port). Dimensions are in the plan's order.

    `terms` holds Y at the middle of every range, then each dimension's linear term, then each one's square.
    """

    plan: Combline
    board: Board
    hertz: Floats
    terms: Complexes
    by_effect: Complexes

    def y(self, trials: Floats, hertz: Floats, corners: Floats) -> Complexes:
        """For trials that lie one to a row, with each frequency at its corner."""
        low, high = np.transpose(list(self.plan.ranges.values()))
        shares = (2 * trials - low - high) / (high - low)
        drawn = np.tensordot(np.hstack([np.ones((len(trials), 1)), shares, shares**2]), self.terms, axes=1)
        drifted = hertz / (1 + corners[:, Effect.DRIFT])
        # Y times the frequency is a parabola for inductors and capacitors, which a spline follows exactly.
        both = np.concatenate([self.by_effect, drawn]) * self.hertz[:, None, None]
        found = scipy.interpolate.CubicSpline(self.hertz, both, axis=1)(drifted) / drifted[:, None, None]
        return np.asarray(found[len(Effect) :] + np.einsum("fe,efij->fij", corners, found[: len(Effect)]))

    def s(self, trials: Floats, hertz: Floats, corners: Floats) -> Complexes:
        """At the chip's terminals."""
        return at_terminals(self.y(trials, hertz, corners))

    def through(self, dimensions: Floats, solved: Soldered, sizes_mm: dict[str, float]) -> "Admittances":
        """Moved so that they agree at these `dimensions` with a solve of the chip that has those sizes."""
        y, *slopes = _with_slopes(solved, self.hertz)
        terms = self.terms.copy()
        terms[0] += y - self.y(dimensions[None], self.hertz, np.zeros((POINTS, len(Effect))))[0]
        by_effect = _by_effect(self.plan, sizes_mm, self.hertz, *slopes, self.by_effect[Effect.ETCH])
        return replace(self, terms=terms, by_effect=by_effect)


def at_terminals(y: Complexes) -> Complexes:
    """S, with the plates' ports left open."""
    terminals = np.eye(y.shape[-1], 2)
    return np.asarray(2 * np.linalg.solve(y + terminals @ terminals.T, terminals)[..., :2, :] - np.eye(2))


def admittances_of(plan: Combline, board: Board, top_hz: float, progress: Progress) -> Admittances:
    """From solves of the whole chip on its pads: at the middle of every range, and with each dimension at its ends."""
    low, high = np.transpose(list(plan.ranges.values()))
    middle, hertz = snapped((low + high) / 2), top_hz * np.linspace(LOWEST, 1, POINTS)
    # A plate's capacitance is linear in its length.
    ends = [(k, end[k]) for k, name in enumerate(plan.ranges) for end in (high, low)[: 1 + (kind_of(name) != "plate")]]
    trials = [middle, *(np.where(np.arange(len(middle)) == k, mm, middle) for k, mm in ends)]
    sizes = [dict(zip(plan.ranges, each.tolist(), strict=True)) for each in trials]
    chips = [(plan.drawn(each), plan.plates(each)) for each in sizes]
    chips.append((chips[0][0].printed(PRINTED_MM), chips[0][1]))
    calls = [partial(measure, chip, board, hertz, plates) for chip, plates in chips]
    found = computed(list[float], calls, f"the tables of {plan.order} resonators in {plan.process.name}", progress)
    base, *moved, wider = np.array(found).view(complex).reshape(len(found), 3, POINTS, plan.order + 2, -1)
    terms = np.zeros((2, len(middle), *base.shape[1:]), dtype=complex)
    for k in range(len(middle)):
        up, *down = (each[0] - base[0] for each, end in zip(moved, ends, strict=True) if end[0] == k)
        terms[:, k] = ((up - down[0]) / 2, (up + down[0]) / 2) if down else (up, 0 * up)
    by_effect = _by_effect(plan, sizes[0], hertz, base[1], base[2], (wider[0] - base[0]) / PRINTED_MM)
    return Admittances(plan, board, hertz, np.concatenate([base[:1], *terms]), by_effect)


def measure(chip: Chip, board: Board, hertz: Floats, plates: list[shapely.Polygon]) -> list[float]:
    solved = solve_mounted(chip, board, float(hertz[-1]), TABLE_MESH, plates)
    return list(_with_slopes(solved, hertz).view(float).ravel().tolist())


def _with_slopes(solved: Soldered, hertz: Floats) -> Complexes:
    """Y, and its change for a unit share more of the permittivity and of every height."""
    y, *others = (
        y_from_s(solved.s(hertz, **each)) for each in ({}, {"permittivity": 1 + NUDGE}, {"height": 1 + NUDGE})
    )
    return np.array([y, *((each - y) / NUDGE for each in others)])


def _by_effect(plan: Combline, sizes_mm: dict[str, float], hertz: Floats, *slopes: Complexes) -> Complexes:
    """The tape under the plates varies by itself, as the `PARTS` of a chip. Thinner counts as more."""
    by_permittivity, by_height, by_etch = slopes
    per_mm2 = 2 * np.pi * hertz / LIGHT_MM_PER_S * REFERENCE_OHM / FREE_SPACE_OHM / plan.tapes_mm[0]
    areas = np.diag([0, 0, *shapely.area(plan.plates(sizes_mm))])
    plates = 1j * plan.process.materials.permittivity * per_mm2[:, None, None] * areas
    own = {Effect.PERMITTIVITY: by_permittivity, Effect.HEIGHT: by_height + plates, Effect.ETCH: by_etch}
    return np.array([(own | {Effect.PARTS: plates}).get(effect, 0 * plates) for effect in Effect])
