"""The network as transmission lines: the fast model that searches, and that full-wave solves then correct.

tee ── feed ── tap ── resonator ═ gap ═ resonator ── tap ── feed ── tee
"""

from dataclasses import dataclass

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.chain import Chain, hyperbolic, join
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import SIDES, Lengths, Matching


@dataclass(frozen=True)
class Topology(Matching):
    """`opposed` strips are shorted at opposite ends (interdigital), the others at the same end (combline)."""

    opposed: bool

    def names(self, side: int) -> list[str]:
        """The lengths of one side that shape the response."""
        return [f"antenna_line_{side}", f"feed_{side}", f"tap_{side}", *self.matching_names(side)]

    @property
    def summary(self) -> str:
        ends = "opposite ends (interdigital)" if self.opposed else "the same end (combline)"
        return f"two coupled strips shorted at {ends}, and {self.stubs}"


def network(kit: Kit, topology: Topology, lengths: Lengths, hertz: Floats, corners: Floats) -> Complexes:
    """S shaped (trial, frequency, 4, 4), the radios' ports first."""
    mm = {name: value[:, None] for name, value in lengths.items()}
    wide, narrow = (kit.wave(width, hertz, corners) for width in (kit.line_mm, kit.strip_mm))
    arms = topology.arms(kit.port(hertz), wide, mm)
    first, second = (narrow.line(mm[f"feed_{side}"]) for side in SIDES)
    return join(_through_feeds(first, second, *_at_taps(kit, topology, mm, hertz, corners)), arms)


def _at_taps(
    kit: Kit, topology: Topology, mm: Lengths, hertz: Floats, corners: Floats
) -> tuple[Complexes, Complexes, Complexes]:
    """Z11, Z12 and Z22 between the taps: two open-ended coupled lines by their modes, then grounded at the vias."""
    fringe = kit.open_end_mm(kit.strip_mm, kit.strip)
    via = kit.strip_mm / 2 + fringe
    total = via + mm["resonator"] + fringe
    places = [via + mm["tap_1"], via + mm["tap_2"], via + 0 * total, via + 0 * total]
    if topology.opposed:
        places[1], places[3] = total - places[1], total - places[3]
    modes = []
    for mode in kit.coupled_waves(mm["gap"], hertz, corners):
        cosh, sinh = hyperbolic(mode.gamma * total)
        waves = [hyperbolic(mode.gamma * place) for place in places]
        scale = mode.impedance / (2 * sinh)
        modes.append(([c for c, _ in waves], [scale * (cosh * c - sinh * s) for c, s in waves]))

    def z(i: int, j: int) -> Complexes:
        even, odd = (np.where(places[i] < places[j], up[i] * down[j], up[j] * down[i]) for up, down in modes)
        mutual: Complexes = even + odd if (i - j) % 2 == 0 else even - odd
        return mutual

    ground = kit.via(hertz, corners)
    a, b, d = z(2, 2) + ground, z(2, 3), z(3, 3) + ground
    p, q, r, s, determinant = z(0, 2), z(0, 3), z(1, 2), z(1, 3), a * d - b * b
    u, v = (d * p - b * q) / determinant, (a * q - b * p) / determinant
    return (
        z(0, 0) - u * p - v * q,
        z(0, 1) - u * r - v * s,
        z(1, 1) - (d * r * r - 2 * b * r * s + a * s * s) / determinant,
    )


def _through_feeds(first: Chain, second: Chain, z11: Complexes, z12: Complexes, z22: Complexes) -> Complexes:
    """Y = (C·Z + D)(A·Z + B)⁻¹, with the two feeds on the diagonals of A, B, C and D."""
    v1, v2, mutual = first.a * z11 + first.b, second.a * z22 + second.b, z12 * z12
    determinant = v1 * v2 - first.a * second.a * mutual
    y = np.empty((*determinant.shape, 2, 2), dtype=complex)
    y[..., 0, 0] = ((first.c * z11 + first.d) * v2 - first.c * second.a * mutual) / determinant
    y[..., 1, 1] = ((second.c * z22 + second.d) * v1 - second.c * first.a * mutual) / determinant
    y[..., 0, 1] = y[..., 1, 0] = -z12 / determinant
    return y
