"""The Monte Carlo: many drawn parts, each judged as a build is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import scipy

from layoutgen.arrays import Flags, Floats
from layoutgen.circuit.variation import Variation
from layoutgen.inputs.goals import Goal
from layoutgen.metrics.goals import Column, Figures, Scorecard
from layoutgen.tuning.tolerances.model import ToleranceModel

Distribution = Literal["normal", "uniform"]
SIGMAS = 3  # of a normal error, to its limit
CONFIDENCE = 0.95
POINTS = {2: 41, 4: 21, 6: 15}  # in each goal's band, by the count of ports
FEWEST_POINTS = 7
ENTRIES = 300_000  # of S in one batch
PLOTTED = 2000  # draws
PERCENTILES = (5, 50, 95)


@dataclass(frozen=True, eq=False)
class Tolerances:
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
    """`unvaried` are the goals whose variation is not known. The sample is `sound` if the nominal part meets those."""

    names: tuple[str, ...]
    errors: Floats
    spreads: list[Tolerances]
    unvaried: list[Column]
    sound: bool

    @property
    def passes(self) -> Flags:
        return np.asarray(np.all([each.passes for each in self.spreads], axis=0) & self.sound)

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's, for the sampling alone."""
        test = scipy.stats.binomtest(int(self.passes.sum()), len(self.errors))
        low, high = test.proportion_ci(CONFIDENCE, "wilson")
        return float(low), float(high)

    @property
    def tightest(self) -> Tolerances:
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


def sample(
    varied: ToleranceModel, card: Scorecard, draws: int, distribution: Distribution = "normal", seed: int = 0
) -> Sample:
    made = np.array([not each.solver for each in varied.variations], dtype=bool)
    errors = draw(draws, int(made.sum()), distribution, seed)
    every = np.vstack([singly(errors.shape[1]), errors]) @ np.eye(len(made))[made]
    nominal, spreads = card.figures(varied.network), {}
    for column, hertz, figures, curves in _judged(varied, card, every, [each for each in card.columns if each.goal]):
        assert column.goal
        limits, drawn = np.split(figures, [len(every) - draws])
        percentiles = np.percentile(curves[len(limits) :], PERCENTILES, axis=0)
        spreads[column] = Tolerances(
            column, column.goal, nominal[column.key], drawn, limits.reshape(-1, 2), hertz, percentiles
        )
    names = tuple(each.name for each in varied.variations if not each.solver)
    others = [each for each in card.columns if each.goal and each not in spreads]
    sound = not any(column in others for column, _ in card.missed(nominal))
    return Sample(names, errors, [spreads[each] for each in card.columns if each in spreads], others, sound)


def passing(varied: ToleranceModel, card: Scorecard, errors: Floats) -> Flags:
    """Whether the part meets every goal with each row of errors. One whose variation is not known does not vary."""
    judged = {column: found for column, _, found, _ in _judged(varied, card, errors, card.columns)}
    nominal = card.figures(varied.network)
    margins = [
        np.vectorize(each.goal.margin)(judged.get(each, np.full(len(errors), nominal[each.key])))
        for each in card.columns
        if each.goal
    ]
    return np.asarray(np.min(margins, axis=0) >= 0)


def at_limits(varied: ToleranceModel, card: Scorecard) -> dict[Variation, tuple[Figures, Figures]]:
    """The figures with each variation alone at its lower limit and at its upper, wherever those are known."""
    errors = singly(len(varied.variations))
    found = {column.key: figures.tolist() for column, _, figures, _ in _judged(varied, card, errors, card.columns)}
    rows = [{each.key: found[each.key][k] for each in card.columns if each.key in found} for k in range(len(errors))]
    return dict(zip(varied.variations, zip(rows[::2], rows[1::2], strict=True), strict=True))


def singly(count: int) -> Floats:
    """Errors with each of so many variations alone at its lower limit, and then at its upper."""
    return np.asarray(np.kron(np.eye(count), [[-1], [1]]), dtype=float)


def _judged(
    varied: ToleranceModel, card: Scorecard, errors: Floats, columns: Sequence[Column]
) -> Iterator[tuple[Column, Floats, Floats, Floats]]:
    """Each column's frequencies, its figure for each row of errors, and its level at each frequency for the first rows.

    These are fewer frequencies than the final check has, so a figure is taken as a change from the nominal part's.
    """
    ports, nominal = varied.network.ports, card.figures(varied.network)
    every = np.vstack([np.zeros(errors.shape[1]), errors])
    for band in varied.models:
        hertz, own = band.sweep(POINTS.get(ports, FEWEST_POINTS)), [each for each in columns if each.band == band]
        figures: dict[Column, list[Floats]] = {each: [] for each in own}
        curves: dict[Column, list[Floats]] = {each: [] for each in own}
        size = max(ENTRIES // (len(hertz) * ports**2), 1)
        for start in range(0, len(every) * bool(own), size):
            s = varied(every[start : start + size], band, hertz)
            for column in own:
                levels = card.levels(column, hertz, s)
                figures[column].append(column.worst(levels))
                curves[column] += [column.worst(levels[..., None])] * (start < PLOTTED)
        for column in own:
            found = np.concatenate(figures[column])
            yield column, hertz, nominal[column.key] + found[1:] - found[0], np.concatenate(curves[column])[1:]
