"""The second-order shunt network with a direct coupling between its ports (L. Zhao, CUHK, 2014, section 2.2.2).

The direct coupling gives Y21 two zeros, so the network can follow the antennas' slope as well as their value.
"""

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.matrix import CouplingMatrix, from_couplings, lowpass
from layoutgen.circuit.rotation import rotated
from layoutgen.synthesis.optimisers import descend_many
from layoutgen.synthesis.shunt import FRACTIONAL_BANDWIDTH, Circuit, behind_lines, with_stubs

MATCH_WEIGHT = 0.1  # stubs can take up what is left of Im Y11, and nothing can what is left of Y21
LOSS = 0.05  # that of printed resonators, which keeps a sharp pole out of the band
STARTS = 8


def transversal_matrix(
    couplings: tuple[float, float], poles: tuple[float, float], direct: float, centre_hz: float
) -> CouplingMatrix:
    """The even mode's port coupling and diagonal entry come first, then the odd mode's."""
    even, odd = couplings
    entries = {"S-1": even, "1-L": even, "S-2": -odd, "2-L": odd, "1-1": poles[0], "2-2": poles[1], "S-L": direct}
    return from_couplings(("S", "L"), 2, entries, centre_hz, FRACTIONAL_BANDWIDTH)


def synthesise(
    antennas: Complexes, hertz: Floats, lines: tuple[float, ...], largest_coupling: float, largest_direct: float
) -> Circuit:
    """The mirror-symmetric matrix that best cancels Y21 behind these lines.

    `antennas` is S at an odd count of frequencies, with the centre in the middle.
    """
    middle = len(hertz) // 2
    centre_hz, pole = float(hertz[middle]), largest_coupling / FRACTIONAL_BANDWIDTH
    y = behind_lines(antennas, np.outer(hertz / centre_hz, lines))
    s = 1j * lowpass(hertz, centre_hz, FRACTIONAL_BANDWIDTH) + LOSS
    low, high = np.array([(0.1, 2), (0.1, 2), (-pole, pole), (-pole, pole), (-largest_direct, largest_direct)]).T

    def residuals(points: Floats) -> Floats:
        even, odd, tuning, split, direct = (low + points * (high - low)).T[:, :, None]
        modes = even**2 / (s + 1j * (tuning + split)), odd**2 / (s + 1j * (tuning - split))
        mutual = y[:, 1, 0] + 1j * direct + modes[0] - modes[1]
        own = MATCH_WEIGHT * ((y[:, 0, 0] + y[:, 1, 1]) / 2 + modes[0] + modes[1]).imag
        return np.hstack([mutual.real, mutual.imag, own, (modes[0] + modes[1]).real])

    best = descend_many(residuals, np.random.default_rng(0).random((STARTS, 5)), [(8, 2), (12, 1)])[0][0]
    even, odd, tuning, split, direct = (low + best * (high - low)).tolist()
    # Half way between the two modes, the resonators are mirror images that each belong to one port.
    matrix = rotated(transversal_matrix((even, odd), (tuning + split, tuning - split), direct, centre_hz), 45)
    return with_stubs(lines, y[middle], matrix, centre_hz)
