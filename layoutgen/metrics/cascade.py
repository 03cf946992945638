"""The figures of a cascaded network, whose radios each have a band of their own."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.algebra import incident_on_load
from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import key_suffix
from layoutgen.metrics.decoupling import loss_db, system_at
from layoutgen.metrics.goals import FILTER_POINTS, Column, Scorecard, title


@dataclass(frozen=True, eq=False)
class CascadeScorecard(Scorecard):
    """Isolation counts in both bands, and all else in its radio's own.

    Through loss compares the wave that reaches a radio's own antenna, or its feed, with the one that the radio offers.
    """

    points: ClassVar[int] = FILTER_POINTS

    @property
    def where(self) -> str:
        return str(self.band)

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        goals = {(goal.name, goal.band): goal for goal in self.goals}
        return tuple(
            Column(
                f"{name}_{k}{key_suffix(name)}",
                f"{title(name)} {band}",
                name,
                band,
                goals.get((name, band)),
            )
            for name in ("isolation", "return_loss", "through_loss", "efficiency")
            for k, band in enumerate(self.bands, 1)
        )

    def _with(self, column: Column, network: Complexes | None, antennas: Response, hertz: Floats) -> Floats:
        radio = self.bands.index(column.band)
        if column.name == "through_loss":
            if network is None:
                return np.zeros(len(hertz))
            return loss_db(incident_on_load(network, antennas.at(hertz))[..., radio, radio])
        system = system_at(antennas, hertz, network)
        if column.name == "efficiency":
            return system.accepted[..., radio]
        return loss_db(system.couplings[..., 0] if column.name == "isolation" else system.reflections[..., radio])
