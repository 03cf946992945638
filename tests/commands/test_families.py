"""The families of printed resonators, the choice among them, and tables that are computed near a design's band."""

from pathlib import Path

import numpy as np
import pytest

import layoutgen
from layoutgen.artwork.folder import read_build
from layoutgen.circuit.constants import LIGHT_MM_PER_S
from layoutgen.components.microstrip import tabulation
from layoutgen.components.microstrip.filters.fixtures import ResonatorBench
from layoutgen.components.microstrip.filters.tables import Resonator, feed_positions
from layoutgen.components.microstrip.filters.tabulation import resonators_of
from layoutgen.components.microstrip.fixtures import Bench
from layoutgen.components.microstrip.tables import Lookup
from layoutgen.inputs.process import load_process
from layoutgen.progress import silent

FILTER = {"kind": "filter", "technology": "microstrip", "process": "ro4003c-0.813mm", "bands": ["1.9-2.1 GHz"]}
FILTER |= {"order": 3, "goals": {"return_loss": "14 dB"}}


@pytest.fixture
def tabulated(monkeypatch, tmp_path):
    """Rough formulas stand in for the solver, in a cache of their own. The list gathers what was asked of them."""
    asked = []

    def tabulate(bench, gaps_mm):
        sizes, family, height = bench.sizes, bench.sizes.family, bench.bench.stackup.height_mm
        asked.append((sizes.style, sizes.width, bench.bench.hertz))
        taps = feed_positions("side tap", sizes, sizes.rough_size_mm, gaps_mm)
        tapped = np.pi / (4 if family.shorted else 2) / np.sin(np.pi * (taps + 2) / sizes.half_wave_mm) ** 2
        strongest = (0.25 if family.shorted else 0.13) * (1.6 if sizes.width == "narrow" else 1)
        return Resonator(
            size_mm=sizes.rough_size_mm,
            unloaded_q=150,
            k_by_gap={name: list(strongest / (0.8 + np.divide(gaps_mm, height) ** 1.4)) for name in family.pairings},
            external_q={"side tap": list(tapped), "coupled": [40, 150, 600]},
            pull={"side tap": [0] * len(taps), "coupled": [0] * 3},
        )

    monkeypatch.setattr(ResonatorBench, "tabulate", tabulate)
    monkeypatch.setenv("LAYOUTGEN_CACHE", str(tmp_path / "cache"))
    return asked


@pytest.mark.parametrize(
    ("keys", "circuit", "vias"),
    [
        ({"resonator": "interdigital", "order": 4}, "4 interdigital resonators (in-line) and taps", 4),
        ({"resonator": "combline", "order": 1, "connectors": "sma"}, "1 combline resonator (in-line)", 1),
        ({"resonator": "edge-coupled"}, "3 edge-coupled resonators (in-line) and taps", 0),
        (
            {"resonator": "edge-coupled", "bands": ["2-2.02 GHz"], "order": 2},
            "2 edge-coupled resonators (in-line) and coupled",
            0,
        ),
    ],
)
def test_each_family_is_drawn_clean_and_loads_again(keys, circuit, vias, tabulated, tmp_path):
    report = layoutgen.build(FILTER | keys, tmp_path / "out", draft=True).report
    assert (report["status"], report["drc"]) == ("met", [])
    assert report["topology"]["circuit"].startswith(circuit)
    assert layoutgen.check_rules(tmp_path / "out").clean
    layout = read_build(tmp_path / "out")
    assert "connectors" in keys or len(layout.vias) == vias
    longer = layoutgen.load(tmp_path / "out").with_values(length_1=report["dimensions"]["length_1_mm"] + 0.1)
    grown = sum(each.area for each in read_build(longer.export(tmp_path / "longer").folder).copper)
    added = 0.1 * report["dimensions"]["strip_width_mm"]
    assert grown - sum(each.area for each in layout.copper) == pytest.approx(added, rel=0.3)


def test_a_stop_band_on_the_second_harmonic_rules_out_half_wave_resonators(tabulated, tmp_path):
    goals = {"return_loss": "14 dB", "rejection": [{"band": "3.8-4.2 GHz", "level": "20 dB"}]}
    report = layoutgen.build(FILTER | {"goals": goals}, tmp_path, draft=True).report
    assert report["topology"]["circuit"].startswith("3 interdigital")
    assert "hairpins pass again near 3.99 GHz" in " ".join(report["notes"])
    assert tabulated == [("interdigital", "usual", 2e9)]


def test_a_wide_band_gets_narrow_strips_and_one_too_wide_is_told_what_would_do(tabulated, tmp_path):
    report = layoutgen.build(FILTER | {"bands": ["1.65-2.4 GHz"]}, tmp_path, draft=True).report
    assert (report["status"], report["drc"]) == ("met", [])
    assert [each[:2] for each in tabulated] == [("interdigital", "usual"), ("interdigital", "narrow")]
    with pytest.raises(layoutgen.InputError, match=r"smallest gap.*narrow the band"):
        layoutgen.build(FILTER | {"bands": ["1.65-2.4 GHz"], "resonator": "edge-coupled"}, tmp_path, draft=True)


def test_designs_in_much_the_same_band_share_one_row_and_synth_computes_none(tabulated):
    spec = FILTER | {"resonator": "combline"}
    assert layoutgen.synth(spec).as_json()["buildable"] is None
    for band in ("1.9-2 GHz", "2.03-2.13 GHz"):
        layoutgen.design(spec | {"bands": [band]})
    assert tabulated == [("combline", "usual", 2e9)]
    assert layoutgen.synth(spec).as_json()["coupling_matrix"]["unloaded_q"] == 150


def test_a_new_laminate_is_tabulated_only_near_the_band(monkeypatch, faults):
    """A thin board once failed at 0.65 GHz, in a row that a design at 2.4 GHz never reads."""
    solved, shipped = [], tabulation.tables_for(load_process("fr4-0.8mm", Path()), silent).rows[3]

    def computed(_kind, calls, _title, _progress):
        solved.extend(call.args[1] for call in calls)
        return [shipped.model_copy(update={"hertz": solved[-1]})]

    monkeypatch.setattr(tabulation, "computed", computed)
    for process, hertz in (
        (load_process("thin-process.toml", faults), 2.44e9),
        (load_process("fr4-0.8mm", faults), 10e9),
    ):
        assert Lookup(tabulation.tables_near(process, hertz, silent), hertz).resonator_mm > 0
    assert solved == [2.51e9, 10e9]


@pytest.mark.slow
def test_a_draft_builds_on_a_tenth_of_a_millimetre(faults, tmp_path):
    report = layoutgen.build(faults / "thin.toml", tmp_path, draft=True).report
    assert report["drc"] == []
    assert report["figures"]["isolation_db"] > report["goals"][0]["bare_db"] + 5


@pytest.mark.slow
@pytest.mark.parametrize(("style", "share"), [("interdigital", 4), ("edge-coupled", 2)])
def test_a_straight_strips_tables_follow_coupled_line_theory(style, share):
    """With c = (Ze − Zo)/(Ze + Zo), k is share·c/π, and a tap θ from the null gives Qe = (π/share)·(50/Z)/sin²θ."""
    process = load_process("ro4003c-0.813mm", Path())
    found, bench = resonators_of(process, 2e9, style, "usual", silent), Bench(process.stackup, 2e9)
    width, (pairing,) = found.sizes.strip_mm, found.sizes.family.pairings
    line, (even, odd) = bench.line(width), bench.coupled_lines(width, 0.8)
    assert found.k(pairing, 0.8) == pytest.approx(share / np.pi * (even.ohm - odd.ohm) / (even.ohm + odd.ohm), rel=0.15)
    per_mm = 2 * np.pi * 2e9 * np.sqrt(line.permittivity) / LIGHT_MM_PER_S
    assert found.size_mm * per_mm == pytest.approx(2 * np.pi / share, rel=0.08)
    tap = 0.3 * np.pi / 2 / per_mm
    theta = tap * per_mm + (np.pi / 2 - found.size_mm * per_mm) * (share == 4)
    q = np.exp(found.log_external_q["side tap"](tap))
    assert q == pytest.approx(np.pi / share * 50 / line.ohm / np.sin(theta) ** 2, rel=0.25)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "edge-coupled-filter",
        "x-band-filter",
        "wide-filter",
        "ads-b-filter",
        "textbook-hairpin",
        "textbook-edge-coupled",
    ],
)
def test_the_cases_are_met_in_full_wave(name, cases, tmp_path):
    report = layoutgen.build(cases / f"{name}.toml", tmp_path).report
    assert (report["status"], report["drc"]) == ("met", [])
