"""The coupling matrix against the figures of L. Zhao's thesis (CUHK, 2014), and against physics."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from layoutgen.circuit.algebra import s_from_y
from layoutgen.circuit.matrix import CouplingMatrix, from_couplings, lowpass

CENTRE = 2.55e9


def hertz_at(*omegas, bandwidth=0.1):
    half = np.array(omegas) * bandwidth / 2
    return CENTRE * (half + np.sqrt(half**2 + 1))


def in_line(source, load, inner, first=0.0, second=0.0):
    """The thesis prints m12 with the opposite sign."""
    couplings = {"S-1": source, "2-L": load, "1-2": -inner, "1-1": first, "2-2": second}
    return from_couplings(("S", "L"), 2, couplings, CENTRE, 0.1)


def test_the_lowpass_frequency_spans_the_two_coexisting_bands():
    assert lowpass(np.array([2300e6, 2483.5e6]), 2400e6, 0.05) == pytest.approx([-1.7029, 1.3683], abs=1e-4)


def test_table_2_1_cancels_its_antennas_admittances():
    y = in_line(1.1353, 1.3497, 2.9953, -0.1675, 0.1675).admittance(hertz_at(0))[0]
    assert [y[0, 0], y[1, 1], y[1, 0]] == pytest.approx([0.0240j, -0.0339j, 0.5100j], abs=1e-4)


@pytest.mark.parametrize(
    ("values", "mutual"),
    [
        ((1.1315, 1.2227, 3.0794, -0.1846, 0.1847), 0.4477),
        ((1.2421, 1.2421, 2.7142), 0.5684),
        ((1.2156, 1.2156, 3), 0.4926),
        ((1.5168, 1.5168, 3), 0.7669),
        ((1.3913, 1.3913, 3), 0.6452),
        ((1.6250, 1.6250, 3), 0.8802),
    ],
)
def test_the_realised_matrices_give_their_mutual_admittance(values, mutual):
    assert in_line(*values).admittance(hertz_at(0))[0, 1, 0] == pytest.approx(1j * mutual, abs=1e-4)


def test_the_symmetric_design_decouples_only_with_the_right_sign():
    antennas = np.array([[1, -0.51j], [-0.51j, 1]])

    def coupling_db(y):
        return 20 * np.log10(np.abs(s_from_y(y)[..., 1, 0]))

    right, wrong = (in_line(1.2369, 1.2369, sign * 3).admittance(hertz_at(0, 1)) for sign in (1, -1))
    assert [right[1, 1, 0], right[1, 0, 0]] == pytest.approx([0.5737j, 0.1912j], abs=1e-4)
    assert coupling_db(antennas) == pytest.approx(-12.42, abs=0.01)
    assert coupling_db(antennas + right)[0] < -90
    assert coupling_db(antennas + right)[1] == pytest.approx(-30.02, abs=0.01)
    assert coupling_db(antennas + wrong)[0] == pytest.approx(-7.86, abs=0.01)


def test_three_ports_on_a_triangle():
    couplings = {f"{port}-{k}": 1.7214 for k, port in enumerate("ABC", 1)} | dict.fromkeys(
        ("1-2", "2-3", "1-3"), -2.6851
    )
    y = from_couplings("ABC", 3, couplings, CENTRE, 0.1).admittance(hertz_at(-1, 0, 1))
    assert y[:, 0, :2].imag == pytest.approx(
        np.array([[-1.0173, 0.7412], [-0.5518, 0.5518], [-0.3101, 0.4941]]), abs=1e-4
    )


def test_a_channel_filter_with_finite_q():
    couplings = {"S-1": 1.2505, "1-2": 1.1311, "2-3": 0.5958, "3-4": 0.6928, "4-L": 0.9605, "2-4": 0.5506}
    couplings |= {"1-1": 0.1021, "2-2": 0.1678, "3-3": -0.634, "4-4": 0.1981}
    y = from_couplings("SL", 4, couplings, 2350e6, 0.04, 2798).admittance(np.array([2350e6, 2400e6, 2450e6]))
    assert 20 * np.log10(np.abs(s_from_y(y)[:, 1, 0])) == pytest.approx([-0.17, -1.54, -22.32], abs=0.01)


@given(st.integers(0, 2**32 - 1), st.integers(1, 4), st.integers(1, 6), st.sampled_from([30, np.inf]))
def test_any_matrix_is_reciprocal_and_passive(seed, ports, order, q):
    random = np.random.default_rng(seed)
    values = random.normal(size=(ports + order,) * 2)
    matrix = CouplingMatrix(tuple(map(str, range(ports + order))), ports, values + values.T, CENTRE, 0.1, q)
    s = s_from_y(matrix.admittance(hertz_at(*random.uniform(-4, 4, 5))))
    gains = np.linalg.svd(s, compute_uv=False)
    assert s == pytest.approx(s.transpose(0, 2, 1), abs=1e-9)
    assert gains.max() <= 1 + 1e-9
    assert (gains.min() > 1 - 1e-9) == (q == np.inf)
