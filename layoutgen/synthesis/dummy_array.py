"""Reactive loads on dummy antennas, and the radiators' matching (L. Zhao, CUHK, 2014, chapter 4).

Each antenna has a network of its own, so the whole is diagonal. One solve of the array then gives the slope of every
S-parameter with every length, and the cost of a step hardly grows with the count of lengths.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from layoutgen.arrays import Complexes, Flags, Floats
from layoutgen.circuit.algebra import s_from_y, y_from_s
from layoutgen.synthesis.matching import single_stub

SCANNED = 18  # equal loads, spread round the circle of reactances
LONGEST_STUB = np.radians(78)
POWERS = (4, 12, 48)  # of the norms that close in on the worst figure


def loaded_admittance(y: Complexes, dummies: Sequence[int], loads: Complexes) -> Complexes:
    """What the radiators see: Y_rr − Y_rd·(Y_dd + loads)⁻¹·Y_dr."""
    own, others = np.delete(np.arange(len(y)), dummies), np.array(dummies)
    across, among = y[np.ix_(own, others)], y[np.ix_(others, others)] + np.diag(loads)
    return np.asarray(y[np.ix_(own, own)] - across @ np.linalg.solve(among, across.T))


@dataclass(frozen=True, eq=False)
class Problem:
    """`antennas` is S at a few frequencies, of which the second is the centre. The goals are in dB.

    Its variables are lengths in radians at the centre: each dummy's stub, then each radiator's line, then its stub.
    `gamma` is a line's propagation for a radian at each frequency, and `ends` the reflection that ends each load.
    """

    antennas: Complexes
    dummies: tuple[int, ...]
    isolation_db: float
    return_loss_db: float
    gamma: Complexes | complex = 1j
    ends: Complexes | complex = 1

    @property
    def radiators(self) -> list[int]:
        return sorted(set(range(self.antennas.shape[-1])) - set(self.dummies))

    def split(self, x: Floats) -> list[Floats]:
        return np.split(x, [len(self.dummies), self.antennas.shape[-1]])

    def margin_db(self, x: Floats) -> float:
        return float(-20 / np.log(10) * self.cost(x, 1e6)[0])

    def cost(self, x: Floats, power: float) -> tuple[float, Floats]:
        """The logarithm of a norm of every figure over its goal, and its gradient."""
        (loads, lines, stubs), own, dummies = self.split(x), self.radiators, list(self.dummies)
        gamma = np.broadcast_to(self.gamma, len(self.antennas))[:, None]
        y, delay = np.tanh(gamma * stubs), np.exp(-gamma * lines)
        back, through = -y / (2 + y), 2 / (2 + y) * delay
        seen = np.empty(self.antennas.shape[:2], dtype=complex)
        seen[:, dummies], seen[:, own] = self.ends * np.exp(-2 * gamma * loads), back * delay**2
        # Every antenna's outgoing wave for a unit wave from each radio.
        loop = np.eye(self.antennas.shape[-1]) - self.antennas * seen[:, None, :]
        waves = np.linalg.solve(loop, self.antennas[:, :, own] * through[:, None, :])
        diagonal = np.eye(len(own))
        s = through[:, :, None] * waves[:, own] + back[:, :, None] * diagonal

        squared = s.real**2 + s.imag**2 + 1e-20
        ratios = squared * 10 ** (np.where(diagonal, self.return_loss_db, self.isolation_db) / 10)
        shares = (ratios / ratios.max()) ** (power / 2)
        cost = np.log(ratios.max()) / 2 + np.log(shares.sum()) / power
        # The cost changes by Re Σ pull·dS, and by reciprocity dS = wavesᵀ·d(seen)·waves.
        pull = shares / shares.sum() * s.conj() / squared
        by_seen, by_back = np.sum(waves @ pull * waves, axis=2), np.diagonal(pull, axis1=1, axis2=2)
        by_through = 2 * np.sum(pull * waves[:, own], axis=2)
        slopes = (
            -2 * gamma * (by_seen * seen)[:, dummies],
            -gamma * (2 * (by_seen * seen)[:, own] + by_through * through),
            -2 * gamma * (1 - y**2) / (2 + y) ** 2 * (by_back + by_through * delay + by_seen[:, own] * delay**2),
        )
        return float(cost), np.hstack(slopes).real.sum(axis=0)

    def matched(self, loads: Floats) -> Floats:
        """These loads, with the line and stub that would match each radiator at the centre if it were alone."""
        y = loaded_admittance(y_from_s(self.antennas[1]), self.dummies, 1j * np.tan(loads))
        reflections = np.diag(s_from_y(y))
        sections = [single_stub((1 - each) / (1 + each)) for each in reflections]
        lines, stubs = np.radians([(each.line_degrees, each.stub_degrees) for each in sections]).T
        return np.concatenate([loads, lines, np.minimum(stubs, LONGEST_STUB)])

    def descend(self, x: Floats, low: Floats, high: Floats, steps: int, powers: Sequence[float] = POWERS) -> Floats:
        for power in powers:
            bounds, options = np.column_stack([low, high]), {"maxiter": steps, "ftol": 1e-7}
            x = minimize(self.cost, x.clip(low, high), (power,), "L-BFGS-B", True, bounds=bounds, options=options).x
        return x


def ideal_loads(problem: Problem, starts: int, steps: int) -> list[Floats]:
    """Local optima, best first, for open stubs whose angle does not change with frequency. Such angles have no bounds.

    Half of the starts are the best equal loads, and the rest lie scattered about those.
    """
    flat, count = replace(problem, gamma=1j, ends=1), len(problem.dummies)
    equal = [flat.matched(np.full(count, angle)) for angle in (np.arange(SCANNED) + 0.5) * np.pi / SCANNED]
    chosen = sorted(equal, key=lambda x: flat.cost(x, POWERS[0])[0])[: (starts + 1) // 2]
    scatter = np.random.default_rng(0).normal(0, 0.6, (starts // 2, count))
    chosen += [flat.matched(x[:count] + each) for x, each in zip(chosen * 2, scatter, strict=False)]
    stubs = np.arange(len(chosen[0])) >= problem.antennas.shape[-1]
    low, high = np.where(stubs, 0, -np.inf), np.where(stubs, LONGEST_STUB, np.inf)
    found = [flat.descend(x, low, high, steps, POWERS[:2]) for x in chosen]
    return sorted(found, key=flat.margin_db, reverse=True)


def shorted_where_shorter(angles: Floats, least_open: float, least_shorted: float) -> tuple[Flags, Floats]:
    """Which loads to make as shorted stubs, and each stub's angle. A short is a quarter wave of open stub."""
    opened, shorted = (angles - least_open) % np.pi + least_open, (angles - np.pi / 2 - least_shorted) % np.pi
    chosen = shorted + least_shorted < opened
    return chosen, np.where(chosen, shorted + least_shorted, opened)
