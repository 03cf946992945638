"""A build and its measurements, to the fit that explains them, or the reason why none does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from layoutgen.circuit.response import Response
from layoutgen.errors import InputError
from layoutgen.importing.host import in_place
from layoutgen.inputs.goals import Band, widened
from layoutgen.inputs.report import Built, GoalsReport, read_built
from layoutgen.inputs.s_parameters import Source
from layoutgen.inputs.spec import CavitySpec, LumpedSpec, ModuleSpec
from layoutgen.inputs.text import joined
from layoutgen.model.cell import Candidate
from layoutgen.pipeline.proposal import Proposal
from layoutgen.progress import Progress
from layoutgen.revision import models
from layoutgen.revision.fit import Fitted, first_fit
from layoutgen.revision.measurement import Measurement, read_measurement
from layoutgen.tuning.tolerances.stored import STORED, read_varied

MOST_MISFIT = 0.045  # RMS in S. Connectors and a second solver leave about half of this.
CLOSE, HOPELESS = 0.015, 0.2
MOST_SOLVES, MOST_SOLVED_PORTS = 2, 12
BEYOND_BAND = 0.07  # a laminate 15 % off moves a response by this much
FIXTURE_PS = 15.0


@dataclass(frozen=True, eq=False)
class Made:
    """A stored build, of which a part was made."""

    proposal: Proposal
    report: GoalsReport

    @property
    def spec(self) -> Any:
        return self.proposal.request.spec

    @property
    def design(self) -> Candidate[Any]:
        return self.proposal.candidates[0]

    @cached_property
    def network(self) -> Response:
        return self.report.responses("network")[0]

    @cached_property
    def built(self) -> Built:
        """Of a filter or a milled part."""
        return read_built(self.report.folder)

    @cached_property
    def ports(self) -> list[str]:
        return [each["name"] for each in self.report.all_keys()["ports"]]

    @cached_property
    def spans(self) -> list[Band]:
        """Where it is fitted. A chip's sensitivities are known in its bands alone."""
        bands, known = self.spec.bands, Band(*self.network.hertz[[0, -1]])
        if isinstance(self.spec, ModuleSpec):
            return list(bands)
        if isinstance(self.spec, CavitySpec):
            window = self.proposal.objective.sweeps()[0]
            wanted = Band.spanning(bands).sweep(2, Band.spanning(bands).fraction)
            return [Band(max(wanted[0], window[0]), min(wanted[1], window[-1]))]
        return [
            each.overlap(known) or each
            for each in widened(bands, BEYOND_BAND + bands[0].fraction / 4 * bool(self.spec.band_pass))
        ]

    def measurements(self, sources: Sequence[Source], attached: bool) -> list[Measurement]:
        antennas = self.proposal.states[0].response if self.proposal.states else None
        connectors = getattr(self.spec, "connectors", "") == "sma"
        found = [
            read_measurement(each, len(self.ports), antennas, attached, connectors, self.spans, self.spec.bands)
            for each in sources
        ]
        loaded = max(0 if each.antennas is None else each.antennas.shape[-1] for each in found)
        reached = {port for each in found for port in each.ports}
        if lacking := [name for k, name in enumerate(self.ports[: len(self.ports) - loaded]) if k not in reached]:
            raise InputError(
                f"{joined([each.name for each in found])}: no sweep reaches {joined(lacking[:6])}; add sweeps until "
                "every port is in one, or add --with-antennas if those were attached"
            )
        return [self._in_phase(each) for each in found]

    def _in_phase(self, one: Measurement) -> Measurement:
        """A milled filter's taps may turn the phase by any constant angle, which says nothing of its tuning."""
        if not (isinstance(self.spec, CavitySpec) and self.spec.band_pass and self._is_whole(one)):
            return one
        theirs, own = (models.matrix_of(each, self.built) for each in (one.response, self.network))
        angles = theirs.phases - own.phases - 2 * np.pi * self.built.matrix.centre_hz * (theirs.delays_s - own.delays_s)
        return replace(one, response=replace(one.response, s=one.response.s * np.exp(1j * (angles[:, None] + angles))))

    def _is_whole(self, one: Measurement) -> bool:
        return one.ports == tuple(range(len(self.ports))) and bool(one.known.all())

    def first_model(self, measurements: Sequence[Measurement], solved: bool) -> models.PartModel:
        spec, folder = self.spec, self.report.folder
        if isinstance(spec, CavitySpec):
            whole = (each.response for each in measurements if self._is_whole(each))
            return models.of_screws(self.built, self.network, next(whole, None))
        if isinstance(spec, LumpedSpec):
            return models.of_chip_parts(self.design, self.network, self.report.evidence)
        if isinstance(spec, ModuleSpec):
            if not (folder / STORED).exists():
                raise InputError(f"{folder}: a draft of a chip has no {STORED} to fit; build it without --draft")
            board = spec.process.spread
            limits = {"permittivity": board.permittivity, "height": board.height, "each copper": board.etch_mm}
            limits["the chip's permittivity"] = spec.chip_process.spread.permittivity
            return models.of_sensitivities(
                read_varied(folder / STORED, self.network, (), self.spans), self.spans, limits
            )
        return models.stretched(self.network) if solved else models.on_circuit(self.design, self.network)


def diagnose(made: Made, measurements: Sequence[Measurement], draft: bool, progress: Progress) -> Fitted:
    """A printed board is solved as designed, and again where the fit puts it. Raises if nothing fits."""
    is_solved = not draft and made.spec.technology == "microstrip" and len(made.ports) <= MOST_SOLVED_PORTS
    progress("Fitting the measurement")
    first = fitted = first_fit(made.first_model(measurements, is_solved), measurements, made.ports)
    if is_solved and fitted.misfit < HOPELESS:
        layout = in_place(made.spec.board.host, made.design.cell.shape(made.design.dimensions))
        solved = partial(models.solved_at, layout, made.spans, not made.proposal.states)
        designed = solved(0 * fitted.own)
        slide = models.slide_to(made.network, designed, made.spans) * (made.report.evidence == "full-wave")
        fitted = fitted.refined(models.slid(designed, slide))
        for _ in range(MOST_SOLVES):
            before, fitted = fitted.misfit, fitted.refined(models.slid(solved(fitted.own), slide))
            progress(f"Solved as fitted: it is within {fitted.misfit:.3f} of the measurement")
            if fitted.misfit < CLOSE or fitted.misfit > max(before, MOST_MISFIT):
                break
    names = joined([each.name for each in measurements])
    if fitted.misfit > MOST_MISFIT:
        raise InputError(f"{names}: {_cause(made, first, fitted.misfit)}. Nothing was revised")
    for each, error in zip(fitted.unknowns, fitted.errors, strict=True):
        if abs(error) > each.most:
            raise InputError(
                f"{names}: only a {each.name} that is {each.factor * error:+.3g} {each.unit} off would explain it, "
                "and no plausible process does that; check the laminate that was delivered, and the calibration. "
                "Nothing was revised"
            )
    return fitted


def _cause(made: Made, fitted: Fitted, misfit: float) -> str:
    measurements = list(fitted.measurements)
    for k, each in enumerate(measurements if len(made.ports) <= 8 else ()):
        swaps = each.swaps(len(made.ports))
        own = [Fitted(fitted.model, [other], made.ports, fitted.errors) for _, other in swaps]
        sizes = [
            np.abs(np.abs(one.seen(one.errors[None])[0]) - np.abs(one.measurements[0].response.s)).mean() for one in own
        ]
        for best in np.argsort(sizes)[:3]:
            order, other = swaps[best]
            again = first_fit(fitted.model, [*measurements[:k], other, *measurements[k + 1 :]], made.ports)
            if again.misfit < min(fitted.misfit / 2, 2 * MOST_MISFIT):
                return (
                    f"the ports are swapped: it fits as ports {order} of {joined(made.ports)}; "
                    f"give it as {each.name}:{order}{' with --with-antennas' * (each.antennas is not None)}"
                )
    if measurements[0].antennas is not None:
        loaded = first_fit(fitted.model, [replace(each, antennas=None) for each in measurements], made.ports)
        if loaded.misfit < min(fitted.misfit / 2, MOST_MISFIT):
            return "this was measured with loads in place of the antennas; say which ports it is of, as in a.s2p:1,2"
    if misfit > HOPELESS:
        return (
            f"this is not a measurement of the part in {made.report.folder}: at best the two differ by "
            f"{misfit:.2f} in S; check the file, its ports and the build"
        )
    return (
        f"no plausible process explains it: the best fit still differs by {misfit:.3f} in S, where {MOST_MISFIT} is "
        "allowed; check that it is of this revision, and look for a bad joint, "
        "a wrong part, metal near the board or a faulty calibration"
    )


def feed_offsets_ps(made: Made, fitted: Fitted) -> list[float]:
    """What each antenna's feed has beyond the spec's. A long delay that the radios' ports share is the bench's."""
    count = made.proposal.states[0].response.ports if made.proposal.states else 0
    radios, antennas = np.split(fitted.delays_ps, [len(made.ports) - count])
    reached = {port for each in fitted.measurements for port in each.ports}
    shared = np.median(radios) * (np.abs(radios).min() > FIXTURE_PS)
    own = antennas - [shared * (port in reached) for port in range(len(radios), len(made.ports))]
    return [round(float(ps), 1) + 0.0 for ps in own + np.array(made.spec.feed_offsets_ps or 0)]
