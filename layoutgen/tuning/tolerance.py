"""The board's response with each of the process's errors at its limit, to first order from one full-wave solve."""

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
    return {
        f"{name} {symbol}{size}": Response(
            hertz, network.at(hertz) + sign * amount * Response(sensitivity.hertz, slope).at(hertz)
        )
        for name, size, amount, slope in errors
        if amount
        for symbol, sign in (("−", -1), ("+", 1))
    }
