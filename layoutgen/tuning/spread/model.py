"""A part's response as a function of its process's errors, each counted as a share of its limit."""

from dataclasses import dataclass

import numpy as np
import scipy

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.response import Response


@dataclass(frozen=True, eq=False)
class Sweep:
    """Most of what an error does to a resonant part is to stretch its response along the frequencies, which no
    straight line in S can follow. So each has a `stretch`, the logarithm of that factor at its limit, and what is
    left of its change there: `rises` at its upper limit and `falls` at its lower, shaped (frequency, error, ...).
    """

    nominal: Response
    stretches: Floats
    hertz: Floats
    rises: Complexes
    falls: Complexes

    def __call__(self, errors: Floats, hertz: Floats) -> Complexes:
        """S for draws that lie one to a row."""
        stretched = np.exp(errors @ self.stretches)[:, None] * hertz
        s = _spline(self.nominal.hertz, self.nominal.s, stretched)
        changes = np.concatenate([self.rises, self.falls], axis=1)
        amounts = np.maximum(np.hstack([errors, -errors]), 0)
        for k, amount in enumerate(amounts.T):
            drawn = amount > 0
            s[drawn] += amount[drawn, None, None, None] * _spline(self.hertz, changes[:, k], stretched[drawn])
        return s


@dataclass(frozen=True, eq=False)
class Variation:
    """`names` are the errors', like "permittivity ±1.5 %". Each goal's band lies within one of the sweeps."""

    names: tuple[str, ...]
    sweeps: tuple[Sweep, ...]

    def __call__(self, errors: Floats, hertz: Floats) -> Complexes:
        return next(sweep for sweep in self.sweeps if sweep.nominal.covers(hertz))(errors, hertz)


def stretch_of(nominal: Response, hertz: Floats, changes: Complexes) -> tuple[Floats, Complexes]:
    """The stretch that best explains each change, and what is left. `changes` is shaped (frequency, change, ...)."""
    turning = hertz[:, None, None] * scipy.interpolate.CubicSpline(nominal.hertz, nominal.s)(hertz, 1)
    stretches = np.einsum("fij,fkij->k", turning.conj(), changes).real / np.sum(np.abs(turning) ** 2)
    return stretches, changes - stretches[:, None, None] * turning[:, None]


def _spline(hertz: Floats, values: Complexes, at: Floats) -> Complexes:
    """Held at its ends, beyond which only a rare draw reaches."""
    return np.asarray(scipy.interpolate.CubicSpline(hertz, values)(at.clip(hertz[0], hertz[-1])))
