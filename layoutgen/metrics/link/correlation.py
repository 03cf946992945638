"""How alike the radios' signals are, and how much a drive on all of them at once returns."""

import numpy as np
import scipy

from layoutgen.arrays import Complexes, Floats

PHASING_STEPS = 30


def correlations(covariance: Complexes) -> Floats:
    """abs(ρ) of each pair, on the last axis. Its square is the envelope correlation coefficient."""
    rows, columns = np.triu_indices(covariance.shape[-1], 1)
    powers = np.maximum(np.diagonal(covariance, axis1=-2, axis2=-1).real, 1e-12)
    return np.asarray(np.abs(covariance[..., rows, columns]) / np.sqrt(powers[..., rows] * powers[..., columns]))


def from_accepted(accepted: Complexes, efficiencies: Floats) -> tuple[Floats, Floats]:
    """abs(ρ) of each pair in uniform scattering, and how far either way the truth may lie. `accepted` is I − SᴴS.

    It is exact where the antennas' losses are uncorrelated, and S cannot tell whether they are.
    """
    first, second = efficiencies[np.array(np.triu_indices(len(efficiencies), 1))]
    return correlations(accepted) / np.sqrt(first * second), np.sqrt((1 / first - 1) * (1 / second - 1))


def of_amplitudes(of_powers: float) -> float:
    """The correlation of two Rayleigh signals' amplitudes, from that of their powers, which is abs(ρ)²."""
    return float(np.pi / (4 - np.pi) * (scipy.special.hyp2f1(-0.5, -0.5, 1, min(of_powers, 1)) - 1))


def worst_tarc(s: Complexes) -> Floats:
    """The total active reflection coefficient of equal drives, at the phases that are worst for each frequency."""
    returned = s.conj().swapaxes(-1, -2) @ s
    drive = np.linalg.eigh(returned)[1][..., -1:]
    for _ in range(PHASING_STEPS):
        drive = np.exp(1j * np.angle(returned @ drive))
    return np.asarray(np.linalg.norm(s @ drive, axis=(-2, -1)) / np.sqrt(s.shape[-1]))
