"""The figures by which networks for the same antennas are set side by side."""

from dataclasses import dataclass

from layoutgen.arrays import Floats
from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import Band, widened
from layoutgen.metrics.bandwidth import span_hz
from layoutgen.metrics.decoupling import attach, loss_db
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
    assert card.antennas
    known = card.antennas.hertz[[0, -1]]
    return [Band(*each.sweep(2).clip(*known)).sweep(401) for each in widened(card.bands, BEYOND_BAND)]


def standings(card: Scorecard, network: Response) -> list[Standing]:
    """For a network that is known over `compared_sweeps`."""
    assert card.antennas
    wanted, found = {goal.name: goal.wanted for goal in card.goals}, []
    for band, hertz in zip(card.bands, compared_sweeps(card), strict=True):
        wide, inside = (attach(network.at(each), card.antennas.at(each)) for each in (hertz, band.sweep()))
        isolated, matched = (
            round(span_hz(hertz, loss_db(s).min(axis=1) - wanted[name], band.centre_hz), -3)
            for name, s in (("isolation", wide.couplings), ("return_loss", wide.reflections))
        )
        isolation, return_loss, efficiency = map(inside.figure, ("isolation", "return_loss", "efficiency"))
        found.append(Standing((band.low_hz, band.high_hz), isolation, isolated, return_loss, matched, efficiency))
    return found
