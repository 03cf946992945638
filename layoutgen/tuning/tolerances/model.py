"""A part's response as a function of its variations, each counted as a share of its limit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.algebra import behind
from layoutgen.circuit.response import Response
from layoutgen.circuit.variation import Effect, Variation, amounts, at_port
from layoutgen.inputs.goals import Band
from layoutgen.model.cell import Candidate, Cell

# S for errors that lie one draw to a row, at some frequencies. It has a column for each variation without a port.
Model = Callable[[Floats, Floats], Complexes]
Limits = Mapping[str, Response]  # in pairs, under the names that `Variation.at` gives


@dataclass(frozen=True, eq=False)
class ToleranceModel:
    """`network` is the nominal response. The `models` are for the bands in which its variation is known."""

    network: Response
    variations: tuple[Variation, ...]
    models: Mapping[Band, Model]

    @staticmethod
    def by_limits(
        network: Response, variations: Sequence[Variation], bands: Sequence[Band], limits: Limits
    ) -> "ToleranceModel":
        """Of the `variations`, it takes those at the ports."""
        ported = tuple(each for each in variations if each.port is not None)
        return ToleranceModel(network, ported, dict.fromkeys(bands, partial(_steady, network))).with_limits(limits)

    @staticmethod
    def by_circuit(
        network: Response,
        variations: Sequence[Variation],
        bands: Sequence[Band],
        design: Candidate[Cell],
        solved: bool = False,
    ) -> "ToleranceModel":
        """The solver's errors count only if the circuit has been made to agree with a `solved` network."""
        made = tuple(each for each in variations if solved or not each.solver)
        rows = amounts(each for each in made if each.port is None)

        def model(errors: Floats, hertz: Floats) -> Complexes:
            corners = np.repeat(errors @ rows, len(hertz), axis=0)
            s = design.cell.circuit(design.dimensions[None], np.tile(hertz, len(errors)), corners)[0]
            return np.reshape(s, (len(errors), len(hertz), *s.shape[1:]))

        return ToleranceModel(network, made, dict.fromkeys(bands, model))

    def with_limits(self, limits: Limits) -> "ToleranceModel":
        """With further variations, along which S follows the parabola through the nominal one and both limits.

        Most errors turn all of S, and a sum of such changes would leave that arc, as if the errors added loss or gain.
        So the common phase is taken out first, and has a parabola of its own.
        """
        added = tuple(Variation(name.replace("−", "±")) for name in limits if "−" in name)
        ends = [limits[each.at(sign)] for sign in (1, -1) for each in added]

        def widened(model: Model, errors: Floats, hertz: Floats) -> Complexes:
            earlier, own = np.split(errors, [errors.shape[1] - len(added)], axis=1)
            s, nominal = model(earlier, hertz), self.network.at(hertz)
            limits = np.reshape([end.at(hertz) for end in ends], (-1, *s.shape[1:]))
            turns = np.angle(np.sum(limits * nominal.conj(), axis=(-2, -1), keepdims=True))
            weights, changes = np.hstack([own**2 + own, own**2 - own]) / 2, limits * np.exp(-1j * turns) - nominal
            return np.asarray((s + np.tensordot(weights, changes, 1)) * np.exp(1j * np.tensordot(weights, turns, 1)))

        known = (band for band in self.models if all(end.covers(band.sweep(2)) for end in ends))
        models = {band: partial(widened, self.models[band]) for band in known}
        return replace(self, variations=self.variations + added, models=models)

    def __call__(self, errors: Floats, band: Band, hertz: Floats) -> Complexes:
        ports = np.array([-1 if each.port is None else each.port for each in self.variations], dtype=int)
        s = self.models[band](errors[:, ports < 0], hertz)
        if not errors[:, ports >= 0].any():
            return s
        at = ports[:, None] == np.arange(self.network.ports)
        corners = np.einsum("dv,vp,ve->dpe", errors, at, amounts(self.variations), optimize=True)
        return behind(s, at_port(corners[:, None], hertz[:, None]))[0]


def by_slopes(network: Response, solved: Response, hertz: Floats, slopes: Complexes, rows: Floats) -> Model:
    """`slopes` are those of `solved`, by each `Effect` at `hertz`, and `rows` has the amounts of each variation.

    Most of what an error does to a resonant part is to stretch its response along the frequencies, which no straight
    line in S can follow. So each is split into the stretch that best explains it, and what is left.
    """
    changes = np.tensordot(rows, slopes, axes=1)
    turning = hertz[:, None, None] * scipy.interpolate.CubicSpline(solved.hertz, solved.s)(hertz, 1)
    stretches = np.tensordot(changes, turning.conj(), axes=3).real / np.sum(np.abs(turning) ** 2)
    left = (changes - np.multiply.outer(stretches, turning)).swapaxes(0, 1)
    whole, rest = _spline(network.hertz, network.s), _spline(hertz, left)

    def model(errors: Floats, at: Floats) -> Complexes:
        stretched = np.exp(errors @ (stretches - rows[:, Effect.DRIFT]))[:, None] * at
        return np.asarray(whole(stretched) + np.einsum("dk,dfkij->dfij", errors, rest(stretched)))

    return model


def _steady(network: Response, errors: Floats, hertz: Floats) -> Complexes:
    return np.repeat(network.at(hertz)[None], len(errors), axis=0)


def _spline(hertz: Floats, values: Complexes) -> Callable[[Floats], Complexes]:
    """Held at its ends, beyond which only a rare draw reaches."""
    spline = scipy.interpolate.CubicSpline(hertz, values)
    return lambda at: np.asarray(spline(at.clip(hertz[0], hertz[-1])))
