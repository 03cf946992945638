"""Two coupled lines by their even and odd modes, element by element like `Chain`."""

from collections.abc import Callable, Sequence

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.chain import Chain, Value, Wave, hyperbolic

Impedances = Callable[[int, int], Complexes]


def impedances(modes: Sequence[Wave], total_mm: Floats, places: Sequence[Floats]) -> Impedances:
    """Z between places along two open-ended strips. Even places lie on the first strip, and odd on the other."""
    halves = []
    for mode in modes:
        cosh, sinh = hyperbolic(mode.gamma * total_mm)
        waves = [hyperbolic(mode.gamma * place) for place in places]
        scale = mode.impedance / (2 * sinh)
        halves.append(([c for c, _ in waves], [scale * (cosh * c - sinh * s) for c, s in waves]))

    def z(i: int, j: int) -> Complexes:
        even, odd = (np.where(places[i] < places[j], up[i] * down[j], up[j] * down[i]) for up, down in halves)
        mutual: Complexes = even + odd if (i - j) % 2 == 0 else even - odd
        return mutual

    return z


def between_feeds(z: Impedances, loads: Sequence[Value], feeds: Sequence[Chain]) -> Complexes:
    """Y at the far ends of two `feeds` that lead to places 0 and 1, with impedances to ground at places 2 and 3."""
    a, b, d = z(2, 2) + loads[0], z(2, 3), z(3, 3) + loads[1]
    p, q, r, s, loaded = z(0, 2), z(0, 3), z(1, 2), z(1, 3), a * d - b * b
    u, v = (d * p - b * q) / loaded, (a * q - b * p) / loaded
    z11, z12 = z(0, 0) - u * p - v * q, z(0, 1) - u * r - v * s
    z22 = z(1, 1) - (d * r * r - 2 * b * r * s + a * s * s) / loaded
    # Y = (C·Z + D)(A·Z + B)⁻¹, with the two feeds on the diagonals of A, B, C and D.
    first, second = feeds
    v1, v2, mutual = first.a * z11 + first.b, second.a * z22 + second.b, z12 * z12
    determinant = v1 * v2 - first.a * second.a * mutual
    y = np.empty((*determinant.shape, 2, 2), dtype=complex)
    y[..., 0, 0] = ((first.c * z11 + first.d) * v2 - first.c * second.a * mutual) / determinant
    y[..., 1, 1] = ((second.c * z22 + second.d) * v1 - second.c * first.a * mutual) / determinant
    y[..., 0, 1] = y[..., 1, 0] = -z12 / determinant
    return y
