"""The board's response with each of the process's errors at its limit, to first order from one full-wave solve."""

import numpy as np
from scipy.linalg import expm

from layoutgen.circuit.response import Response
from layoutgen.em.sensitivity import Sensitivity
from layoutgen.geometry.process import Spread
from layoutgen.inputs.goals import Band


def at_limits(network: Response, sensitivity: Sensitivity, spread: Spread, band: Band) -> dict[str, Response]:
    """One response over the band for each error and sign, under a name such as "permittivity +1.5 %"."""
    hertz = band.sweep(21)
    errors = (
        ("each copper edge", f"{1e3 * spread.etch_mm:g} µm", spread.etch_mm, sensitivity.by_etch),
        ("permittivity", f"{100 * spread.permittivity:g} %", spread.permittivity, sensitivity.by_permittivity),
        ("height", f"{100 * spread.height:g} %", spread.height, sensitivity.by_height),
    )
    s = network.at(hertz)
    # S·exp(S⁻¹·dS) has the same slope as S + dS, but a turn of phase does not make it gain power.
    return {
        f"{name} {symbol}{size}": Response(hertz, s @ expm(sign * amount * np.linalg.solve(s, slope)))
        for name, size, amount, known in errors
        if amount
        for slope in [Response(sensitivity.hertz, known).at(hertz)]
        for symbol, sign in (("−", -1), ("+", 1))
    }
