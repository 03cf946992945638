"""Everything that a build found, and what follows from it."""

from dataclasses import dataclass
from functools import cached_property

from layoutgen.circuit.response import Response
from layoutgen.drc.finding import Finding
from layoutgen.geometry.layout import Layout
from layoutgen.inputs.antennas import Antennas
from layoutgen.inputs.goals import Goal
from layoutgen.inputs.spec import Spec
from layoutgen.metrics.decoupling import attach
from layoutgen.metrics.goals import Score, figure, score
from layoutgen.tuning.shortfall import Shortfall
from layoutgen.tuning.tolerance import at_limits
from layoutgen.tuning.verdict import Evidence, Verdict

FIGURES = ("isolation", "return_loss", "efficiency")


@dataclass(frozen=True, eq=False)
class Part:
    verdict: Verdict
    layout: Layout
    findings: tuple[Finding, ...]
    shortfall: Shortfall | None


@dataclass(frozen=True, eq=False)
class Outcome:
    """`part` is None where the antennas meet the goals bare."""

    spec: Spec
    antennas: Antennas
    part: Part | None

    @property
    def network(self) -> Response | None:
        return self.part.verdict.network if self.part else None

    @property
    def evidence(self) -> Evidence | None:
        return self.part.verdict.evidence if self.part else None

    @cached_property
    def scores(self) -> tuple[Score, ...]:
        return score(self.spec.goals, self.antennas.response, self.network)

    @property
    def met(self) -> bool:
        return all(each.met for each in self.scores)

    @cached_property
    def system(self) -> Response:
        """What the radios see, wherever both the network and the antennas are known."""
        antennas = self.antennas.response
        if self.network is None:
            return antennas
        known = (self.network.hertz >= antennas.hertz[0]) & (self.network.hertz <= antennas.hertz[-1])
        hertz = self.network.hertz[known]
        return Response(hertz, attach(self.network.s[known], antennas.at(hertz)).s)

    def figures(self, network: Response | None) -> dict[str, float]:
        """All three figures in the band, whether or not each has a goal."""
        band = self.spec.bands[0]
        return {name: figure(Goal(name, band, 0), self.antennas.response, network) for name in FIGURES}

    @cached_property
    def as_made(self) -> Response | None:
        """The verdict's response, plus what the copper's thickness changes on the coarser mesh."""
        if self.evidence is None or self.network is None:
            return None
        hertz = self.spec.bands[0].sweep(21)
        return Response(hertz, self.network.at(hertz) + self.evidence.thick.at(hertz) - self.evidence.coarser.at(hertz))

    @cached_property
    def at_process_limits(self) -> dict[str, dict[str, float]]:
        if self.evidence is None or self.as_made is None:
            return {}
        limits = at_limits(self.as_made, self.evidence.thick_sensitivity, self.spec.process.spread, self.spec.bands[0])
        return {name: self.figures(response) for name, response in limits.items()}

    @cached_property
    def mesh_error(self) -> float | None:
        """The largest change in any S-parameter in the band between the last two meshes.

        The error falls severalfold from one mesh to the next, so this bounds what is left in the finer.
        """
        if self.evidence is None or self.network is None:
            return None
        hertz = self.spec.bands[0].sweep()
        return float(abs(self.network.at(hertz) - self.evidence.coarser.at(hertz)).max())
