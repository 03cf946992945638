"""Zeros chosen from a mask, and group delay as a goal."""

import numpy as np
import pytest
import skrf

import layoutgen
from layoutgen.inputs.report import GoalsReport

CAVITY = {"kind": "filter", "technology": "cavity", "process": "milled-aluminium", "bands": ["1920-1980 MHz"]}
BOARD = {"kind": "filter", "technology": "microstrip", "process": "ro4003c-0.813mm", "bands": ["2.34-2.56 GHz"]}
BELOW, ABOVE = {"band": "1800-1905 MHz", "level": "40 dB"}, {"band": "1995-2100 MHz", "level": "40 dB"}


def written(path):
    network = skrf.Network()
    network.read_touchstone(str(path))
    return network


@pytest.mark.parametrize(
    ("stops", "sides"), [([BELOW], {-1}), ([ABOVE], {1}), pytest.param([BELOW, ABOVE], {-1, 1}, marks=pytest.mark.slow)]
)
def test_zeros_lie_by_the_stop_bands_and_save_resonators(stops, sides, tmp_path):
    spec = CAVITY | {"goals": {"return_loss": "18 dB", "rejection": stops}}
    found, plain = layoutgen.synth(spec | {"zeros": "auto"}, tmp_path).as_json(), layoutgen.synth(spec).as_json()
    assert {np.sign(each["s"][1]) for each in found["zeros"]} == sides
    assert found["order"] < plain["order"]
    assert found["topology"] != "folded"
    for goal in found["goals"][1:]:
        assert written(tmp_path / "response.s2p")["{}-{}hz".format(*goal["band_hz"])].s21.s_db.max() <= -40
    fewer = layoutgen.synth(spec | {"zeros": "auto", "order": found["order"] - 1}).as_json()
    assert not all(goal["met"] for goal in fewer["goals"][1:])


def test_a_mask_that_needs_no_zero_gets_none_and_one_with_no_stop_band_is_refused():
    easy = {"return_loss": "15 dB", "rejection": [{"band": "2200-2400 MHz", "level": "20 dB"}]}
    assert layoutgen.synth(CAVITY | {"zeros": "auto", "goals": easy}).as_json()["zeros"] == []
    with pytest.raises(layoutgen.InputError, match='zeros: "auto" chooses them from the rejection goals'):
        layoutgen.synth(CAVITY | {"zeros": "Auto", "goals": {"return_loss": "15 dB"}})


def test_a_board_is_drawn_from_a_mask_and_loads_again(tmp_path):
    stops = [{"band": "2.2-2.345 GHz", "level": "20 dB"}, {"band": "2.537-2.7 GHz", "level": "20 dB"}]
    spec = BOARD | {"bands": ["2.39-2.49 GHz"], "zeros": "auto", "goals": {"return_loss": "14 dB", "rejection": stops}}
    built = layoutgen.build(spec, tmp_path, draft=True)
    assert (built.report["status"], built.report["drc"]) == ("met", [])
    assert "The rejection goals call for zeros at" in built.summary
    assert layoutgen.load(tmp_path).with_values().network.s == pytest.approx(built.network.s, abs=1e-4)


def test_group_delay_is_judged_as_scikit_rf_reads_it_and_tuning_flattens_it(tmp_path):
    reached = []
    for name, wanted in (("loose", "10 ns"), ("tight", "150 ps")):
        goals = {"return_loss": "14 dB", "group_delay_variation": wanted}
        report = layoutgen.build(BOARD | {"order": 3, "goals": goals}, tmp_path / name, draft=True).report
        delay = written(tmp_path / name / "network.s2p")["2.34-2.56ghz"].s21.group_delay.real[1:-1]
        reached.append(report["goals"][-1]["achieved_ns"])
        assert report["status"] == "met"
        assert reached[-1] == pytest.approx(1e9 * np.ptp(delay), rel=0.15)
    assert reached[1] <= 0.15 < reached[0]
    assert GoalsReport.read(tmp_path / "tight").wanted[-1].wanted == 0.15
