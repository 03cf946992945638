"""Goals set against what was reached."""

from collections.abc import Sequence
from dataclasses import dataclass

from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import Goal
from layoutgen.metrics.decoupling import attach, bare


@dataclass(frozen=True)
class Score:
    goal: Goal
    achieved: float

    @property
    def met(self) -> bool:
        """Never for NaN."""
        return self.achieved >= self.goal.wanted


def figure(goal: Goal, antennas: Response, network: Response | None) -> float:
    """The goal's figure over its band, for the antennas behind `network`, or bare."""
    hertz = goal.band.sweep()
    load = antennas.at(hertz)
    return (bare(load) if network is None else attach(network.at(hertz), load)).figure(goal.name)


def score(goals: Sequence[Goal], antennas: Response, network: Response | None) -> tuple[Score, ...]:
    return tuple(Score(goal, figure(goal, antennas, network)) for goal in goals)


def figure_text(name: str, value: float, digits: int = 1) -> str:
    return f"{100 * value:.{digits}f} %" if name == "efficiency" else f"{value:.{digits}f} dB"


def title(name: str) -> str:
    return name.replace("_", " ")
