"""A matrix that is a sum of Kronecker products, kept as its factors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Field = NDArray[Any]  # shaped (unknown in the plane, function of height, column)


@dataclass(frozen=True, eq=False)
class Operator:
    """Each term pairs a sparse matrix over the plane with a small dense one over the functions of height."""

    terms: tuple[tuple[sparse.csr_array, NDArray[Any]], ...]

    def __add__(self, other: "Operator") -> "Operator":
        return Operator(self.terms + other.terms)

    def __mul__(self, factor: complex) -> "Operator":
        return Operator(tuple((plane, factor * height) for plane, height in self.terms))

    def __matmul__(self, field: Field) -> Field:
        flat = field.reshape(len(field), -1)
        total: Field = np.asarray(sum(height @ (plane @ flat).reshape(field.shape) for plane, height in self.terms))
        return total
