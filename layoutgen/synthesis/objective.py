"""What every kind of network offers an optimiser: where to try a circuit, and how good the result is."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from layoutgen.arrays import Complexes, Flags, Floats
from layoutgen.circuit.algebra import behind
from layoutgen.circuit.feed import lost_in_feeds
from layoutgen.circuit.response import Response
from layoutgen.circuit.variation import Variation, at_port
from layoutgen.metrics.goals import Scorecard
from layoutgen.synthesis.optimisers import Merit
from layoutgen.synthesis.rounding import rounded_states


@dataclass(frozen=True, eq=False)
class Conditions:
    """Frequencies to try a circuit at, each at a corner, which is a row with an amount of each `Effect`.

    `varied` marks the corners of the made parts. The others are nominal, or hold the solver's error.
    """

    hertz: Floats
    corners: Floats
    varied: Flags
    antennas: Complexes = field(default_factory=lambda: np.zeros(0, complex))
    lost: Complexes | None = None  # in the antennas' feeds

    def split(self, count: int) -> list["Conditions"]:
        """Into the equal parts that belong to this many bands, without the antennas."""
        return list(map(Conditions, *(np.split(each, count) for each in (self.hertz, self.corners, self.varied))))

    @property
    def nominal(self) -> Flags:
        return np.asarray(~(self.varied | self.corners.any(axis=1)))


def conditions_in(sweeps: Sequence[Floats], corners: Floats, varied: Flags | bool, card: Scorecard) -> Conditions:
    """Each sweep at the same corners, once for each state of the antennas, which are seen through those corners."""
    states = rounded_states(card)
    repeated, antennas = zip(*((sweep, state.at(sweep)) for sweep in sweeps for state in states), strict=True)
    hertz, corners = np.concatenate(repeated), np.tile(corners, (len(repeated), 1))
    seen, waves = behind(np.concatenate(antennas), at_port(corners, hertz)[:, None])
    losses = [each for sweep in sweeps for state in card.states if (each := lost_in_feeds(state, sweep)) is not None]
    lost = waves.conj().swapaxes(1, 2) @ np.concatenate(losses).round(4) @ waves if losses else None
    return Conditions(hertz, corners, np.resize(varied, len(hertz)), seen, lost)


def softened(margins_db: Floats) -> Floats:
    """A corner that is missed by far counts only as a logarithm, so that it cannot outweigh the nominal part."""
    return np.asarray(4 * np.arcsinh(margins_db / 4))


class Objective(Protocol):
    @property
    def scorecard(self) -> Scorecard: ...

    @property
    def variations(self) -> tuple[Variation, ...]: ...

    def sweeps(self) -> list[Floats]:
        """Those of the response that is reported. One solve can cover each."""

    def dense_conditions(self) -> Conditions: ...

    def merit(self, network: Complexes, conditions: Conditions) -> Merit:
        """For each trial on `dense_conditions`. The first group of margins, in dB, is the one that "met" needs."""


class MatrixObjective(Objective, Protocol):
    """One that also says where a part is to be solved, and how well a solved one does."""

    def sweep(self) -> Floats:
        """The first of its `sweeps`, in which its matrix holds."""

    def slope_hertz(self) -> Floats: ...

    def margin_db(self, network: Response) -> float: ...
