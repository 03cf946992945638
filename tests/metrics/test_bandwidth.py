import numpy as np
import pytest

from layoutgen.circuit.algebra import s_from_y
from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import Band, Goal
from layoutgen.metrics.bandwidth import sharpest_mode_q, single_tuned_bandwidth, span_hz

HERTZ = np.linspace(0.9e9, 1.1e9, 2001)


def resonator(q, conductance):
    return conductance * (1 + 1j * q * (HERTZ / 1e9 - 1e9 / HERTZ))


def test_the_sharper_of_two_mismatched_modes_gives_its_own_q():
    even, odd = resonator(5, 0.6), resonator(40, 3.0)
    y = np.moveaxis([[even + odd, even - odd], [even - odd, even + odd]], 2, 0) / 2
    assert sharpest_mode_q(Response(HERTZ, s_from_y(y)), Band(0.999e9, 1.001e9)) == pytest.approx(40, rel=0.01)


def test_the_single_tuned_band_is_the_widest_that_any_conductance_gives():
    widths = [
        np.mean(np.abs(s_from_y(resonator(20, g)[:, None, None])) < 10**-0.5) * 0.2 for g in np.linspace(0.6, 1.2, 31)
    ]
    assert single_tuned_bandwidth(20, 10) == pytest.approx(max(widths), rel=0.01)


def test_nan_meets_no_goal():
    assert not Goal("isolation", Band(1, 2), 20).met_by(float("nan"))


@pytest.mark.parametrize(("centre", "span"), [(3, 2.0), (6, 0), (9, 1.5)])
def test_a_span_is_the_unbroken_stretch_about_the_centre(centre, span):
    margins = np.array([1, -1, -1, 1, 1, -1, -1, -1, -1, 1, 1.0])
    assert span_hz(np.arange(11.0), margins, centre) == pytest.approx(span)
