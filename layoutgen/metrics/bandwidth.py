"""How much bandwidth the antennas themselves allow."""

import numpy as np

from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import Band


def sharpest_mode_q(antennas: Response, band: Band) -> float:
    """The largest Q among the array's radiating modes, from the slope of S (after Yaghjian and Best, 2005).

    For one port Q = f·|dΓ/df|/(1 − |Γ|²). For several, the slope is taken in the basis that would match them all.
    """
    hertz = band.sweep(3)
    low, middle, high = antennas.at(hertz)
    accepted, modes = np.linalg.eigh(np.eye(antennas.ports) - middle.conj().T @ middle)
    matched = modes / np.sqrt(np.maximum(accepted, 1e-6))
    slope = (high - low) / (hertz[2] - hertz[0]) * hertz[1]
    return float(np.linalg.norm(matched.T @ slope @ matched, 2))


def single_tuned_bandwidth(q: float, return_loss_db: float) -> float:
    """The widest fractional band over which one resonance of this Q can be matched that well."""
    reflection = 10 ** (-return_loss_db / 20)
    return float(2 * reflection / (1 - reflection**2) / q)
