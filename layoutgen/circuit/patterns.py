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

    def driven_by(self, incident: Complexes) -> "Patterns":
        """Those of a network's radios. Each column of `incident` holds the waves that one sends into the ports."""
        return replace(self, fields=np.tensordot(incident.T, self.fields, axes=1))
