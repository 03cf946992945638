"""The Monte Carlo: many drawn parts, each judged as a build is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import scipy

from layoutgen.arrays import Flags, Floats
from layoutgen.inputs.goals import Goal
from layoutgen.metrics.goals import Column, Scorecard
from layoutgen.tuning.spread.model import Variation

Distribution = Literal["normal", "uniform"]
SIGMAS = 3  # of a normal error, to its limit
CONFIDENCE = 0.95
POINTS = {2: 41, 4: 21, 6: 15}  # in each goal's band, by the count of ports
FEWEST_POINTS = 7
ENTRIES = 300_000  # of S in one batch
PLOTTED = 2000  # draws
PERCENTILES = (5, 50, 95)


@dataclass(frozen=True, eq=False)
class Spread:
    """One goal's figure: of the nominal part, of every draw, and its percentiles at each frequency.

    `at_limits` is that figure with each error alone at its lower limit and its upper.
    """

    column: Column
    goal: Goal
    nominal: float
    figures: Floats
    at_limits: Floats
    hertz: Floats
    percentiles: Floats

    @property
    def passes(self) -> Flags:
        return np.asarray(np.vectorize(self.goal.met_by, otypes=[bool])(self.figures))


@dataclass(frozen=True, eq=False)
class Sample:
    names: tuple[str, ...]
    errors: Floats
    spreads: list[Spread]

    @property
    def passes(self) -> Flags:
        return np.asarray(np.all([each.passes for each in self.spreads], axis=0))

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's, for the sampling alone."""
        test = scipy.stats.binomtest(int(self.passes.sum()), len(self.errors))
        low, high = test.proportion_ci(CONFIDENCE, "wilson")
        return float(low), float(high)

    @property
    def tightest(self) -> Spread:
        """The goal that the most parts miss, or else the one whose margin is the fewest deviations."""
        return min(
            self.spreads, key=lambda e: (e.passes.mean(), e.goal.margin(e.figures.mean()) / (e.figures.std() + 1e-12))
        )

    @cached_property
    def shares(self) -> Floats:
        """Each error's share of the variance of the tightest figure, by a fit that may bend at the nominal."""
        halves = np.maximum(np.stack([self.errors, -self.errors], axis=-1), 0)
        terms = np.column_stack([halves.reshape(len(halves), -1), np.ones(len(halves))])
        slopes = np.linalg.lstsq(terms, self.tightest.figures)[0][:-1].reshape(-1, 2)
        variances = np.sum(halves * slopes, axis=-1).var(axis=0)
        return np.asarray(variances / max(variances.sum(), 1e-30))


def draw(count: int, errors: int, distribution: Distribution, seed: int) -> Floats:
    """Independent errors, as shares of their limits."""
    random = np.random.default_rng(seed)
    return (
        random.uniform(-1, 1, (count, errors))
        if distribution == "uniform"
        else random.normal(0, 1 / SIGMAS, (count, errors))
    )


def sample(variation: Variation, card: Scorecard, errors: Floats) -> Sample:
    count, ports, spreads = len(variation.names), variation.sweeps[0].nominal.ports, {}
    known = np.vstack([np.zeros(count), np.kron(np.eye(count), [[-1], [1]])])
    every = np.vstack([known, errors])
    for band in dict.fromkeys(goal.band for goal in card.goals):
        hertz = band.sweep(POINTS.get(ports, FEWEST_POINTS))
        columns = {each: each.goal for each in card.columns if each.goal and each.band == band}
        figures: dict[Column, list[Floats]] = {each: [] for each in columns}
        curves: dict[Column, list[Floats]] = {each: [] for each in columns}
        size = max(ENTRIES // (len(hertz) * ports**2), 1)
        for start in range(0, len(every), size):
            s = variation(every[start : start + size], hertz)
            for column in columns:
                levels = card.levels(column, hertz, s)
                figures[column].append(column.worst(levels))
                curves[column] += [column.worst(levels[..., None])] * (start < PLOTTED)
        for column, goal in columns.items():
            (nominal,), limits, drawn = np.split(np.concatenate(figures[column]), [1, len(known)])
            percentiles = np.percentile(np.concatenate(curves[column])[len(known) :], PERCENTILES, axis=0)
            spreads[column] = Spread(column, goal, float(nominal), drawn, limits.reshape(-1, 2), hertz, percentiles)
    return Sample(variation.names, errors, [spreads[each] for each in card.columns if each.goal])
