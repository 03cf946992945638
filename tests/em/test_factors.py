"""The factorisation against SciPy's, and the mesh against the copper that it was made for."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import spsolve

from layoutgen.em.dissection import dissect
from layoutgen.em.factors import Factors
from layoutgen.em.operator import Operator, Stack
from layoutgen.em.triangulation import Sizes, triangulate

SIZES, BOX = Sizes(0.1, 0.8, 5, 15), (-20, -20, 40, 40)


def random_copper(random):
    corners = random.integers(0, 80, size=(5, 2)) / 5
    return shapely.union_all(shapely.box(*corners.T, *(corners + random.integers(2, 40, size=(5, 2)) / 5).T))


@given(st.integers(0, 2**32 - 1))
def test_triangles_fill_the_box_and_follow_any_copper(seed):
    copper = random_copper(np.random.default_rng(seed)).buffer(-0.006, join_style="mitre").simplify(1e-6)
    grid = triangulate(copper, [], BOX, SIZES)
    triangles = shapely.polygons(grid.points[grid.triangles])
    inside = shapely.contains(copper, shapely.centroid(triangles))
    assert shapely.area(triangles).min() > 1e-6
    assert shapely.area(triangles).sum() == pytest.approx(60 * 60)
    assert shapely.union_all(triangles[inside]).symmetric_difference(copper).area < 1e-9


@pytest.mark.parametrize(("absorbing", "phase"), [(1, 1), (1, 0.6 + 0.8j), (1 + 0.5j, 1), (1 + 0.5j, 0.6 + 0.8j)])
def test_an_indefinite_system_with_held_unknowns_solves_as_scipy_does(absorbing, phase):
    random = np.random.default_rng(0)
    grid = triangulate(random_copper(random).buffer(-0.006, join_style="mitre"), [], BOX, SIZES)
    count = len(grid.triangles)
    incidence = sparse.csr_array((np.ones(3 * count), grid.triangles.ravel(), 3 * np.arange(count + 1)))
    coupling = (incidence.T @ incidence).tocsr()
    heights = [np.array([[2, 0.3, 0], [0.3, -1, 0.2], [0, 0.2, 1]]), np.diag([3.0, -2, 1]) * absorbing]
    terms = tuple(zip([coupling, sparse.eye_array(len(grid.points), format="csr")], heights, strict=True))
    free, load = random.random((len(grid.points), 3)) > 0.1, phase * random.normal(size=(len(grid.points), 3, 2))
    ours = Factors(Operator(terms), free, dissect(grid, incidence)).solve(load)
    whole = sum(sparse.kron(*term) for term in terms).tocsr()[free.ravel()][:, free.ravel()]
    assert ours[free] == pytest.approx(spsolve(whole.tocsc(), load[free]), abs=1e-5)
    assert not ours[~free].any()


def test_stacked_operators_act_as_their_kronecker_products():
    random, size = np.random.default_rng(0), 600
    planes = [sparse.random_array((size, size), density=0.01, format="csr", rng=random) for _ in range(3)]
    operators = [Operator(tuple((planes[k], random.normal(size=(4, 4))) for k in ks)) for ks in ((0, 1), (1, 2, 1))]
    wholes = [sum(sparse.kron(*term) for term in each.terms) for each in operators]
    rows, field = random.normal(size=(5, 4 * size)), random.normal(size=(size, 4, 2))
    stack, flat = Stack(operators), field.reshape(-1, 2)
    assert stack.project(rows, field) == pytest.approx(np.array([rows @ (whole @ flat) for whole in wholes]))
    applied = stack.weighted(np.array([2j, 3]), field.view(complex))
    assert applied.reshape(-1, 1) == pytest.approx((2j * wholes[0] + 3 * wholes[1]) @ flat.view(complex))
