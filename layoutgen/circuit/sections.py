"""A two-port's matrix read as a line of plain couplings, triplets and quadruplets."""

from dataclasses import dataclass, replace

import numpy as np

from layoutgen.arrays import Flags
from layoutgen.circuit.matrix import CouplingMatrix

NEGLIGIBLE = 0.02
SMALL_DIAGONAL = 0.15  # across a quadruplet. Retuning the resonators nearly makes up for the loss of one this small.


@dataclass(frozen=True, eq=False)
class Sections:
    """`spans` holds each link's first and last node. `matrix` has only their couplings; the rest are named by size."""

    matrix: CouplingMatrix
    spans: tuple[tuple[int, int], ...]
    dropped: dict[str, float]
    misfits: dict[str, float]

    @property
    def is_in_line(self) -> bool:
        """With no cross coupling but those that are too small to count."""
        return len(self.spans) == self.matrix.order - 1 and not self.misfits

    @property
    def departures(self) -> tuple[str, ...]:
        """A sentence on the couplings that were dropped, if any count."""
        plain = [f"{name} ({value:.3f})" for name, value in self.dropped.items() if abs(value) >= 5e-4]
        return (f"Not drawn, being small: {', '.join(plain)}.",) * bool(plain)


def sections_of(matrix: CouplingMatrix) -> Sections:
    values, line = matrix.values, matrix.reading_order
    kept, allowance = np.diag(np.arange(len(values)) >= 2), np.full(values.shape, NEGLIGIBLE)
    kept[line[:-1], line[1:]] = True
    spans, first = [], 2
    while first < len(values) - 1:
        reaches = (node for node in (first + 3, first + 2) if node < len(values))
        last = next((node for node in reaches if abs(values[first, node]) > NEGLIGIBLE), first + 1)
        kept[first, last] = True
        if last == first + 3:
            allowance[[first, first + 1], [first + 2, last]] = SMALL_DIAGONAL
        spans.append((first, last))
        first = last
    kept, small = kept | kept.T, np.abs(values) <= np.maximum(allowance, allowance.T)

    def named(chosen: Flags) -> dict[str, float]:
        found = replace(matrix, values=np.where(chosen, values, 0)).couplings()
        return dict(sorted(found.items(), key=lambda item: -abs(item[1])))

    return Sections(
        replace(matrix, values=np.where(kept, values, 0)), tuple(spans), named(~kept & small), named(~kept & ~small)
    )
