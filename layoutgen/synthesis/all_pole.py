"""The all-pole second-order shunt network, S–1–2–L, in closed form (L. Zhao, CUHK, 2014, section 2.2.1).

A line at each antenna makes their mutual admittance imaginary, the resonators cancel it, and a stub matches each radio.
"""

import numpy as np

from layoutgen.arrays import Complexes
from layoutgen.circuit.matrix import CouplingMatrix, from_couplings
from layoutgen.synthesis.shunt import (
    FRACTIONAL_BANDWIDTH,
    Circuit,
    circuits_behind,
    nulling_lines,
)


def synthesise(antennas: Complexes, centre_hz: float, largest_coupling: float) -> list[Circuit]:
    """A circuit for each choice of lines, and so for both signs of coupling. `antennas` is S at the centre.

    Each decouples and matches the antennas exactly there.
    """
    return circuits_behind(antennas, nulling_lines(antennas), cancelling_matrix, largest_coupling, centre_hz)


def cancelling_matrix(y: Complexes, pole: float, centre_hz: float) -> CouplingMatrix:
    """The matrix with poles at ±`pole` that cancels Im Y21, and Im Y11 and Im Y22 too where their signs differ."""
    gamma = -(pole**2) * y[1, 0].imag
    c = d = 1.0
    if y[0, 0].imag * y[1, 1].imag < 0:
        difference, product = -2 * pole**2 * y[0, 0].imag / abs(gamma), -y[0, 0].imag / y[1, 1].imag
        c = (np.sqrt(difference**2 + 4 * product) - difference) / 2
        d = c + difference
    return in_line_matrix(gamma, pole, c, d, centre_hz)


def in_line_matrix(gamma: float, pole: float, c: float, d: float, centre_hz: float) -> CouplingMatrix:
    """The thesis's equation (2.23), with m12 negated to agree with its (2.22) and with `CouplingMatrix`."""
    source = np.sqrt(abs(gamma) * (c + d) / (2 * pole))
    detuning = pole * (c - d) / (c + d)
    couplings = {
        "S-1": source,
        "2-L": source / np.sqrt(c * d),
        "1-2": -np.sign(gamma) * 2 * pole * np.sqrt(c * d) / (c + d),
        "1-1": detuning,
        "2-2": -detuning,
    }
    return from_couplings(("S", "L"), 2, couplings, centre_hz, FRACTIONAL_BANDWIDTH)
