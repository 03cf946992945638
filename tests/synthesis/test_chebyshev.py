"""Filter synthesis against published tables and closed forms."""

import numpy as np
import pytest
from hypothesis import given
from prototypes import filters, matrix_of
from scipy.signal import cheb1ap

from layoutgen.circuit.matrix import from_couplings
from layoutgen.circuit.rotation import folded, transmission_zeros
from layoutgen.synthesis.chebyshev import prototype


def test_camerons_fourth_order_example():
    found = prototype(4, 22, [1.3217, 1.8082])
    assert found.epsilon == pytest.approx(1.1548, abs=2e-4)
    assert np.sort(found.reflection_zeros.real) == pytest.approx([-0.8593, -0.0365, 0.6845, 0.9705], abs=2e-4)
    poles = [-0.7437 - 1.4178j, -1.1031 + 0.1267j, -0.4571 + 0.9526j, -0.0977 + 1.0976j]
    assert sorted(1j * found.poles, key=np.imag) == pytest.approx(poles, abs=2e-4)


def test_hong_and_lancasters_fourth_order_prototype():
    """Their table rests on an approximate filtering function, so its own ripple is not quite 20 dB."""
    m = folded(matrix_of(4, 20, [-2, 2]))
    g1 = 1 / m["S-1"] ** 2
    g2 = 1 / (g1 * m["1-2"] ** 2)
    assert [g1, g2, m["1-4"] * g1, m["2-3"] * g2] == pytest.approx([0.95449, 1.38235, -0.16271, 1.06062], abs=2e-3)


@pytest.mark.parametrize("order", [1, 2, 5, 12])
def test_an_all_pole_filter_has_scipys_poles(order):
    expected = cheb1ap(order, -10 * np.log10(1 - 10**-1.8))[1]
    assert sorted(1j * prototype(order, 18).poles, key=np.imag) == pytest.approx(sorted(expected, key=np.imag))


@given(filters())
def test_the_ripple_touches_the_return_loss_and_the_zeros_are_where_asked(asked):
    order, level, zeros = asked
    matrix = matrix_of(*asked)
    s = matrix.s(matrix.hertz(np.cos(np.linspace(0, np.pi, 801))))
    assert np.abs(s[:, 0, 0]).max() == pytest.approx(10 ** (-level / 20), rel=1e-4)
    assert np.abs(s[[0, -1], 0, 0]) == pytest.approx([10 ** (-level / 20)] * 2, rel=1e-4)
    assert np.abs(s.conj().swapaxes(1, 2) @ s - np.eye(2)).max() < 1e-8
    found = transmission_zeros(folded(matrix))
    assert (matrix.order, len(found)) == (order, len(zeros))
    assert all(np.abs(found - zero).min() < 1e-3 for zero in zeros)


@pytest.mark.parametrize(
    ("centre", "q", "couplings", "tunings", "zero", "matched", "through"),
    [
        (
            2350,
            2797,
            (1.2496, 1.1627, 0.4658, 0.5636, 1.120, 0.7842),
            (0.2275, 0.2650, -0.831, 0.2994),
            2405.4,
            (2285.8, 2398.2),
            (-0.14, -2.95, -15.96),
        ),
        (
            2450,
            2916,
            (1.4560, 1.1961, 0.5311, 0.8040, 1.3575, -0.9147),
            (-0.003, 0, 0.9495, -0.135),
            2381.6,
            (2392.3, 2498.1),
            (-12.72, -0.34, -0.17),
        ),
        (
            2350,
            2798,
            (1.2505, 1.1311, 0.5958, 0.6928, 0.9605, 0.5506),
            (0.1021, 0.1678, -0.634, 0.1981),
            2415.9,
            (2289.9, 2398.8),
            (-0.17, -1.54, -22.32),
        ),
        (
            2450,
            2917,
            (1.0770, 0.8605, 0.4701, 0.7611, 1.2194, -0.6672),
            (-0.005, -0.005, 0.8044, -0.002),
            2385.2,
            (2397.7, 2494.3),
            (-19.78, -0.55, -0.15),
        ),
    ],
)
def test_the_channel_filters_of_the_thesis(centre, q, couplings, tunings, zero, matched, through):
    """Table 3-1 of L. Zhao (CUHK, 2014)."""
    names = ["S-1", "1-2", "2-3", "3-4", "4-L", "2-4", "1-1", "2-2", "3-3", "4-4"]
    matrix = from_couplings("SL", 4, dict(zip(names, couplings + tunings, strict=True)), centre * 1e6, 0.04, q)
    assert matrix.hertz(transmission_zeros(matrix).real) / 1e6 == pytest.approx([zero], abs=0.06)
    assert 20 * np.log10(np.abs(matrix.s(np.array([2350e6, 2400e6, 2450e6]))[:, 1, 0])) == pytest.approx(
        through, abs=0.011
    )
    hertz = np.arange(2200e6, 2600e6, 5e4)
    assert hertz[np.abs(matrix.s(hertz)[:, 0, 0]) < 10**-0.5][[0, -1]] / 1e6 == pytest.approx(matched, abs=0.15)
