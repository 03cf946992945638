"""The figures of a cascaded network, whose radios each have a band of their own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from layoutgen.circuit.algebra import incident_on_load
from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import SHARES
from layoutgen.metrics.decoupling import attach, bare, loss_db
from layoutgen.metrics.goals import FILTER_POINTS, Column, Scorecard, title


@dataclass(frozen=True, eq=False)
class CascadeScorecard(Scorecard):
    """Isolation counts in both bands, and all else in its radio's own.

    Through loss compares the wave that reaches a radio's own antenna with the one that the radio offers.
    """

    @property
    def where(self) -> str:
        return str(self.band)

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        goals = {(goal.name, goal.band): goal for goal in self.goals}
        return tuple(
            Column(
                f"{name}_{k}{'_db' * (name not in SHARES)}",
                f"{title(name)} {band}",
                name,
                band,
                goals.get((name, band)),
            )
            for name in ("isolation", "return_loss", "through_loss", "efficiency")
            for k, band in enumerate(self.bands, 1)
        )

    def _figure(self, column: Column, network: Response | None) -> float:
        assert self.antennas
        hertz, radio = column.band.sweep(FILTER_POINTS), self.bands.index(column.band)
        load = self.antennas.at(hertz)
        if column.name == "through_loss":
            reaching = incident_on_load(network.at(hertz), load)[:, radio, radio] if network else np.ones(1)
            return float(loss_db(reaching).max()) + 0.0
        system = attach(network.at(hertz), load) if network else bare(load)
        if column.name == "efficiency":
            return float(system.accepted[:, radio].mean())
        return float(loss_db(system.couplings if column.name == "isolation" else system.reflections[:, radio]).min())
