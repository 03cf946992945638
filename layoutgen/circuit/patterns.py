"""The far fields of an array's ports at one frequency."""

from dataclasses import dataclass, replace

import numpy as np

from layoutgen.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Patterns:
    """`fields` is shaped (port, theta, phi, 2), with the theta component first. The angles are in degrees.

    Each is for a unit wave into its port and 50 ohm on the others, and its squared size is the realised gain.
    """

    hertz: float
    theta: Floats
    phi: Floats
    fields: Complexes

    @property
    def gains(self) -> Floats:
        return np.asarray(np.sum(np.abs(self.fields) ** 2, axis=-1))

    @property
    def shares(self) -> Floats:
        """The share of the sphere that each point of the grid stands for."""
        edges = np.radians(np.r_[self.theta[0], (self.theta[1:] + self.theta[:-1]) / 2, self.theta[-1]])
        steps = np.diff(self.phi, append=self.phi[0] + 360)
        return np.outer(-np.diff(np.cos(edges)) / 2, (steps + np.roll(steps, 1)) / 720)

    @property
    def radiated(self) -> Complexes:
        """Waves a into the ports radiate the power aᴴ·radiated·a."""
        return overlap(self.fields, self.shares[..., None])

    def driven_by(self, incident: Complexes) -> "Patterns":
        """Those of a network's radios. Each column of `incident` holds the waves that one sends into the ports."""
        return replace(self, fields=np.tensordot(incident.T, self.fields, axes=1))


def overlap(fields: Complexes, weights: Floats) -> Complexes:
    """Σ weight·conj(one port's field)·another's, for each two ports."""
    flat = fields.reshape(len(fields), -1)
    return np.asarray((flat.conj() * np.broadcast_to(weights, fields.shape[1:]).ravel()) @ flat.T)
