"""A matrix that is a sum of Kronecker products, kept as its factors."""

from collections.abc import Iterable, Sequence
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

    @staticmethod
    def combined(operators: Sequence["Operator"], weights: Iterable[complex]) -> "Operator":
        """A weighted sum, in which terms that share their matrix over the plane become one."""
        terms: dict[int, tuple[sparse.csr_array, NDArray[Any]]] = {}
        for operator, weight in zip(operators, weights, strict=True):
            for plane, height in operator.terms:
                terms[id(plane)] = plane, terms.get(id(plane), (plane, 0))[1] + weight * height
        return Operator(tuple(terms.values()))

    def __matmul__(self, field: Field) -> Field:
        flat = field.reshape(len(field), -1).view(float)
        spread = (height @ (plane @ flat).view(field.dtype).reshape(field.shape) for plane, height in self.terms)
        return np.asarray(sum(spread))
