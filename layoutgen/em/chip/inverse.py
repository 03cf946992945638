"""A chip's factors, fit for single precision, and of half the chip if it is symmetric.

Thin cells have so much stiffness that its rounding would swamp the energy of a gradient. So each node off the metal
gets a potential, in place of the edge that leads up from it, and the gradients then have no stiffness to round.
"""

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from layoutgen.arrays import Flags, Floats, Integers
from layoutgen.em.chip.model import AXES, ChipModel, product
from layoutgen.em.dissection import along_planes
from layoutgen.em.factors import Factors
from layoutgen.em.reduction import Product

LEAF_UNKNOWNS = 200


def inverse(
    model: ChipModel, free: Integers, stiffness: sparse.csr_array, mass: sparse.csr_array, dtype: DTypeLike
) -> Product:
    """Of `stiffness` + `mass`, which are on the `free` unknowns."""
    middle, places = 2 * model.axes[0].line_at(0), model.places()[free]
    loose, replaced, nodes = _tree(model)
    edges, potentials = sparse.eye_array(len(free), format="csr")[:, ~replaced[free]], model.gradient()[free][:, loose]
    fields, places = (
        sparse.hstack([edges, potentials], format="csc"),
        np.vstack([places[~replaced[free]], nodes[loose]]),
    )
    images = _images(model, np.r_[free[~replaced[free]], len(replaced) + loose])
    own = np.flatnonzero(places[:, 0] <= middle) if images is not None else np.arange(len(places))
    half, curled = fields[:, own], edges[:, own[own < edges.shape[1]]]
    curls = curled.T.tocsr() @ stiffness @ curled
    curls.resize(len(own), len(own))
    upper = sparse.triu(curls + half.T @ (mass @ half.tocsr()))
    dissection = along_planes(places[own], LEAF_UNKNOWNS, halved=images is not None)
    if images is None:
        factors = Factors.of_sparse(dissection, upper, dtype)
        return lambda load: np.asarray(half @ factors.solve(half.T @ load))

    # Each half has half of what lies on the plane between them.
    between, last = places[own, 0] == middle, own[dissection.order[dissection.fronts[-1].start :]]
    upper.data[between[upper.row] & between[upper.col]] /= 2
    factors = Factors.of_sparse(dissection, upper, dtype, images[last][:, last])
    other, shares = fields @ images[:, own], np.where(between, 0.5, 1)[:, None]

    def solve(load: Floats) -> Floats:
        left, right = half.T @ load, other.T @ load
        even, odd = np.hsplit(
            factors.solve(shares / 2 * np.hstack([left + right, left - right]), np.repeat([1, -1], load.shape[1])), 2
        )
        return np.asarray(half @ (shares * (even + odd)) + other @ (shares * (even - odd)))

    return solve


def _tree(model: ChipModel) -> tuple[Integers, Flags, Integers]:
    """The nodes that get a potential, the edges that those replace, and every node's place.

    The edges lead up, and then along x and along y toward the chip's centre.
    """
    nodes = np.stack(np.meshgrid(*(axis.places(True) for axis in model.axes), indexing="ij"), axis=-1)
    loose, replaced = ~model.metal[tuple(nodes.T)].T, [np.zeros(model.shape(c), dtype=bool) for c in AXES]
    x, y, _ = model.axes
    across, below, above = x.starts[x.line_at(0)], y.starts[:-1][y.lines[1:] > 0][0], y.starts[y.lines >= 0][0]
    replaced[2][:], replaced[0][:, :, -1], replaced[1][across, :, -1] = loose[:, :, :-1], True, True
    # Where y = 0 lies inside a cell, the tree has a root on each side of it.
    loose[across, [below, above], -1], replaced[1][across, below, -1] = False, below == above
    return np.flatnonzero(loose), np.concatenate([each.ravel() for each in replaced]), nodes.reshape(-1, 3)


def _images(model: ChipModel, chosen: Integers) -> sparse.csr_array | None:
    """Takes the `chosen` edges and nodes to their images, if the chip is the same mirrored in x or turned round."""
    for flipped in ((0,), (0, 1)):
        if all(model.axes[k].is_symmetric for k in flipped) and (model.metal == np.flip(model.metal, flipped)).all():
            blocks = [
                product(
                    [
                        axis.reversal(k != c) if k in flipped else sparse.eye_array(axis.starts[-1] + (k != c))
                        for k, axis in enumerate(model.axes)
                    ]
                )
                for c in (*AXES, None)
            ]
            return sparse.block_diag(blocks, "csr", np.float32)[chosen][:, chosen]
    return None
