"""Generalised Chebyshev filters with prescribed zeros, after Cameron (IEEE Trans. MTT, 1999 and 2003).

Everything is a function of the low-pass frequency Ω, so a zero at s = +j1.3 is written 1.3, and a pair either side
of the imaginary s axis is a conjugate pair.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebfromroots

from layoutgen.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Prototype:
    """S11 = F/(ε_r·E) and S21 = P/(ε·E), up to phase, for monic polynomials with these roots in Ω."""

    reflection_zeros: Floats
    transmission_zeros: Complexes
    poles: Complexes
    epsilon: float
    epsilon_r: float

    def transversal(self) -> Floats:
        """The values of the coupling matrix over S, L and the resonators, each of which couples to the ports alone.

        Such a filter is symmetric, so it splits into an even and an odd one-port. Each is an all-pass of its own
        share of the poles, and resonates where that all-pass's phase says.
        """
        ratio = self.epsilon_r / self.epsilon
        even = np.array(
            [(_at(self.reflection_zeros, p) / _at(self.transmission_zeros, p)).imag > 0 for p in self.poles]
        )
        direct = (1 - np.sqrt(1 + ratio**2)) / ratio if len(self.transmission_zeros) == len(self.poles) else 0.0
        feeds, tunings = [], []
        for sign, poles in ((1, self.poles[even]), (-1, self.poles[~even])):
            turn = np.exp(1j * np.arctan(sign * direct))
            resonances = _real_roots(Chebyshev((turn * chebfromroots(poles)).real)) if len(poles) else np.zeros(0)
            for omega in resonances:
                feeds.append(np.array([1, sign]) / np.sqrt(2 * np.sum((1 / (omega - poles)).imag)))
                tunings.append(-omega)
        ports = np.array([[0, direct], [direct, 0]])
        return np.block([[ports, np.transpose(feeds)], [np.array(feeds), np.diag(tunings)]])


def prototype(order: int, return_loss_db: float, zeros: Sequence[complex] = ()) -> Prototype:
    """Equal ripple from Ω = −1 to 1. No zero may lie in there, complex ones come in pairs, and `order` is the most."""
    # Polynomials are kept as Chebyshev series, whose roots in and near the band are well conditioned.
    omega, u, v = Chebyshev([0, 1]), Chebyshev([1 + 0j]), Chebyshev([0j])
    for inverse in [1 / complex(zero) for zero in zeros] + [0j] * (order - len(zeros)):
        root = np.sqrt(1 - inverse**2)
        u, v = u * (omega - inverse) + root * (omega**2 - 1) * v, v * (omega - inverse) + root * u
    reflections, finite = _real_roots(Chebyshev(u.coef.real)), np.array(zeros, dtype=complex)
    ratio = abs(_at(finite, 1) / _at(reflections, 1)) / np.sqrt(10 ** (return_loss_db / 10) - 1)
    # With as many zeros as poles, S21 stays finite at infinity and S11 must make room for it.
    epsilon_r = np.sqrt(1 + ratio**-2) if len(zeros) == order else 1.0
    alternating = Chebyshev(chebfromroots(reflections)) - 1j * Chebyshev(chebfromroots(finite).real) / ratio
    roots = alternating.roots()
    poles = np.sort_complex(roots.real + 1j * np.abs(roots.imag))
    return Prototype(reflections, finite, poles, float(ratio * epsilon_r), float(epsilon_r))


def _at(roots: Floats | Complexes, omega: complex) -> complex:
    return complex(np.prod(omega - roots))


def _real_roots(series: Chebyshev) -> Floats:
    return np.sort(np.asarray(series.roots()).real)
