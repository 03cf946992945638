"""The resonances of an empty metal box whose floor is covered by a substrate."""

from itertools import product

import numpy as np
import scipy

from layoutgen.circuit.constants import LIGHT_MM_PER_S


def box_resonances_hz(
    size_mm: tuple[float, float], substrate_mm: float, permittivity: float, air_mm: float, count: int = 4
) -> list[float]:
    """The lowest, whose electric field is upright. Each is a root of the transverse resonance of the two layers."""

    def resonance(across: float) -> float:
        def miss(k: float) -> float:
            below, above = np.sqrt(permittivity * k**2 - across**2), np.sqrt(across**2 - k**2)
            phase = below * substrate_mm
            return float(below * np.sin(phase) / permittivity - np.cos(phase) * above * np.tanh(above * air_mm))

        highest = min(across, np.hypot(across, np.pi / 2 / substrate_mm) / np.sqrt(permittivity))
        lowest = across / np.sqrt(permittivity) * (1 + 1e-12)
        return float(scipy.optimize.brentq(miss, lowest, highest) if lowest < highest else across)

    modes = (np.pi * np.hypot(m / size_mm[0], n / size_mm[1]) for m, n in product(range(1, count + 1), repeat=2))
    return [resonance(each) * LIGHT_MM_PER_S / (2 * np.pi) for each in sorted(modes)[:count]]
