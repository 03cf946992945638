"""The coexistence budget: how much of one radio's leakage reaches the other's receiver."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from layoutgen.circuit.response import Response
from layoutgen.inputs.cascade import Radio
from layoutgen.inputs.goals import Band
from layoutgen.metrics.decoupling import loss_db
from layoutgen.metrics.goals import FILTER_POINTS


@dataclass(frozen=True)
class Leak:
    """At the worst frequency of the receiver's band. `clear` is the share of that band in which the margin holds.

    A filter and what follows it both reflect there, so the cable between them can resonate: `worst_cable_dbm` is the
    most that any length of it lets through.
    """

    transmitter: int
    receiver: int
    frequency_hz: float
    power_dbm: float
    leakage_ratio_db: float
    filter_db: float
    isolation_db: float
    leak_dbm: float
    sensitivity_dbm: float
    margin_db: float
    clear: float
    worst_cable_dbm: float


def budget(
    radios: Sequence[Radio], bands: Sequence[Band], system: Response, filters: Mapping[int, Response]
) -> list[Leak]:
    """For each direction whose powers are known. `system` is what the radios see, and `filters` are by radio number."""
    leaks = []
    for sender, victim in ((0, 1), (1, 0)):
        power, ratio, least = radios[sender].power_dbm, radios[sender].leakage_db, radios[victim].sensitivity_dbm
        if power is None or ratio is None or least is None:
            continue
        hertz = bands[victim].sweep(FILTER_POINTS)
        s = system.at(hertz)
        own = filters[sender + 1].at(hertz) if sender + 1 in filters else np.tile([[0, 1], [1, 0]], (len(hertz), 1, 1))
        rejection, isolation = radios[sender].filter_db + loss_db(own[:, 1, 0]), loss_db(s[:, victim, sender])
        levels = power - ratio - rejection - isolation
        ringing = levels + loss_db(1 - np.abs(own[:, 1, 1] * s[:, sender, sender]))
        k = int(np.argmax(levels))
        terms = hertz[k], power, ratio, rejection[k], isolation[k], levels[k], least, least - levels[k]
        leaks.append(Leak(sender + 1, victim + 1, *map(float, (*terms, np.mean(levels <= least), ringing.max()))))
    return leaks
