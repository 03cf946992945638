"""Two solvers' responses of one board: how far they differ, and what that would do to the board as made."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import Band, Goal, unit_of
from layoutgen.metrics.goals import Scorecard

TOLERANCE_DB = 1.0
MOST_FORGIVEN = 0.01  # of a filter's offset; openEMS's grid alone lowers a resonator by about half of this
MOST_OFFSET, OFFSET_STEP = 0.05, 1e-4
SWEEP_STEP = 5e-4  # as a share of the frequency


@dataclass(frozen=True, eq=False)
class Agreement:
    """`second` is another solver's response of the model that the build solved as `sheet`, and `made` the real board's.

    Where the build has one response only, it is both `sheet` and `made`, and the goals then rest on `second` alone.
    """

    card: Scorecard
    made: Response
    sheet: Response
    second: Response

    @cached_property
    def offset(self) -> float:
        """The share by which the second solver's response lies higher in frequency than the build's."""
        return offset_of(self.second, self.sheet, self._over(self.card.bands))

    @property
    def forgiven(self) -> float:
        """The part of the offset that does not count against the goals."""
        return 0.0 if self.card.antennas else float(np.clip(self.offset, -MOST_FORGIVEN, MOST_FORGIVEN))

    def largest_difference(self, offset: float = 0.0) -> float:
        """In complex S over the goals' bands, once the second solver's response is moved down by the offset."""
        return float(np.abs(self._difference(self._over(tuple(each.band for each in self.card.goals)), offset)).max())

    @cached_property
    def corrected(self) -> Response:
        """The board as made, plus the difference between the solvers.

        A filter's difference is as sharp as its response, and thick copper shifts that. So it is shifted alike.
        """
        lag = 0.0 if self.card.antennas else offset_of(self.sheet, self.made, self._over(self.card.bands))
        hertz = np.unique(self.made.hertz.clip(*self.second.hertz[[0, -1]]))
        shifted = (hertz * (1 + lag)).clip(*self.sheet.hertz[[0, -1]])
        return Response(hertz, self.made.at(hertz) + self._difference(shifted, self.forgiven))

    def _difference(self, hertz: Floats, offset: float) -> Complexes:
        return _held(self.second, hertz * (1 + offset)) - self.sheet.at(hertz)

    def _over(self, bands: tuple[Band, ...]) -> Floats:
        return np.concatenate([band.sweep(self.card.points) for band in bands])


def sweep_about(span: Band) -> Floats:
    """Wide enough to show the span at any offset."""
    low, high = span.low_hz * (1 - 2 * MOST_OFFSET), span.high_hz * (1 + 2 * MOST_OFFSET)
    return np.geomspace(low, high, int(np.log(high / low) / SWEEP_STEP)).round()


def offset_of(moved: Response, reference: Response, hertz: Floats) -> float:
    """The share by which `moved` lies higher in frequency than `reference`, by least squares in S over `hertz`."""
    steps = round(MOST_OFFSET / OFFSET_STEP)
    offsets = np.arange(-steps, steps + 1) * OFFSET_STEP
    misses = np.abs(_held(moved, np.outer(1 + offsets, hertz)) - reference.at(hertz)) ** 2
    return float(offsets[misses.sum(axis=(1, 2, 3)).argmin()].round(6))


def holds(goal: Goal, achieved: float) -> bool:
    """Within the tolerance. Efficiency is a share of power; a response's error and a delay count as amplitudes."""
    if unit_of(goal.name)[1] == "dB":
        return goal.margin(achieved) >= -TOLERANCE_DB
    return goal.met_by(achieved * 10 ** (TOLERANCE_DB / (10 if goal.name == "efficiency" else -20)))


def _held(response: Response, hertz: Floats) -> Complexes:
    return response.at(hertz.clip(*response.hertz[[0, -1]]))
