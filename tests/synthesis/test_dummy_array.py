"""Loaded dummies against nodal analysis and the thesis's chapter 4, and the optimiser's gradient."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import circulant
from scipy.optimize import approx_fprime

from layoutgen.circuit.chain import Wave
from layoutgen.inputs.touchstone import read_touchstone
from layoutgen.synthesis.dummy_array import Problem, ideal_loads, loaded_admittance, shorted_where_shorter
from layoutgen.synthesis.dummy_places import turns_of

SEEDS = st.integers(0, 2**32 - 1)


def complex_normal(random, *shape):
    return random.normal(size=(*shape, 2)) @ [1, 1j]


@given(SEEDS)
def test_unequal_loads_on_any_ports_agree_with_the_nodal_solution(seed):
    random = np.random.default_rng(seed)
    y, loads = complex_normal(random, 7, 7), 1j * random.normal(size=3)
    y = y + y.T
    whole = np.linalg.inv(y + np.diag([0, loads[0], 0, 0, loads[1], loads[2], 0]))
    assert loaded_admittance(y, [1, 4, 5], loads) == pytest.approx(np.linalg.inv(whole[np.ix_(*[[0, 2, 3, 6]] * 2)]))


@given(SEEDS)
def test_four_radiators_with_four_dummies_between_them_go_by_their_modes(seed):
    own, side, across, dummy, beside, opposite, near, far, load = complex_normal(np.random.default_rng(seed), 9)
    between = circulant([near, near, far, far])
    y = np.block(
        [[circulant([own, side, across, side]), between], [between.T, circulant([dummy, beside, opposite, beside])]]
    )
    together = 4 * (near + far) ** 2 / (dummy + load + 2 * beside + opposite)
    turning = 2 * (near - far) ** 2 / (dummy + load - opposite)
    expected = [own - together / 4 - turning / 2, side - together / 4, across - together / 4 + turning / 2]
    assert loaded_admittance(y, range(4, 8), np.full(4, load))[0, :3] == pytest.approx(expected)


@given(SEEDS)
def test_a_triangle_with_one_dummy_follows_the_corrected_equations(seed):
    own, apex, a, b, c, d, dummy, load = complex_normal(np.random.default_rng(seed), 8)
    y = np.array([[own, a, b, c], [a, apex, a, d], [b, a, own, c], [c, d, c, dummy]])
    expected = [a - c * d / (dummy + load), b - c**2 / (dummy + load)]
    assert loaded_admittance(y, [3], np.array([load]))[0, 1:] == pytest.approx(expected)


def test_the_thesis_stubs():
    y = Wave(np.ones(1), np.array([1j * np.pi / 180])).open_stub(np.array([30, 75.96, 80.35]))
    assert y[0] == pytest.approx(0.5774j, abs=1e-4)
    assert 50 / y[1:] == pytest.approx([-12.5j, -8.5j], abs=0.01)


def test_an_inductive_load_is_a_shorted_stub_unless_that_is_too_short_to_draw():
    shorted, angles = shorted_where_shorter(np.radians([76, 95, 130, 182, -30]), np.radians(10), np.radians(15))
    assert shorted.tolist() == [False, False, True, True, True]
    assert np.degrees(angles) == pytest.approx([76, 95, 40, 92, 60])


@pytest.fixture(scope="module")
def four_plus_four(cases):
    antennas = read_touchstone(cases / "four-plus-four.s8p").response().at(np.linspace(2.59e9, 2.61e9, 3))
    return Problem(antennas, (4, 5, 6, 7), 20.5, 11.2)


@settings(max_examples=10)
@given(SEEDS)
def test_the_gradient_is_that_of_the_cost(four_plus_four, seed):
    random = np.random.default_rng(seed)
    gamma, ends = 0.01 + 1j * np.array([0.9, 1, 1.1]), np.exp(2j * np.pi * random.random((3, 3)))
    problem, x = replace(four_plus_four, dummies=(0, 5, 6), gamma=gamma, ends=ends), random.uniform(0, 1.3, 13)
    assert problem.cost(x, 6)[1] == pytest.approx(approx_fprime(x, lambda x: problem.cost(x, 6)[0], 1e-8), abs=1e-5)


def test_lossless_stubs_reach_what_the_case_was_set_by(four_plus_four):
    assert four_plus_four.margin_db(ideal_loads(four_plus_four, 8, 60)[0]) > -0.1


def test_dummies_keep_the_symmetry_that_their_count_allows():
    square = np.array([[5, 1, 27], [3, 3, 27], [1, 1, 27], [3, -1, 27.0]])
    assert [turns_of(square, count) for count in (4, 8, 2, 3)] == [4, 4, 2, 1]
    assert turns_of(square * [1, 2, 1], 4) == 2
