"""Filters as a user builds them."""

import re

import numpy as np
import pytest
import skrf

import layoutgen
from layoutgen.artwork.folder import read_build
from layoutgen.em import solver

FILTER = {"kind": "filter", "technology": "microstrip", "process": "ro4003c-0.813mm", "bands": ["2.4-2.48 GHz"]}
FILTER |= {"goals": {"return_loss": "14 dB"}}
TRIPLET = {"S-1": 1.25, "1-2": 1.13, "2-3": 0.6, "3-4": 0.69, "4-L": 0.96, "2-4": 0.55, "3-3": -0.63, "4-4": 0.2}
MATRIX = FILTER | {"kind": "matrix", "goals": None, "couplings": TRIPLET}


def recomputed(folder, goal):
    """A goal's figure by scikit-rf, from the written file."""
    network = skrf.Network()
    network.read_touchstone(str(folder / "network.s2p"))
    band = skrf.Frequency.from_f(np.linspace(*goal["band_hz"], 201), unit="Hz")
    loss = -network.interpolate(band, kind="cubic").s_db
    figures = {"return_loss": loss[:, [0, 1], [0, 1]].min(), "insertion_loss": loss[:, 1, 0].max()}
    return figures.get(goal["name"], loss[:, 1, 0].min())


def test_a_draft_keeps_the_contract(cases, tmp_path):
    report = layoutgen.build(cases / "hairpin-filter.toml", tmp_path, draft=True).report
    assert (report["status"], report["evidence"], report["drc"]) == ("met", "circuit", [])
    assert [goal["name"] for goal in report["goals"]] == ["return_loss", "insertion_loss", "rejection", "rejection"]
    for goal in report["goals"]:
        assert goal["achieved_db"] == pytest.approx(recomputed(tmp_path, goal), abs=0.02)
    assert [(port["role"], port["facing"]) for port in report["ports"]] == [("input", "-x"), ("output", "+x")]
    assert not {"system", "antennas"} & set(report["files"])
    assert layoutgen.check_rules(tmp_path).clean


@pytest.mark.parametrize(
    ("keys", "circuit"),
    [
        ({"order": 1}, "1 hairpin (in-line) and taps"),
        ({"order": 3, "bands": ["5.75-5.85 GHz"]}, "3 hairpins (in-line) and coupled feeds"),
        ({"order": 3, "resonator": "open-loop", "process": "fr4-1.6mm"}, "3 open loops (in-line)"),
        ({"order": 3, "zeros": ["2.53 GHz"], "process": "fr4-0.8mm"}, "3 open loops (triplet)"),
        ({"order": 3, "zeros": ["2.35 GHz"], "connectors": "sma"}, "3 open loops (triplet)"),
        ({"order": 5, "zeros": ["2.36 GHz", "2.55 GHz"], "topology": "triplet"}, "5 open loops (triplet)"),
        ({"order": 4, "zeros": ["s = ±1.5"]}, "4 open loops (quadruplet)"),
        ({"order": 8, "zeros": ["±1.3j", "±1.8j"], "bands": ["900-940 MHz"]}, "8 open loops (quadruplet)"),
    ],
)
def test_each_kind_of_section_is_drawn_with_a_clean_rule_check(keys, circuit, tmp_path):
    report = layoutgen.build(FILTER | keys, tmp_path, draft=True).report
    assert (report["status"], report["drc"]) == ("met", [])
    assert report["topology"]["circuit"].startswith(circuit)
    assert layoutgen.check_rules(tmp_path).clean


def test_a_matrix_with_no_goals_is_held_to_its_own_response(tmp_path):
    report = layoutgen.build(MATRIX, tmp_path, draft=True).report
    assert (report["status"], report["goals"][-1]["name"]) == ("met", "response")
    # With no return loss to keep against the solver's error, nothing draws the matrix away from the one asked for.
    report = layoutgen.build(MATRIX | {"goals": {"response": "8 %"}}, tmp_path, draft=True).report
    assert np.array(report["coupling_matrix"]["values"]) == pytest.approx(
        np.array(report["coupling_matrix"]["synthesised"]["values"]), abs=0.06
    )


def test_a_low_yield_reaches_the_summary_and_the_fab_and_a_good_one_is_no_warning(tmp_path):
    for name, spec, low in (("sharp", MATRIX, True), ("tolerant", FILTER | {"order": 3}, False)):
        built = layoutgen.build(spec, tmp_path / name, draft=True)
        assert (built.ok, built.report["yield"] < 0.8) == (True, low)
        assert "The largest cause of spread is " in built.summary
        for text in (built.summary, (built.folder / "fabrication-notes.txt").read_text()):
            assert ("The yield is low" in text) == low


def test_a_stray_coupling_too_small_to_draw_does_not_rule_out_hairpins():
    couplings = {"S-1": 1.1, "1-2": 1, "2-3": 1, "3-L": 1.1, "1-3": 0.01}
    assert "slot_1" in layoutgen.design(MATRIX | {"couplings": couplings}).values


def test_a_form_that_cannot_be_printed_is_rotated_to_one_that_can(tmp_path):
    layoutgen.synth(FILTER | {"order": 4, "zeros": ["±2j"], "topology": "transversal"}, tmp_path)
    report = layoutgen.build(MATRIX | {"couplings": tmp_path / "matrix.csv"}, tmp_path / "out", draft=True).report
    assert (report["status"], report["topology"]["name"]) == ("met", "quadruplet")
    assert "rotated to the quadruplet form" in report["notes"][0]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (FILTER | {"order": 6, "zeros": ["±1.3j", "±1.8j"]}, r"no place for coupling 1-6.*order = 7"),
        (FILTER | {"order": 4, "zeros": ["±2j"], "resonator": "hairpin"}, 'coupling 1-4; use "open-loop"'),
        (MATRIX | {"couplings": {"S-1": 1, "1-2": 1, "2-L": 1, "S-L": -0.1}}, "no place for coupling S-L"),
        (MATRIX | {"ports": ["A", "B", "C"], "couplings": {"A-1": 1, "1-B": 1, "1-C": 1}}, "B and C share resonators"),
        (FILTER | {"order": 3, "bands": ["19-19.6 GHz"]}, "GHz that ro4003c-0.813mm serves; use a thinner board"),
    ],
)
def test_what_cannot_be_printed_is_refused_by_name(spec, message, tmp_path):
    with pytest.raises(layoutgen.InputError, match=message):
        layoutgen.build(spec, tmp_path / "out", draft=True)


@pytest.mark.parametrize(("band", "cause"), [("2-3.1 GHz", "1-2 needs k.*smallest gap"), ("2400-2402 MHz", "widen")])
def test_a_coupling_beyond_the_process_is_refused_with_a_band_that_builds(band, cause, tmp_path):
    with pytest.raises(layoutgen.InputError, match=cause) as refusal:
        layoutgen.build(FILTER | {"order": 4, "bands": [band], "resonator": "hairpin"}, tmp_path, draft=True)
    nearest = re.search(r"\((.*Hz)\)", str(refusal.value))[1]
    assert layoutgen.build(FILTER | {"order": 4, "bands": [nearest]}, tmp_path, draft=True).report["drc"] == []


@pytest.mark.parametrize(
    ("goals", "advice"),
    [
        ({"insertion_loss": "0.5 dB"}, "Loss limits it"),
        ({"rejection": [{"band": "2.52-2.6 GHz", "level": "60 dB"}]}, "raise the order"),
    ],
)
def test_a_missed_goal_is_explained(goals, advice, tmp_path):
    result = layoutgen.build(FILTER | {"order": 3, "goals": FILTER["goals"] | goals}, tmp_path, draft=True)
    assert (result.ok, result.report["status"]) == (False, "missed")
    assert advice in result.summary


@pytest.mark.slow
def test_a_full_wave_build_describes_its_gerbers_and_sees_the_second_pass_band(tmp_path):
    goals = {"return_loss": "12 dB", "rejection": [{"band": "9-11.5 GHz", "level": "30 dB"}]}
    keys = {"order": 2, "bands": ["5-5.3 GHz"], "resonator": "hairpin", "goals": goals}
    result = layoutgen.build(FILTER | keys, tmp_path, mesh="normal")
    match, far = result.report["goals"]
    assert (result.report["evidence"], match["met"], far["met"]) == ("full-wave", True, False)
    corners = result.report["full_wave"]["process_limits"].values()
    assert len({round(each["rejection_db"], 2) for each in corners}) > 3
    assert "resonate again" in result.summary
    s = solver.solve(read_build(tmp_path), np.linspace(5e9, 5.3e9, 31)).response.s
    assert -20 * np.log10(np.abs(s[:, [0, 1], [0, 1]]).max()) == pytest.approx(match["achieved_db"], abs=0.7)
    own = layoutgen.extract(tmp_path / "network.s2p", against=tmp_path).as_json()["corrections"]
    assert max(abs(each["change_mm"]) for each in own) < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hairpin-filter", "quadruplet-filter"])
def test_the_cases_meet_their_goals_in_full_wave(name, cases, tmp_path):
    report = layoutgen.build(cases / f"{name}.toml", tmp_path).report
    assert (report["status"], report["evidence"], report["drc"]) == ("met", "full-wave", [])
    for goal in report["goals"]:
        assert goal["achieved_db"] == pytest.approx(recomputed(tmp_path, goal), abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("order", "zeros"), [(3, ["2.53 GHz"]), (3, ["2.35 GHz"]), (4, ["s = ±1.5"])])
def test_each_section_has_its_sign_in_full_wave(order, zeros, tmp_path):
    """The folded matrix of the solved board, found with no hint from the design, has the zeros that were asked for."""
    spec = FILTER | {"order": order, "zeros": zeros}
    assert layoutgen.build(spec, tmp_path, mesh="normal").ok
    found = layoutgen.extract(tmp_path / "network.s2p", band=FILTER["bands"][0], order=order).as_json()["zeros"]
    for zero in layoutgen.synth(spec).as_json()["zeros"]:
        assert min(np.hypot(*np.subtract(each["s"], zero["s"])) for each in found) < 0.6
