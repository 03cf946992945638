"""S-parameters against frequency."""

from dataclasses import dataclass

import numpy as np
import scipy  # its parts load on first use, which a command that needs none is spared

from layoutgen.arrays import Complexes, Floats

REFERENCE_OHM = 50.0


@dataclass(frozen=True, eq=False)
class Response:
    """A network's 50 ohm S-matrices, shaped (frequency, port, port), at strictly rising frequencies."""

    hertz: Floats
    s: Complexes

    @property
    def ports(self) -> int:
        return int(self.s.shape[-1])

    def covers(self, hertz: Floats) -> bool:
        return bool(hertz.min() >= self.hertz[0] * (1 - 1e-9) and hertz.max() <= self.hertz[-1] * (1 + 1e-9))

    def at(self, hertz: Floats) -> Complexes:
        """Cubic interpolation; a frequency outside the data is the caller's fault and raises ValueError."""
        if not self.covers(hertz):
            raise ValueError("a response is never extrapolated")
        if np.isin(hertz, self.hertz).all():
            return self.s[np.searchsorted(self.hertz, hertz)]
        s: Complexes = scipy.interpolate.CubicSpline(self.hertz, self.s)(hertz)
        return s


def joined(parts: list[Response]) -> Response:
    """Sweeps that share no frequency, as one."""
    order = np.argsort(hertz := np.concatenate([part.hertz for part in parts]))
    return Response(hertz[order], np.concatenate([part.s for part in parts])[order])
