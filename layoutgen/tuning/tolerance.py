"""The board's response with each of the process's errors at its limit, to first order from one full-wave solve."""

import numpy as np
from scipy.linalg import expm

from layoutgen.arrays import Complexes
from layoutgen.circuit.response import Response
from layoutgen.em.sensitivity import Sensitivity
from layoutgen.geometry.process import Spread


def slopes_at_limits(sensitivity: Sensitivity, spread: Spread) -> dict[str, Complexes]:
    """The change in S with each error at its upper limit, under a name such as "permittivity {}1.5 %"."""
    errors = (
        ("each copper edge", f"{1e3 * spread.etch_mm:g} µm", spread.etch_mm, sensitivity.by_etch),
        ("permittivity", f"{100 * spread.permittivity:g} %", spread.permittivity, sensitivity.by_permittivity),
        ("height", f"{100 * spread.height:g} %", spread.height, sensitivity.by_height),
    )
    return {f"{name} {{}}{size}": amount * slope for name, size, amount, slope in errors if amount}


def changes_at_limits(sensitivity: Sensitivity, spread: Spread) -> dict[str, Complexes]:
    """The same for both limits, with the sign in the name."""
    slopes = slopes_at_limits(sensitivity, spread).items()
    return {name.format(symbol): sign * slope for name, slope in slopes for symbol, sign in (("−", -1), ("+", 1))}


def at_limits(network: Response, sensitivity: Sensitivity, spread: Spread) -> dict[str, Response]:
    """For a network that varies slowly across the frequencies of `sensitivity`."""
    hertz, s = network.hertz, network.s
    # S·exp(S⁻¹·dS) has the same slope as S + dS, but a turn of phase does not make it gain power.
    return {
        name: Response(hertz, s @ expm(np.linalg.solve(s, Response(sensitivity.hertz, change).at(hertz))))
        for name, change in changes_at_limits(sensitivity, spread).items()
    }
