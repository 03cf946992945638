"""The dense step of a symmetric factorisation. Every function takes one matrix or a stack of them.

A block A gets a W for which W·A·Wᵀ is a diagonal of signs, as the inverse of its Cholesky factor is if it is positive.
Products with W are as quick as those with A's inverse, and lose only half as many digits.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[Any]  # real or complex, in either precision
Map = Callable[..., Iterable[Any]]
EITHER = 2  # the kind of an unknown whose sign differs between matrices; the others are −1 and 1
SMALL, LARGE = 48, 600  # rows: products beat LAPACK above the first, and are worth sharing above the second


def pivots(upper: Numbers, each: Map = map) -> tuple[Numbers, Numbers]:
    """W and the signs, as a column, of the symmetric matrices that have these upper triangles.

    `each` may share large products among threads.
    """
    # Electric unknowns have negative energy and magnetic ones positive. Each kind alone is nearly always definite.
    positive = np.atleast_2d(upper.diagonal(axis1=-2, axis2=-1).real > 0)
    kinds = np.where(positive.all(axis=0), 1, np.where(positive.any(axis=0), EITHER, -1))
    if (kinds == kinds[:1]).all():
        return _by_halves(upper, kinds, each)
    order, whole = np.argsort(kinds, kind="stable"), np.where(np.tri(len(kinds), dtype=bool), upper.mT, upper)
    w, signs = _by_halves(whole.take(order, -2).take(order, -1), kinds[order], each)
    return w.take(np.argsort(order), -1), signs


def _by_halves(matrices: Numbers, kinds: Numbers, each: Map) -> tuple[Numbers, Numbers]:
    size = len(kinds)
    if size <= SMALL and (not size or kinds[0] == kinds[-1]):
        return _small(matrices.mT, int(kinds[:1].sum()))
    half = int(np.searchsorted(kinds, kinds[0], side="right")) % size or size // 2

    def times(left: Numbers, right: Numbers) -> Numbers:
        if size < LARGE:
            return np.asarray(left @ right)
        return np.concatenate(list(each(lambda rows: rows @ right, np.array_split(left, 4, axis=-2))), axis=-2)

    first, signs = _by_halves(matrices[..., :half, :half], kinds[:half], each)
    across, w = times(first, matrices[..., :half, half:]), np.zeros_like(matrices)
    signed = (signs * across).mT
    last, others = _by_halves(matrices[..., half:, half:] - times(signed, across), kinds[half:], each)
    w[..., :half, :half], w[..., half:, half:], w[..., half:, :half] = first, last, times(-last, times(signed, first))
    return w, np.concatenate([signs, others], axis=-2)


def _small(lower: Numbers, kind: int) -> tuple[Numbers, Numbers]:
    if np.iscomplexobj(lower):
        return _complex(lower.mT)
    if kind != EITHER:
        with suppress(np.linalg.LinAlgError):
            w = np.linalg.inv(np.linalg.cholesky(kind * lower))
            return w, np.full((*w.shape[:-1], 1), kind, w.dtype)
    scales = np.abs(lower.diagonal(axis1=-2, axis2=-1)[..., None, :]) ** -0.5
    values, vectors = np.linalg.eigh(lower * scales * scales.mT)
    return vectors.mT * scales * np.abs(values[..., None]) ** -0.5, np.sign(values[..., None])


def _complex(matrices: Numbers) -> tuple[Numbers, Numbers]:
    """By Cholesky's steps with complex roots, which LAPACK lacks."""
    size = matrices.shape[-1]
    both = np.concatenate([matrices, np.broadcast_to(np.eye(size), matrices.shape)], axis=-1)
    for k in range(size):
        row = both[..., k : k + 1, k : size + k + 1]
        row -= both[..., :k, k, None].mT @ both[..., :k, k : size + k + 1]
        row /= np.sqrt(row[..., :1])
    return both[..., size:].astype(matrices.dtype), np.ones((*matrices.shape[:-1], 1), matrices.dtype)
