"""Everything that a build found, and what follows from it."""

from dataclasses import dataclass
from functools import cached_property

from layoutgen.circuit.response import Response
from layoutgen.drc.finding import Finding
from layoutgen.geometry.layout import Layout
from layoutgen.inputs.antennas import Antennas
from layoutgen.inputs.spec import Spec
from layoutgen.metrics.decoupling import attach
from layoutgen.metrics.goals import Figures, Scorecard
from layoutgen.tuning.verdict import Evidence, Shortfall, Verdict


@dataclass(frozen=True, eq=False)
class Part:
    verdict: Verdict
    layout: Layout
    findings: tuple[Finding, ...]
    shortfall: Shortfall | None


@dataclass(frozen=True, eq=False)
class Outcome:
    """A filter has no `antennas`. `part` is None where the antennas meet the goals bare."""

    spec: Spec
    scorecard: Scorecard
    antennas: Antennas | None
    part: Part | None

    @property
    def network(self) -> Response | None:
        return self.part.verdict.network if self.part else None

    @property
    def evidence(self) -> Evidence | None:
        return self.part.verdict.evidence if self.part else None

    @cached_property
    def achieved(self) -> Figures:
        return self.scorecard.figures(self.network)

    @cached_property
    def bare(self) -> Figures:
        """Empty for a filter."""
        return self.scorecard.figures(None) if self.antennas else {}

    @property
    def met(self) -> bool:
        return not self.scorecard.missed(self.achieved)

    @cached_property
    def at_process_limits(self) -> dict[str, Figures]:
        limits = self.evidence.limits if self.evidence else {}
        return {name: self.scorecard.figures(response) for name, response in limits.items()}

    @cached_property
    def mesh_error(self) -> float | None:
        """The largest change in any S-parameter in the band between the last two meshes.

        The error falls severalfold from one mesh to the next, so this bounds what is left in the finer.
        """
        if self.evidence is None or self.network is None:
            return None
        hertz = self.scorecard.band.sweep()
        return float(abs(self.network.at(hertz) - self.evidence.coarser.at(hertz)).max())


def system_of(antennas: Response, network: Response | None) -> Response:
    """What the radios see, wherever both the network and the antennas are known."""
    if network is None:
        return antennas
    known = (network.hertz >= antennas.hertz[0]) & (network.hertz <= antennas.hertz[-1])
    hertz = network.hertz[known]
    return Response(hertz, attach(network.s[known], antennas.at(hertz)).s)
