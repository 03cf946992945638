"""The thesis's three-port example, and any three antennas."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from layoutgen.circuit.algebra import s_from_y
from layoutgen.inputs.touchstone import read_touchstone
from layoutgen.synthesis.shunt import behind_lines
from layoutgen.synthesis.three_port import ring_matrix, synthesise

CENTRE = 2.45e9


def test_the_thesis_example():
    matrix = ring_matrix([1.7214] * 3, -2.6851, CENTRE)
    y = matrix.admittance(matrix.hertz(np.array([-1.0, 0, 1]))).imag
    assert y[:, 0, :2] == pytest.approx(np.array([[-1.0173, 0.7412], [-0.5518, 0.5518], [-0.3101, 0.4941]]), abs=1e-4)


@settings(max_examples=15)
@given(st.integers(0, 2**32 - 1))
def test_every_circuit_decouples_and_matches_three_unequal_antennas_at_its_centre(cases, seed):
    random = np.random.default_rng(seed)
    equal = read_touchstone(cases / "monopole-triangle.s3p").response().at(np.array([CENTRE]))[0]
    scatter = random.normal(0, 0.015, (3, 3, 2)) @ [1, 1j]
    cables = np.exp(2j * np.pi * random.random(3))
    antennas = (equal + scatter + scatter.T) * np.outer(cables, cables)
    circuits = synthesise(antennas, CENTRE, largest_coupling=0.2)
    assert circuits
    for circuit in circuits:
        y = behind_lines(antennas, np.array(circuit.antenna_lines_degrees))
        y = y + circuit.matrix.admittance(np.array([CENTRE]))[0]
        lines, stubs = np.array([(each.line_degrees, each.stub_degrees) for each in circuit.matching]).T
        matched = behind_lines(s_from_y(y), lines) + np.diag(1j * np.tan(np.radians(stubs)))
        assert np.abs(s_from_y(matched)).max() < 1e-3
