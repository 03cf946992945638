"""The coaxial cables between a cascaded network and its antennas: RG-402 semi-rigid, at its data sheets' values."""

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.constants import LIGHT_MM_PER_S

NAME = "RG-402"
VELOCITY_FACTOR = 0.695
DB_PER_M_AT_1_GHZ = 0.4


def wavelength_mm(hertz: float) -> float:
    return VELOCITY_FACTOR * LIGHT_MM_PER_S / hertz


def leads(lengths_mm: Floats, hertz: Floats, ports: int) -> Complexes:
    """What cables on the last of the ports multiply S by, shaped (..., frequency, port, port)."""
    nepers = DB_PER_M_AT_1_GHZ / 8686 * np.sqrt(hertz / 1e9)
    per_mm = nepers + 2j * np.pi * hertz / (VELOCITY_FACTOR * LIGHT_MM_PER_S)
    every = np.concatenate([np.zeros((*lengths_mm.shape[:-1], ports - lengths_mm.shape[-1])), lengths_mm], axis=-1)
    one_way = np.exp(-per_mm[:, None] * every[..., None, :])
    return np.asarray(one_way[..., :, None] * one_way[..., None, :])
