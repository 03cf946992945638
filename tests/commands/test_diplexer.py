"""Diplexers, and matrices of more than two ports."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

import layoutgen
from layoutgen.circuit.matrix import from_couplings
from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import Band, Goal
from layoutgen.metrics.goals import Scorecard
from layoutgen.synthesis.diplexer import compensated, joined_at_port

PAGE = (Path(__file__).parents[2] / "docs" / "diplexers.md").read_text(encoding="utf-8")
SPEC, MATRIX = map(tomllib.loads, re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL))


def three_poles(centre_hz, fraction):
    """With 20 dB of return loss."""
    couplings = {"S-1": 1.0825, "1-2": 1.0303, "2-3": 1.0303, "3-L": 1.0825}
    return from_couplings(("S", "L"), 3, couplings, centre_hz, fraction)


def test_the_joined_matrix_is_its_filters_on_a_tee():
    filters, hertz = [three_poles(1.95e9, 0.03), three_poles(2.14e9, 0.03)], np.linspace(1.9e9, 2.2e9, 61)
    frequency = skrf.Frequency.from_f(hertz, unit="Hz")
    low, high = (skrf.Network(frequency=frequency, s=each.s(hertz), name=str(k)) for k, each in enumerate(filters))
    ports = [skrf.circuit.Circuit.Port(frequency, name) for name in "CAB"]
    joints = [[(ports[0], 0), (low, 0), (high, 0)], [(ports[1], 0), (low, 1)], [(ports[2], 0), (high, 1)]]
    assert np.abs(joined_at_port(filters, "CAB").s(hertz) - skrf.circuit.Circuit(joints).s_external).max() < 0.02


@given(st.floats(1.06, 1.8), st.floats(0.01, 0.03), st.floats(0.01, 0.03))
def test_each_channel_keeps_its_match_on_the_junction(ratio, first, second):
    filters = [three_poles(2e9, first), three_poles(2e9 * ratio, second)]
    whole = compensated(filters, "CAB")
    for each in filters:
        assert np.abs(whole.s(each.hertz(np.linspace(-1, 1, 41)))[:, 0, 0]).max() < 0.125


def test_each_band_is_judged_at_its_own_port_whatever_their_order():
    bands, hertz = (Band(3e9, 4e9), Band(1e9, 2e9)), np.array([1e9, 4e9])
    s = np.array([[0.01, 0.5, 0.9], [0.5, 0.1, 0.001], [0.9, 0.001, 0.2]], dtype=complex)
    card = Scorecard(bands, tuple(Goal("isolation", band, 30) for band in bands))
    figures = card.figures(Response(hertz, np.array([s, s])))
    assert list(figures.values()) == pytest.approx([20, 13.98, 6.02, 0.92, 60, 60], abs=0.01)


def test_a_draft_is_clean_leaves_a_far_isolation_unassessed_and_loads_again(tmp_path):
    report = layoutgen.build(SPEC, tmp_path, draft=True).report
    assert [port["name"] for port in report["ports"]] == ["common", "channel1", "channel2"]
    assert [(goal["name"], goal["achieved_db"]) for goal in report["goals"] if not goal["met"]] == [
        ("isolation", None)
    ] * 2
    assert (report["drc"], report["coupling_matrix"]["nodes"][:3]) == ([], ["common", "channel1", "channel2"])
    loaded = layoutgen.load(tmp_path)
    assert np.abs(loaded.with_values().network.s - loaded.network.s).max() < 0.01
    longer = loaded.with_values(junction_1=loaded.values["junction_1"] + 8).network["2400-2500mhz"]
    assert longer.s_db[:, 0, 0].max() > loaded.network["2400-2500mhz"].s_db[:, 0, 0].max() + 3


def test_a_matrix_of_three_ports_gives_its_own_response(tmp_path):
    built = layoutgen.build(MATRIX, tmp_path, draft=True)
    own = from_couplings("CAB", 4, MATRIX["couplings"], 2.2e9, 0.2)
    for port, goal in enumerate(built.report["goals"][:2], 1):
        hertz = np.linspace(*goal["band_hz"], 11)
        assert np.abs(own.s(hertz)[:, port, 0]).min() > 0.97
        assert np.abs(built.network.interpolate(skrf.Frequency.from_f(hertz, unit="Hz")).s[:, port, 0]).min() > 0.8
    assert built.ok


def test_synth_gives_one_matrix(tmp_path):
    found = layoutgen.synth(
        SPEC | {"bands": ["1920-1980 MHz", "2110-2170 MHz"], "goals": {"return_loss": "15 dB", "isolation": "30 dB"}},
        tmp_path,
    )
    network = skrf.Network(tmp_path / "response.s3p")
    assert network["1920-1980mhz"].s_db[:, 2, 1].max() < -30
    assert network["2110-2170mhz"].s_db[:, 0, 0].max() < -15
    assert "a junction" in found.as_text()


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (SPEC | {"bands": ["2400-2500 MHz"]}, 'bands: give one for each channel, or use kind = "filter"'),
        (SPEC | {"bands": ["2400-2500 MHz", "2.45-2.6 GHz"]}, "bands: the channels .* touch"),
        (SPEC | {"bands": ["860-870 MHz", "5.7-5.8 GHz"]}, "bands: the channels span .* use a low-pass"),
        (SPEC | {"technology": "ltcc"}, 'technology: .* it builds "microstrip"'),
        (MATRIX | {"couplings": MATRIX["couplings"] | {"2-4": 0.1}}, "couplings: A and B share resonators"),
        (MATRIX | {"couplings": MATRIX["couplings"] | {"C-A": 0.1}}, "couplings: all that couples to C must be"),
    ],
)
def test_what_cannot_be_built_is_refused_by_name(spec, message):
    with pytest.raises(layoutgen.InputError, match=message):
        layoutgen.design(spec)


@pytest.mark.slow
def test_the_case_is_met_in_full_wave(cases, tmp_path):
    assert layoutgen.build(cases / "printed-diplexer.toml", tmp_path).ok
    assert layoutgen.estimate_yield(tmp_path).share > 0.8
