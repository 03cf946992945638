"""Derivatives of S with respect to the board's shape and material, from the solved fields and no further solve.

A is symmetric, so dS = −2·(jkη/50)·xᵀ·dA·x. Moving the mesh by v changes each triangle's integrals by terms that
are linear in ∇v: scalars scale with the area, and H(curl) fields transform covariantly. The small terms
of the mask and of the copper's loss are left out.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from layoutgen.arrays import Floats, Integers
from layoutgen.em.delaunay import sides
from layoutgen.em.model import HEXAGON_RADIUS, Model, outline_of
from layoutgen.em.pivots import Numbers
from layoutgen.em.plane import CURL, PHI, E, W
from layoutgen.em.recession import strains
from layoutgen.em.reduction import ReducedModel
from layoutgen.em.sensitivity import Sensitivity
from layoutgen.em.settings import port_factor
from layoutgen.em.triangulation import rings_of
from layoutgen.em.vertical import VerticalBasis
from layoutgen.executor import WORKERS
from layoutgen.geometry.mirror import SAME_MM, Mirror

SLAB = 64  # triangles at a time


def sensitivity(model: Model, reduced: ReducedModel, hertz: Floats) -> Sensitivity:
    outline, mirror = outline_of(model.layout), model.mirror
    rings = rings_of(mirror.left_of(outline) if mirror else outline)
    start, end = np.concatenate(rings), np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    following = np.concatenate([np.roll(part, -1) for part in np.split(np.arange(len(start)), _starts(rings))])
    normals = (end - start)[:, ::-1] * [1, -1] / np.linalg.norm(end - start, axis=1, keepdims=True)
    strained = strains(model.plane.grid, _motions(model, start, following, normals)).astype(np.float32)
    rows, x = reduced.principal(hertz, reduced.matrices[1] + reduced.matrices[2])
    fields, maps = (
        rows.T.astype(np.float32, order="C").reshape(len(model.free), -1),
        model.plane.samples().astype(np.float32),
    )

    def of_slab(triangles: slice) -> Floats:
        sampled = maps[triangles] @ fields[model.plane.unknowns[triangles]][:, None]
        by_triangle, by_material = _integrals(model.vertical, sampled.reshape(*sampled.shape[:3], -1, len(rows)))
        return np.concatenate([np.tensordot(strained[:, :, triangles], by_triangle, axes=2), by_material], dtype=float)

    with ThreadPoolExecutor(WORKERS) as pool:
        integrals = sum(pool.map(of_slab, [slice(first, first + SLAB) for first in range(0, len(maps), SLAB)]))
    weights = -2 * port_factor(hertz)[:, None] * model.weights(hertz)[:, :3]
    slopes = np.stack(
        [each.T @ np.tensordot(integrals, own, axes=(1, 0)) @ each for each, own in zip(x, weights, strict=True)],
        axis=1,
    )
    middles, vias = (start + end) / 2, np.array([(via.x_mm, via.y_mm) for via in model.layout.vias]).reshape(-1, 2)
    found = Sensitivity(hertz, middles, vias, slopes[:-2], slopes[-2], slopes[-1])
    return _with_right_half(found, mirror) if mirror else found


def _with_right_half(left: Sensitivity, mirror: Mirror) -> Sensitivity:
    """The right half is the left with its ports exchanged. Where the mirror cuts the copper, there is no edge."""
    right, vias, count = left.seen_by(mirror.exchange[None]), left.via_centres, len(left.edge_middles)
    edges = np.flatnonzero(left.edge_middles[:, 0] < mirror.x_mm - SAME_MM)
    by_via = left.by_shape[count:].copy()
    for k, image in enumerate(mirror.reflected(vias)):
        twin = count + 2 * np.abs(vias - image).sum(axis=1).argmin()
        by_via[2 * k] -= right.by_shape[twin]
        by_via[2 * k + 1] += right.by_shape[twin + 1]
    return replace(
        left,
        edge_middles=np.concatenate([left.edge_middles[edges], mirror.reflected(left.edge_middles[edges])]),
        by_shape=np.concatenate([left.by_shape[edges], right.by_shape[edges], by_via]),
        by_permittivity=left.by_permittivity + right.by_permittivity,
        by_height=left.by_height + right.by_height,
    )


def _starts(rings: list[Floats]) -> list[int]:
    return list(np.cumsum([len(ring) for ring in rings])[:-1])


def _integrals(vertical: VerticalBasis, fields: Numbers) -> tuple[Floats, Floats]:
    """xᵀ·dA·x between `fields`, which are `Plane.samples` of them shaped (triangle, row, point, height, field).

    The first is for each triangle's three strains, and the second for relative changes of the permittivity and the
    height. Each has a part for the stiffness, the substrate's mass and the air's.
    """
    count, below = fields.shape[-1], vertical.substrate
    curl, w, e, phi = (
        np.moveaxis(fields[:, rows], 1, 3).reshape(len(fields), *fields.shape[2:4], -1) for rows in (CURL, W, E, PHI)
    )

    def square(part: Floats, height: Floats) -> Floats:
        flat = len(part), -1, part.shape[-1]
        return np.asarray(part.reshape(flat).mT @ (height.astype(part.dtype) @ part).reshape(flat))

    def by_strain(scalar: Floats, vector: Floats) -> Floats:
        across = vector[:, :count, count:]
        return np.stack([scalar, vector[:, count:, count:] - vector[:, :count, :count], -across - across.mT])

    def whole(vector: Floats) -> Floats:
        return np.asarray((vector[:, :count, :count] + vector[:, count:, count:]).sum(axis=0))

    swirl, sideways, flat, upright = map(square, (curl, w, e, phi), (below.mass, below.stiffness) * 2)
    magnetic = -swirl - square(curl, vertical.mass_above), sideways + square(w, vertical.stiffness_above)
    air = square(phi, vertical.stiffness_above), square(e, vertical.mass_above)
    by_material = np.zeros((2, 3, count, count))
    by_material[0, 1] = whole(flat) + upright.sum(axis=0)
    by_material[1, :2] = swirl.sum(axis=0) - whole(sideways), whole(flat) - upright.sum(axis=0)
    return np.stack([by_strain(*each) for each in (magnetic, (upright, flat), air)], axis=2), by_material


def _motions(model: Model, corners: Floats, following: Integers, normals: Floats) -> Floats:
    """How each node moves, shaped (node, axis, handle), as one edge moves outward or one via along x or y."""
    grid, vias, count = model.plane.grid, model.layout.vias, len(corners)
    previous = np.argsort(following)
    corner_motion = np.zeros((count, 2, count + 2 * len(vias)))
    meeting = np.linalg.pinv(np.stack([normals[previous], normals], axis=1), rcond=1e-2)
    corner_motion[np.arange(count), :, previous] = meeting[:, :, 0]
    corner_motion[np.arange(count), :, np.arange(count)] = meeting[:, :, 1]

    along, offset = corners[following] - corners, grid.points[grid.edge_nodes, None] - corners
    share = np.clip(np.sum(offset * along, axis=2) / np.sum(along**2, axis=1), 0, 1)
    edge = np.argmin(np.linalg.norm(offset - share[:, :, None] * along, axis=2), axis=1)
    t = share[np.arange(len(edge)), edge][:, None, None]
    motion = np.zeros((len(grid.points), *corner_motion.shape[1:]))
    motion[grid.edge_nodes] = (1 - t) * corner_motion[edge] + t * corner_motion[following[edge]]
    known = np.isin(np.arange(len(grid.points)), np.concatenate([grid.edge_nodes, grid.rim.ravel()]))
    for k, via in enumerate(vias):
        post = np.hypot(*(grid.points - [via.x_mm, via.y_mm]).T) < via.drill_mm / 2 / HEXAGON_RADIUS + 1e-6
        motion[post, :, count + 2 * k : count + 2 * k + 2] = np.eye(2)
        known |= post

    # The other nodes follow on springs, the short ones stiff, so that each band moves with its edge.
    a, b = sides(grid.triangles).T
    stiffness = 1 / np.sum((grid.points[a] - grid.points[b]) ** 2, axis=1)
    springs = sparse.csr_array((stiffness, (a, b)), shape=(len(known),) * 2)
    laplacian = sparse.csr_array(sparse.csgraph.laplacian(springs + springs.T))[~known]
    pull = laplacian[:, known] @ motion[known].reshape(known.sum(), -1)
    motion[~known] = splu(laplacian[:, ~known].tocsc()).solve(-pull).reshape(-1, *motion.shape[1:])
    motion[grid.on_mirror, 0] = 0
    return motion
