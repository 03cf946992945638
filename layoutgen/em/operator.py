"""A matrix that is a sum of Kronecker products, kept as its factors."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from layoutgen.arrays import Floats
from layoutgen.em.settings import WORKERS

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
        return np.asarray(sum(height @ _across(plane, field) for plane, height in self.terms))


def project(operators: Sequence[Operator], rows: Floats, field: Floats) -> Floats:
    """`rows` @ operator @ `field` for each operator. A matrix over the plane that several share is applied once."""
    planes = {id(plane): plane for operator in operators for plane, _ in operator.terms}

    def projected(operator: Operator) -> Floats:
        applied = sum(height @ spread[id(plane)] for plane, height in operator.terms)
        return np.asarray(rows @ np.reshape(applied, (rows.shape[1], -1)))

    with ThreadPoolExecutor(WORKERS) as pool:
        spread = dict(zip(planes, pool.map(lambda plane: _across(plane, field), planes.values()), strict=True))
        return np.stack(list(pool.map(projected, operators)))


def _across(plane: sparse.csr_array, field: Field) -> Field:
    return np.asarray(plane @ field.reshape(len(field), -1).view(float)).view(field.dtype).reshape(field.shape)
