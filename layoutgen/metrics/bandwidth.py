"""How much bandwidth a network has, and how much the antennas themselves allow."""

import numpy as np

from layoutgen.arrays import Floats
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


def span_hz(hertz: Floats, margins: Floats, centre_hz: float) -> float:
    """The width of the unbroken stretch about the centre where no margin is negative, up to the sweep's ends."""
    if np.interp(centre_hz, hertz, margins) < 0:
        return 0.0
    k = np.flatnonzero(np.diff(margins >= 0))
    edges = np.r_[hertz[0], hertz[k] + np.diff(hertz)[k] * margins[k] / (margins[k] - margins[k + 1]), hertz[-1]]
    above = int(np.clip(np.searchsorted(edges, centre_hz), 1, len(edges) - 1))
    return float(edges[above] - edges[above - 1])


def single_tuned_bandwidth(q: float, return_loss_db: float) -> float:
    """The widest fractional band over which one resonance of this Q can be matched that well."""
    reflection = 10 ** (-return_loss_db / 20)
    return float(2 * reflection / (1 - reflection**2) / q)
