"""The link's figures against the thesis's chapter 5 and appendix A6, and against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import gamma

from layoutgen.circuit.patterns import Patterns
from layoutgen.inputs.link import Scattering
from layoutgen.metrics.link.channel import diversity_gain_db, rates
from layoutgen.metrics.link.correlation import correlations, from_accepted, of_amplitudes, worst_tarc
from layoutgen.metrics.link.scattering import covariance

SNR_DB = np.array([10.0, 20.0])


def isotropic_pair(wavelengths, step=1.0):
    """Along x, and in theta polarisation."""
    theta, phi = np.arange(0, 180.1, step), np.arange(0, 360, step)
    phase = np.pi * wavelengths * np.outer(np.sin(np.radians(theta)), np.cos(np.radians(phi)))
    return Patterns(1e9, theta, phi, np.exp(1j * np.array([phase, -phase]))[..., None] * [1, 0])


def correlation(wavelengths, *scattering):
    signals = covariance(isotropic_pair(wavelengths), Scattering(*scattering))
    return (signals[0, 1] / signals[0, 0]).real


def test_table_5_1():
    found = [of_amplitudes(x) for x in (0.01, 0.1, 0.5, 0.8, 0.9)]
    assert found == pytest.approx([0.0092, 0.0921, 0.474, 0.780, 0.888], abs=5e-4)


def test_an_isotropic_pair_a_quarter_wave_apart():
    assert correlation(0.25, "uniform") ** 2 == pytest.approx(0.4053, abs=1e-4)


@pytest.mark.parametrize(("efficiency", "expected", "doubt"), [(1, 0.04, 0), (0.8, 0.0625, 0.25)])
def test_correlation_from_s(efficiency, expected, doubt):
    s = np.array([[0.2, 0.4], [0.4, 0.2]])
    size, either_way = from_accepted(np.eye(2) - s.T @ s, np.full(2, efficiency))
    assert (size[0] ** 2, either_way[0]) == pytest.approx((expected, doubt))


@given(st.integers(0, 2**32 - 1))
def test_the_true_correlation_of_lossy_antennas_lies_within_the_doubt(seed):
    fields, heat = np.random.default_rng(seed).normal(size=(2, 2, 3, 2)) @ [1, 1j]
    radiated, lost = fields @ fields.conj().T, 0.3 * heat @ heat.conj().T
    size, doubt = from_accepted(radiated + lost, np.diag(radiated).real / np.diag(radiated + lost).real)
    assert abs(correlations(radiated)[0] - size[0]) <= doubt[0] + 1e-12


@pytest.mark.parametrize(
    ("count", "expected"), [(1, (2.907, 5.884)), (2, (5.549, 11.291)), (3, (8.236, 16.707)), (4, (10.941, 22.139))]
)
def test_the_mean_capacity_of_ideal_antennas(count, expected):
    assert rates(np.eye(count), SNR_DB, 100_000).ergodic == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(("rho", "expected"), [(0.6, 15.41), (0.9, 12.59)])
def test_the_capacity_of_three_correlated_antennas(rho, expected):
    assert rates(rho + (1 - rho) * np.eye(3), SNR_DB, 100_000).ergodic[1] == pytest.approx(expected, abs=0.03)


def test_loss_costs_capacity_as_the_corrected_equation_has_it():
    assert rates(0.5 * np.eye(4), SNR_DB, 100_000).ergodic[1] == pytest.approx(18.53, abs=0.03)


def test_one_antenna_s_outage_and_throughput():
    found = rates(np.eye(1), np.array([10.0, 60, -40]))
    assert found.outage[0] == pytest.approx(np.log2(1 - 10 * np.log(0.9)), abs=0.03)
    assert found.throughput_mbps[1:] == pytest.approx([4.4 * 18, 0], abs=0.01)
    assert rates(np.eye(2), np.array([70.0])).throughput_mbps[0] == pytest.approx(2 * 4.4 * 18, abs=0.1)


def test_scatterers_all_round_the_horizon():
    assert [correlation(d, "ring") for d in (0.25, 0.5, 1)] == pytest.approx([0.4720, -0.3042, 0.2203], abs=1e-4)
    assert brentq(correlation, 0.3, 0.5, ("ring",), xtol=1e-5) == pytest.approx(0.3827, abs=1e-4)


@pytest.mark.parametrize(("wavelengths", "spread", "expected"), [(1, 10, 0.8584), (2, 10, 0.5118), (1, 18, 0.5972)])
def test_a_distant_disc_of_scatterers(wavelengths, spread, expected):
    assert correlation(wavelengths, "sector", 90, spread) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("model", ["uniform", "ring", "sector", "clustered"])
def test_an_isotropic_antenna_takes_its_polarisation_s_share_in_any_scattering(model):
    signals = covariance(isotropic_pair(0.4, step=3), Scattering(model, 20, 25, 6))
    assert np.diag(signals).real == pytest.approx(1 / (1 + 10**-0.6), abs=2e-3)


def test_narrow_clusters_correlate_more_than_wide_ones():
    narrow, wide = (abs(covariance(isotropic_pair(2, 2), Scattering("clustered", 90, each))[0, 1]) for each in (2, 60))
    assert narrow > 3 * wide


@pytest.mark.parametrize("count", [1, 2, 4])
def test_the_diversity_gain_of_ideal_antennas(count):
    expected = 10 * np.log10(gamma.ppf(0.01, count) / gamma.ppf(0.01, 1))
    assert diversity_gain_db(np.eye(count)) == pytest.approx(expected, abs=1e-3)
    assert diversity_gain_db(np.ones((count, count))) == pytest.approx(10 * np.log10(count), abs=0.05)


@given(st.integers(0, 2**32 - 1))
def test_tarc_is_the_worst_of_all_phases(seed):
    s = np.random.default_rng(seed).normal(size=(2, 2, 2)) @ [0.2, 0.2j]
    drives = np.exp(1j * np.outer([0, 1], np.linspace(0, 2 * np.pi, 2000)))
    assert worst_tarc(s) == pytest.approx(np.linalg.norm(s @ drives, axis=0).max() / 2**0.5, abs=1e-5)
