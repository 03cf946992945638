"""One network for several states of the antennas, and what the report and `compare` say of the link."""

import numpy as np
import pytest
import skrf
from networks import read_network, recomputed

import layoutgen
from layoutgen.em import wires

SPEC = {"kind": "s-crdn", "technology": "microstrip", "process": "ro4003c-0.813mm", "bands": ["2.4-2.4835 GHz"]}
SPEC |= {"topology": "all-pole", "goals": {"isolation": "20 dB", "return_loss": "10 dB"}}


def pair(spacing):
    hertz = np.linspace(2.2e9, 2.7e9, 21)
    s = wires.scattering(np.array([[0, 0, 28], [spacing, 0, 28]]), 1.5, hertz)
    return skrf.Network(f=hertz, f_unit="Hz", s=s, name=f"{spacing} mm")


@pytest.fixture(scope="module")
def three(tmp_path_factory):
    states = [pair(mm) for mm in (24.5, 22, 27)]
    return layoutgen.build(SPEC, tmp_path_factory.mktemp("three"), antennas=states, draft=True)


@pytest.mark.slow
def test_the_verdict_is_the_worst_state_and_each_is_reported(three):
    report = three.report
    assert [state["name"] for state in report["states"]] == ["24.5 mm", "22 mm", "27 mm"]
    for state, key in zip(report["states"], ("antennas", "antennas_2", "antennas_3"), strict=True):
        own = report | {"files": report["files"] | {"antennas": report["files"][key]}}
        assert list(state["figures"].values())[:2] == pytest.approx(recomputed(three.folder, own), abs=0.01)
    assert report["goals"][0]["achieved_db"] == min(state["figures"]["isolation_db"] for state in report["states"])
    assert "With 22 mm: isolation" in three.summary


@pytest.mark.slow
def test_it_has_a_better_worst_case_than_the_design_for_one_state(three, tmp_path):
    one = layoutgen.build(SPEC, tmp_path, antennas=pair(24.5), draft=True).report
    states = [{"antennas": three.folder / three.report["files"][key]} for key in ("antennas_2", "antennas_3")]
    worst = np.min([recomputed(tmp_path, one | {"files": one["files"] | state}) for state in states], axis=0)
    together = np.array([goal["achieved_db"] for goal in three.report["goals"]])
    assert min(together - [20, 10]) > min(worst - [20, 10]) + 0.5


def test_states_with_other_ports_are_refused(cases, tmp_path):
    files = [str(cases / name) for name in ("monopole-pair.s2p", "monopole-triangle.s3p")]
    with pytest.raises(layoutgen.InputError, match=r"has 3 ports and .* has 2"):
        layoutgen.build(SPEC | {"antennas": files}, tmp_path / "out")


@pytest.mark.slow
def test_the_report_and_compare_agree_on_the_link(three):
    (link,), files = three.report["link"], [three.folder / name for name in ("antennas.s2p", "system.s2p")]
    compared = layoutgen.compare(*files, band="2.4-2.4835 GHz").as_json()
    for key in ("total_efficiency", "tarc_db", "ergodic_capacity", "throughput_mbps"):
        assert compared["first"][key] == pytest.approx(link["bare"][key], abs=1e-3)
    assert compared["second"]["tarc_db"] == pytest.approx(link["achieved"]["tarc_db"], abs=0.01)
    # The system's file cannot show the network's loss, which the report knows.
    assert compared["second"]["total_efficiency"][0] > link["achieved"]["total_efficiency"][0] + 0.01
    assert np.mean(link["achieved"]["total_efficiency"]) == pytest.approx(
        three.report["states"][0]["figures"]["efficiency"], abs=0.003
    )
    assert link["achieved"]["ergodic_capacity"][5] > link["bare"]["ergodic_capacity"][5]


def test_compare_takes_any_two_files_and_names_its_faults(cases):
    files = cases / "monopole-triangle.s3p", read_network(cases / "monopole-pair.s2p")
    lossy = layoutgen.compare(*files, link={"radiation_efficiency": "80 %"})
    assert [len(lossy.as_json()[side]["total_efficiency"]) for side in ("first", "second")] == [3, 2]
    assert "radiate 80 %" in lossy.as_text()
    for link, message in ({"scattering": "sector"}, "needs the antennas' far fields"), ({"spread": 30}, "has no unit"):
        with pytest.raises(layoutgen.InputError, match=message):
            layoutgen.compare(*files, link=link)
