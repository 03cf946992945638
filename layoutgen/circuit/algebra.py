"""Conversions and connections of networks. Matrices lie on the last two axes, normalised to 50 ohm."""

import numpy as np

from layoutgen.arrays import Complexes


def s_from_y(y: Complexes) -> Complexes:
    """S = (I − Y)(I + Y)⁻¹."""
    identity = np.eye(y.shape[-1])
    return np.asarray(np.linalg.solve(identity + y, identity - y))


def y_from_s(s: Complexes) -> Complexes:
    """The map from Y to S is its own inverse."""
    return s_from_y(s)


def incident_on_load(s: Complexes, load: Complexes) -> Complexes:
    """The waves that reach `load`, on the last ports, for a unit wave into each of the first."""
    free = s.shape[-1] - load.shape[-1]
    return np.asarray(np.linalg.solve(np.eye(load.shape[-1]) - s[..., free:, free:] @ load, s[..., free:, :free]))


def chain_from_s(s: Complexes) -> Complexes:
    """The ABCD matrix of a two-port."""
    a, b, c, d = s[..., 0, 0], s[..., 0, 1], s[..., 1, 0], s[..., 1, 1]
    rows = [
        [(1 + a) * (1 - d) + b * c, (1 + a) * (1 + d) - b * c],
        [(1 - a) * (1 - d) - b * c, (1 - a) * (1 + d) + b * c],
    ]
    chain: Complexes = np.moveaxis(np.array(rows) / (2 * c), (0, 1), (-2, -1))
    return chain
