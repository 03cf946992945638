"""Matching a port with a 50 ohm line and an open stub."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Section:
    """From the load toward the radio: a line, then an open stub across it. Both are 50 ohm."""

    line_degrees: float
    stub_degrees: float


def single_stub(admittance: complex) -> Section:
    """The match whose stub is under a quarter wave: turn the reflection to where the load is 1 − jb, and add +jb."""
    reflection = (1 - admittance) / (1 + admittance)
    size = min(abs(reflection), 0.999)
    turn = (np.angle(reflection) - np.arccos(-size)) % (2 * np.pi)
    return Section(float(np.degrees(turn / 2)), float(np.degrees(np.arctan(2 * size / np.sqrt(1 - size**2)))))
