"""The resonators' frequencies and couplings, read from a housing's modes. It works however far they are detuned."""

import numpy as np
import scipy.linalg

from layoutgen.arrays import Complexes, Floats
from layoutgen.em.settings import port_factor, wavenumber

NEAR = (0.45, 1.8)  # of the centre: the resonators' own modes lie here, and their overtones do not


def resonator_matrix(stiffness: Floats, mass: Floats, ports: Floats, gaps: Floats, centre_hz: float) -> Complexes:
    """The symmetric matrix, in hertz, whose eigenvalues are the poles with 50 ohm on every port and perfect walls.

    Each column of `gaps` senses the field over one post, and the matrix has
    the rotation that keeps each resonator there.
    """
    k, size = float(wavenumber(np.array(centre_hz))), len(mass)
    damping = port_factor(np.array(centre_hz)) * ports @ ports.T / k**2
    companion = np.block(
        [[np.zeros((size, size)), np.eye(size)], [np.linalg.solve(mass, np.hstack([stiffness / k**2, damping]))]]
    )
    poles, vectors = np.linalg.eig(companion)
    near = (poles.real > NEAR[0]) & (poles.real < NEAR[1])
    poles, x = poles[near], vectors[:size, near]
    seen = gaps.T @ x / np.sqrt(np.sum(x * (2 * poles * (mass @ x) - damping @ x), axis=0))
    shares = np.abs(seen) ** 2 / np.sum(np.abs(seen) ** 2, axis=1, keepdims=True)
    own = np.argsort(-shares.sum(axis=0))[: gaps.shape[1]]
    if len(own) < gaps.shape[1]:
        return np.full((gaps.shape[1],) * 2, np.nan + 0j)
    seen = seen[:, own] / np.sqrt(np.sum(seen[:, own] ** 2, axis=1, keepdims=True))
    rotation = np.linalg.solve(scipy.linalg.sqrtm(seen @ seen.T), seen)
    return np.asarray(centre_hz * rotation * poles[own] @ rotation.T)
