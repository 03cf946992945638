"""The factorisation against SciPy's, and the mesh against the copper that it was made for."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import spsolve
from shapely.affinity import scale

from layoutgen.em.condensation import BoardFactors, dissected
from layoutgen.em.operator import Operator, Stack
from layoutgen.em.pivots import pivots
from layoutgen.em.plane import CURL_SQUARED, E_SQUARED, PHI_SQUARED, W_SQUARED, Plane
from layoutgen.em.triangulation import Sizes, triangulate

SIZES, BOX = Sizes(0.1, 0.8, 5, 15), (-20, -20, 40, 40)


def random_copper(random):
    corners = random.integers(0, 80, size=(5, 2)) / 5
    return shapely.union_all(shapely.box(*corners.T, *(corners + random.integers(2, 40, size=(5, 2)) / 5).T))


@given(st.integers(0, 2**32 - 1), st.booleans())
def test_triangles_fill_the_box_or_its_left_half_and_follow_any_copper(seed, halved):
    copper, right = random_copper(np.random.default_rng(seed)), 10 if halved else 40
    if halved:
        copper = shapely.union(copper, scale(copper, -1, 1, origin=(10, 0)), grid_size=1e-6)
    copper = copper.buffer(-0.006, join_style="mitre").simplify(1e-6)
    grid, copper = triangulate(copper, [], BOX, SIZES, halved), copper & shapely.box(-20, -20, right, 40)
    triangles = shapely.polygons(grid.points[grid.triangles])
    inside = shapely.contains(copper, shapely.centroid(triangles))
    assert shapely.area(triangles).min() > 1e-6
    assert shapely.area(triangles).sum() == pytest.approx((right + 20) * 60)
    assert shapely.union_all(triangles[inside]).symmetric_difference(copper).area < 1e-9


def random_board(random, halved=False):
    """A plane of order 2, two operators with three functions of height, and each of them assembled."""
    plane = Plane(triangulate(shapely.box(3, 1, 17, 5), [], (-5, -5, 25, 15), Sizes(0.5, 3, 8, 15), halved), 2)
    squares, operators, wholes = plane.element.squares, [], []
    parts = [
        plane.square(part, 1 + random.random(len(plane.turns)))
        for part in (CURL_SQUARED, W_SQUARED, E_SQUARED, PHI_SQUARED)
    ]
    for planes in (parts[:2], [*parts[2:], *plane.rim_squares()]):
        heights = [each @ each.T + np.eye(3) for each in random.normal(size=(len(planes), 3, 3))]
        operators.append(Operator.of(*zip(planes, heights, strict=True)))
        places = [each.ravel() for each in np.broadcast_arrays(plane.unknowns[:, :, None], plane.unknowns[:, None])]
        flat = (sparse.csr_array((np.tensordot(each, squares, 1).ravel(), places)) for each in planes)
        wholes.append(sum(sparse.kron(*term) for term in zip(flat, heights, strict=True)).tocsr())
    return plane, operators, wholes


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64])
@pytest.mark.parametrize("parity", [1, -1])
def test_half_a_board_with_metal_solves_as_scipy_does(dtype, parity):
    random = np.random.default_rng(0)
    plane, operators, (stiffness, mass) = random_board(random, halved=True)
    weights, metal = (
        [1, -0.002 + 0.001j if dtype == np.complex64 else -0.002],
        plane.unknowns_on(random.random(len(plane.turns)) < 0.1),
    )
    # Function 0 has no E along the metal, and function 1 no field on it at all.
    free = np.column_stack([~metal | plane.is_scalar, ~metal, np.ones_like(metal)])
    dissection, load = dissected(plane, 3), random.normal(size=(free.size, 4)).view(complex)
    ours = BoardFactors(plane, Operator.combined(operators, weights), free, dissection, dtype).solve(
        load, np.array([parity] * 2)
    )

    kept, first = free.flatten(), free.size - len(dissection.order)
    kept[first + dissection.order[dissection.fronts[-1].start :]] &= parity > 0
    ties = sparse.diags_array(1.0 * ~free.ravel()) @ sparse.kron(plane.gradient(), np.eye(3))
    fields = (sparse.eye_array(free.size) - ties).tocsc()[:, kept]
    theirs = fields @ spsolve((fields.T @ (stiffness + weights[1] * mass) @ fields + 0j).tocsc(), fields.T @ load)
    assert np.linalg.norm(ours - theirs) < (1e-9 if dtype == np.float64 else 1e-2) * np.linalg.norm(theirs)


def test_stacked_operators_act_as_their_kronecker_products():
    random = np.random.default_rng(0)
    plane, operators, wholes = random_board(random)
    rows, field = random.normal(size=(5, wholes[0].shape[0])), random.normal(size=(wholes[0].shape[0], 2))
    stack = Stack(plane, operators)
    assert stack.project(rows, field) == pytest.approx(np.array([rows @ (whole @ field) for whole in wholes]))
    assert stack.weighted(np.array([2j, 3]), field.view(complex)) == pytest.approx(
        (2j * wholes[0] + 3 * wholes[1]) @ field.view(complex)
    )


@given(st.integers(0, 2**32 - 1), st.sampled_from([0, 1, 7, 48, 130]), st.floats(0, 1))
def test_pivots_leave_only_signs_whatever_the_matrix(seed, size, positive):
    random = np.random.default_rng(seed)
    across, signs = random.normal(size=(2, size, size)), np.where(random.random((2, size, 1)) < positive, 1, -1)
    matrices = across + across.mT + signs * np.eye(size) * random.choice([0.1, 50])
    w, found = pivots(np.triu(matrices))
    assert np.abs(w @ matrices @ w.mT - found * np.eye(size)).max(initial=0) < 1e-6
    assert (found[..., 0].sum(axis=1) == np.sign(np.linalg.eigvalsh(matrices)).sum(axis=1)).all()
