"""Tuning holds the goals and not the zeros, so a zero that no goal guards may end up somewhere else."""

from collections.abc import Iterator, Sequence

import numpy as np

from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.rotation import transmission_zeros
from layoutgen.inputs.band_pass import BandPass
from layoutgen.inputs.goals import Goal

STRAYED = 0.15  # of a zero's distance from the centre


def strayed_zeros(asked: BandPass, made: CouplingMatrix, goals: Sequence[Goal]) -> Iterator[str]:
    """A warning for each zero on the frequency axis that `made` does not have near where it was asked for."""
    stop_bands, found = [goal.band for goal in goals if goal.name == "rejection"], transmission_zeros(made)
    for wanted in (float(asked.matrix.hertz(np.array(zero.real))) for zero in asked.zeros if not zero.imag):
        omega = made.lowpass(np.array(wanted))
        guarded = any(band.low_hz <= wanted <= band.high_hz for band in stop_bands)
        if guarded or (np.abs(found - omega) <= STRAYED * abs(omega)).any():
            continue
        beside = [float(made.hertz(np.array(zero.real))) for zero in found if zero.real * omega > 0]
        nearest = min(beside, key=lambda hertz: abs(hertz - wanted), default=None)
        fate = f"lies at {nearest / 1e6:.0f} MHz" if nearest else "is gone"
        yield f"The zero asked for at {wanted / 1e6:.0f} MHz {fate}; a rejection goal there would hold it."
