"""The changes of dimension that would take a part's matrix back to its design."""

from dataclasses import dataclass

import numpy as np

from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.inputs.built import Built, Thread
from layoutgen.technology.cavity.finishing import turned_for


@dataclass(frozen=True)
class Correction:
    """`change_mm` is to be added to the dimension, which was drawn as `drawn_mm`. `turns` are clockwise."""

    coupling: str
    designed: float
    realised: float
    dimension: str
    drawn_mm: float
    change_mm: float
    turns: float | None = None


def corrections(built: Built, realised: CouplingMatrix) -> list[Correction]:
    """To first order, and all together: each allows for what the others do to its coupling."""
    designed, found = (np.array([each.values[entry] for entry in built.entries]) for each in (built.matrix, realised))
    turnable = np.array([not built.screws or name in built.screws for name in built.dimensions])
    changes = (designed - found) / np.where(np.diag(built.slopes) == 0, np.inf, np.diag(built.slopes))
    # A part's pins and probes stay as they are, so its screws are set as if they will.
    slopes = built.slopes[np.ix_(turnable, turnable)].T
    changes[turnable] = np.linalg.lstsq(slopes, (designed - found)[turnable], rcond=1e-6)[0]
    rows = zip(
        built.entries, designed.tolist(), found.tolist(), built.dimensions.items(), changes.tolist(), strict=True
    )
    return [
        Correction(realised.name(*entry), round(a, 4), round(b, 4), name, mm, *_move(change, built.screws.get(name)))
        for entry, a, b, (name, mm), change in rows
    ]


def _move(linear_mm: float, thread: Thread | None) -> tuple[float, float | None]:
    """A screw is taken back from where it would have to be to cause this error."""
    if thread is None:
        return round(linear_mm, 3) + 0.0, None
    mm = -turned_for(np.array(thread.moves_mm), np.array(thread.linear_mm), -linear_mm)
    return round(mm, 3) + 0.0, round(mm / thread.pitch_mm, 2) + 0.0
