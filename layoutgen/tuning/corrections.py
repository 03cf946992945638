"""The changes of dimension that would take a part's matrix back to its design."""

from dataclasses import dataclass

import numpy as np

from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.inputs.built import Built


@dataclass(frozen=True)
class Correction:
    """`change_mm` is to be added to the dimension, which was drawn as `drawn_mm`."""

    coupling: str
    designed: float
    realised: float
    dimension: str
    drawn_mm: float
    change_mm: float


def corrections(built: Built, realised: CouplingMatrix) -> list[Correction]:
    """To first order, and all together: each allows for what the others do to its coupling."""
    designed, found = (np.array([each.values[entry] for entry in built.entries]) for each in (built.matrix, realised))
    changes = np.linalg.lstsq(built.slopes.T, designed - found, rcond=1e-6)[0]
    return [
        Correction(
            realised.name(*entry), round(float(a), 4), round(float(b), 4), name, mm, round(float(change), 3) + 0.0
        )
        for entry, a, b, (name, mm), change in zip(
            built.entries, designed, found, built.dimensions.items(), changes, strict=True
        )
    ]
