"""The closed forms against the thesis's worked example, and on any passive pair."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from layoutgen.circuit.algebra import s_from_y
from layoutgen.synthesis.all_pole import cancelling_matrix, in_line_matrix, synthesise
from layoutgen.synthesis.shunt import behind_lines, nulling_lines

CENTRE = 2.55e9
NAMES = ("S-1", "2-L", "1-2", "1-1", "2-2")


def test_a_matched_pair_has_two_equal_lines_a_quarter_wave_apart_with_opposite_signs():
    antennas = np.array([[0, 1], [1, 0]]) * 10 ** (-8 / 20) * np.exp(1j * np.radians(40))
    equal = [first for first, second in nulling_lines(antennas) if first == second]
    assert equal == pytest.approx([65, 180 - 25])
    y = behind_lines(antennas, np.array([[65, 65], [-25, -25]]))
    assert y[:, 1, 0] == pytest.approx([0.6873j, -0.6873j], abs=1e-4)
    assert y[:, 0, 0] == pytest.approx([0.7264, 0.7264], abs=1e-4)


@pytest.mark.parametrize(
    ("c", "d", "expected"),
    [(0.7954, 0.8895, [1.1353, 1.3497, -2.9953, -0.1675, 0.1675]), (1, 1, [1.2369, 1.2369, -3, 0, 0])],
)
def test_table_2_1(c, d, expected):
    matrix = in_line_matrix(4.59, 3, c, d, CENTRE)
    assert [matrix[name] for name in NAMES] == pytest.approx(expected, abs=1e-4)


def test_the_worked_example_finds_its_scaling_factors():
    found = cancelling_matrix(np.array([[1 - 0.024j, -0.51j], [-0.51j, 1 + 0.034j]]), 3, CENTRE)
    assert found.values == pytest.approx(in_line_matrix(4.59, 3, 0.7944, 0.8885, CENTRE).values, abs=3e-4)


@given(st.integers(0, 2**32 - 1))
def test_every_circuit_decouples_and_matches_any_pair_at_its_centre(seed):
    random = np.random.default_rng(seed)
    a, b, c = random.uniform([0.02, 0.1, 0.02], [0.4, 0.5, 0.4]) * np.exp(2j * np.pi * random.random(3))
    antennas = np.array([[a, b], [b, c]])
    circuits = synthesise(antennas, CENTRE, largest_coupling=0.3)
    assert {np.sign(circuit.matrix["1-2"]) for circuit in circuits} == {-1, 1}
    for circuit in circuits:
        y = (
            behind_lines(antennas, np.array(circuit.antenna_lines_degrees))
            + circuit.matrix.admittance(np.array([CENTRE]))[0]
        )
        lines, stubs = np.array([(each.line_degrees, each.stub_degrees) for each in circuit.matching]).T
        matched = behind_lines(s_from_y(y), lines) + np.diag(1j * np.tan(np.radians(stubs)))
        assert np.abs(s_from_y(matched)).max() < 1e-6
        assert abs(circuit.matrix["1-2"]) <= 3 + 1e-9
