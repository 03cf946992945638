"""The figures by which networks for the same antennas are set side by side."""

from dataclasses import dataclass

from layoutgen.arrays import Floats
from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import Band, widened
from layoutgen.metrics.bandwidth import span_hz
from layoutgen.metrics.goals import Scorecard

BEYOND_BAND = 0.15


@dataclass(frozen=True)
class Standing:
    """In one band. A bandwidth is the unbroken span about its centre that meets the goal, and a level is its worst."""

    band_hz: tuple[float, float]
    isolation_db: float
    isolation_bandwidth_hz: float
    return_loss_db: float
    match_bandwidth_hz: float
    efficiency: float


@dataclass(frozen=True)
class Alternative:
    name: str
    chosen: bool
    bands: list[Standing]


def compared_sweeps(card: Scorecard) -> list[Floats]:
    """One for each band, as far as the antennas are known."""
    known = max(state.hertz[0] for state in card.states), min(state.hertz[-1] for state in card.states)
    return [Band(*each.sweep(2).clip(*known)).sweep(401) for each in widened(card.bands, BEYOND_BAND)]


def standings(card: Scorecard, network: Response) -> list[Standing]:
    """For a network that is known over `compared_sweeps`."""
    figures, found = card.figures(network), []
    for band, hertz in zip(card.bands, compared_sweeps(card), strict=True):
        own = [column for column in card.columns if column.band == band]
        isolation, return_loss, efficiency = (figures[column.key] for column in own)
        isolated, matched = (
            round(
                span_hz(hertz, card.levels(each, hertz, network.at(hertz)).min(axis=0) - goal.wanted, band.centre_hz),
                -3,
            )
            for each in own[:2]
            if (goal := each.goal)
        )
        found.append(Standing((band.low_hz, band.high_hz), isolation, isolated, return_loss, matched, efficiency))
    return found
