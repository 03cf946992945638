"""Reading a table between its points, and never beyond them."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from layoutgen.arrays import Floats
from layoutgen.errors import LayoutgenError


class OutsideTableError(LayoutgenError):
    """A value lies beyond what a table was computed for."""


class Curve:
    """A shape-preserving curve through a table's points, on a logarithmic abscissa."""

    def __init__(self, name: str, x: "list[float] | Floats", y: "list[float] | Floats") -> None:
        order = np.argsort(x)
        self.name, self.x, self.y = name, np.asarray(x)[order], np.asarray(y)[order]
        self._spline = scipy.interpolate.PchipInterpolator(np.log(self.x), self.y)

    def __call__(self, x: float | Floats) -> Floats:
        if np.min(x) < self.x[0] * (1 - 1e-9) or np.max(x) > self.x[-1] * (1 + 1e-9):
            raise OutsideTableError(f"the table covers a {self.name} of {self.x[0]:.4g} to {self.x[-1]:.4g} only")
        return np.asarray(self._spline(np.log(x)))

    def within(self, x: Floats) -> Floats:
        """For an optimiser's trial, which may lie a step outside."""
        return np.asarray(np.clip(x, self.x[0], self.x[-1]))

    def where(self, y: float) -> float:
        """The least abscissa at which the curve takes this value."""
        # Rounding can hide a root that lies at the very end of the table.
        found = np.r_[self._spline.solve(y, extrapolate=False), np.log(self.x)[np.isclose(self.y, y, 1e-12, 0)]]
        if len(found) == 0:
            raise OutsideTableError(
                f"no {self.name} gives {y:.4g}: the table spans {self.y.min():.4g} to {self.y.max():.4g}"
            )
        return float(np.exp(found.min()))


def at_frequency(known_hz: list[float], hertz: float, values: ArrayLike) -> Floats:
    """`values` has a row for each of the known frequencies. A single row serves the frequencies that round to it."""
    if known_hz == [preferred_hz(hertz)]:
        return np.asarray(np.array(values)[0])
    return Curve("frequency in GHz", np.array(known_hz) / 1e9, np.array(values))(hertz / 1e9)


def preferred_hz(hertz: float) -> float:
    """The nearest of twenty frequencies a decade, which is within 6 %. Designs in much the same band share a row."""
    return float(f"{10 ** (round(20 * np.log10(hertz)) / 20):.3g}")
