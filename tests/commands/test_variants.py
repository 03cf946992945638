"""Trying things: `set`, `sweep` and `compare`; and what a build gives a simulator, a bench and a housing."""

import csv
import re
import shutil
import subprocess
import tomllib
from dataclasses import replace

import numpy as np
import pytest
import shapely
import skrf
from export.readers import gerber_shapes, holes
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import layoutgen
from layoutgen.artwork.folder import read_build
from layoutgen.circuit.box import box_resonances_hz
from layoutgen.circuit.matrix import from_couplings
from layoutgen.cli import app
from layoutgen.em.solver import solve
from layoutgen.export.spice import spice_file
from layoutgen.geometry.layout import Via

SPEC = """
kind = "filter"
technology = "microstrip"
process = "ro4003c-0.813mm"
bands = ["2.35-2.55 GHz"]
order = 2
resonator = "hairpin"
revision = "B2"
sweep = "0.01-8 GHz"
[goals]
return_loss = "12 dB"
insertion_loss = "2 dB"
"""
KEYS = tomllib.loads(SPEC)


def text(built, key):
    return (built.folder / built.report["files"][key]).read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return layoutgen.build(KEYS, tmp_path_factory.mktemp("filter"), draft=True)


def test_set_moves_one_dimension_and_the_files_identifiers(built, tmp_path):
    changed = layoutgen.set_dimensions(built, {"gap_1_2": "+0.14"}, tmp_path, revision="C", draft=True)
    before, after = (each.report["dimensions"] for each in (built, changed))
    assert after["gap_1_2_mm"] == pytest.approx(before["gap_1_2_mm"] + 0.14)
    first, second = (
        re.search(r"ProjectId,(.*)\*", text(each, "top_copper"))[1].split(",") for each in (built, changed)
    )
    assert (first[2], second[2]) == ("B2", "C")
    assert first[1] != second[1]
    assert layoutgen.load(changed).values["gap_1_2"] == after["gap_1_2_mm"]


def test_a_value_that_breaks_a_rule_exits_1_with_the_finding(built, tmp_path):
    done = CliRunner().invoke(app, ["set", str(built.folder), "gap_1_2=0.05", "-o", str(tmp_path), "--draft"])
    assert done.exit_code == 1
    assert "Rule gap" in done.output


def test_an_unknown_dimension_is_refused_with_the_nearest(built, tmp_path):
    with pytest.raises(layoutgen.InputError, match=r'no dimension "gap12".*gap_1_2'):
        layoutgen.set_dimensions(built, {"gap12": 0.3}, tmp_path / "out")


def test_a_sweep_gives_a_folder_a_value_one_table_and_one_plot(tmp_path):
    (tmp_path / "f.toml").write_text(SPEC)
    words = ["sweep", str(tmp_path / "f.toml"), "goals.insertion_loss", "2 dB", "0.1 dB", "-o", str(tmp_path / "out")]
    done = CliRunner().invoke(app, [*words, "--draft"])
    assert re.search(r"goals and rules +met +missed", done.output)
    assert sorted(each.name for each in (tmp_path / "out").iterdir()) == ["1-2-dB", "2-0-1-dB", "comparison.png"]


def test_compare_judges_a_measurement_by_the_builds_goals(built, tmp_path):
    measured = skrf.Network(built.folder / "network.s2p")
    measured.s = measured.s * 10 ** (-3 / 20)
    measured.write_touchstone(tmp_path / "measured")
    own, other = layoutgen.compare(built, tmp_path / "measured.s2p").as_json()["builds"]
    gained = [b["achieved"] - a["achieved"] for a, b in zip(own["goals"], other["goals"], strict=True)]
    assert gained == pytest.approx([3, 3], abs=0.3)
    assert (own["ok"], other["ok"]) == (True, False)


def test_the_sweep_is_covered_and_passive(built):
    network = skrf.Network(built.folder / "network.s2p")
    assert (network.f[0], network.f[-1]) == (1e7, 8e9)
    assert np.linalg.svd(network.s, compute_uv=False).max() < 1 + 1e-6


def test_every_file_of_a_draft_says_so(built):
    paths = [built.folder / name for name in built.report["files"].values() if not name.endswith(".pdf")]
    assert [each.name for each in paths if b"draft" not in each.read_bytes().lower()] == []


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler is not installed")
def test_the_drawing_names_the_gap_to_inspect_with_its_limits(built):
    printed = subprocess.check_output(["pdftotext", built.folder / built.report["files"]["drawing"], "-"], text=True)
    gap = built.report["critical"][0]
    assert gap["limits_mm"][0] < gap["mm"] == built.report["dimensions"]["gap_1_2_mm"] < gap["limits_mm"][1]
    assert all(each in printed for each in ("DRAFT", "rev B2", "IPC-6012", "gap_1_2", f"{gap['limits_mm'][0]:.3f}"))


def test_the_limit_lines_are_the_goals(built):
    _, *rows = csv.reader(text(built, "limits").splitlines())
    assert [(row[1], row[4], float(row[5])) for row in rows] == [
        ("S11", "upper", -12),
        ("S22", "upper", -12),
        ("S21", "lower", -2),
    ]


def test_a_mark_that_the_font_lacks_is_refused():
    with pytest.raises(layoutgen.InputError, match='marking: "天线" cannot be marked'):
        layoutgen.design(KEYS | {"marking": "天线 1"})


def test_holes_fiducials_and_a_lid_keep_clear_of_the_circuit(tmp_path):
    board = {"mounting_holes": 4, "fiducials": True, "lid": "4 mm"}
    built = layoutgen.build(KEYS | {"board": board}, tmp_path, draft=True)
    copper, screws = shapely.union_all(gerber_shapes(text(built, "top_copper"))), holes(text(built, "unplated_drill"))
    assert [(mm, copper.distance(shapely.Point(x, y)) > 3) for x, y, mm in screws] == [(3.2, True)] * 4
    assert all(shapely.contains_xy(copper, *each) for each in built.report["fiducials_mm"])
    assert layoutgen.check_rules(tmp_path).clean


@pytest.mark.slow
@pytest.mark.parametrize("case", ["pooled-pair", "quadruplet-filter"])
def test_screws_and_fiducials_leave_the_response_alone(cases, tmp_path, case):
    """Each screw is a grounded post with a head of copper."""
    keys = tomllib.loads((cases / f"{case}.toml").read_text()) | {"board": {"mounting_holes": 4, "fiducials": True}}
    keys |= {"antennas": cases / keys["antennas"]} if "antennas" in keys else {}
    built = layoutgen.build(keys, tmp_path, draft=True)
    made, hertz = read_build(tmp_path), np.linspace(*built.report["goals"][0]["band_hz"], 21)
    screws = [Via(**each) for each in built.report["mounting_holes"]]
    heads = [shapely.Point(each.x_mm, each.y_mm).buffer(2.75, 3) for each in screws]
    screwed = replace(made, copper=(*made.copper, *heads), vias=(*made.vias, *screws))
    away = shapely.MultiPoint(built.report["fiducials_mm"])
    plain = replace(made, copper=tuple(each for each in made.copper if not each.intersects(away)))
    with_them, without = (solve(each, hertz, "normal").response.s for each in (screwed, plain))
    assert len(screwed.copper) == len(plain.copper) + 7
    print(np.abs(with_them - without).max())
    assert np.abs(with_them - without).max() < 0.005


def test_the_circuit_keeps_away_from_holes_in_a_fixed_area():
    places = [[f"{x} mm", f"{y} mm"] for x in (4, 56) for y in (4, 41)]
    for wanted in (places, 4):
        design = layoutgen.design(KEYS | {"board": {"width": "60 mm", "height": "45 mm", "mounting_holes": wanted}})
        (own,) = design._proposal.candidates
        assert all(
            max(min(h.x_mm, 60 - h.x_mm), min(h.y_mm, 45 - h.y_mm)) < 4.1 for h in own.cell.shape(own.dimensions).holes
        )


def test_a_hole_on_the_copper_is_refused():
    board = {"width": "30 mm", "height": "30 mm", "ports": {"input": ["0 mm", "15 mm"], "output": ["30 mm", "15 mm"]}}
    with pytest.raises(layoutgen.InputError, match=r"mounting_holes: .* \(3, 15\) mm"):
        layoutgen.design(KEYS | {"board": board | {"mounting_holes": [["3 mm", "15 mm"]]}})


def test_a_box_resonates_between_the_empty_and_the_full_one():
    empty = 299.792458e9 / 2 * np.hypot(1 / 40, 1 / 30)
    assert box_resonances_hz((40, 30), 1e-4, 3.55, 4)[0] == pytest.approx(empty, rel=1e-4)
    assert box_resonances_hz((40, 30), 0.8, 3.55, 1e-6)[0] == pytest.approx(empty / 3.55**0.5, rel=1e-4)
    thin = empty * np.sqrt(1 - 0.8 / 4.8 * (1 - 1 / 3.55))
    assert box_resonances_hz((40, 30), 0.8, 3.55, 4)[0] == pytest.approx(thin, rel=0.005)


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@given(st.floats(0.005, 0.1), st.floats(-0.3, 0.3), st.floats(-0.4, 0.4), st.sampled_from([150, np.inf]))
def test_ngspice_finds_the_matrixs_response(tmp_path_factory, fraction, cross, detuning, q):
    couplings = {"S-1": 1.02, "1-2": 0.87, "2-3": 0.77, "3-4": 0.87, "4-L": 1.02, "S-L": 0.01}
    matrix = from_couplings("SL", 4, couplings | {"1-4": cross, "2-2": detuning}, 1.8e9, fraction)
    matrix, (low, high) = replace(matrix, unloaded_q=q), matrix.hertz(np.array([-1, 1]))
    folder = tmp_path_factory.mktemp("spice")
    (folder / "matrix.cir").write_bytes(spice_file(matrix, "filter").content)
    bench = ".include matrix.cir\nV1 s 0 AC 2\nR1 s a 50\nX1 a b 0 filter\nR2 b 0 50"
    control = f".control\nac lin 41 {low} {high}\nwrdata out mag(v(a)-1) mag(v(b))\nquit\n.endc"
    (folder / "bench.cir").write_text(f"bench\n{bench}\n{control}\n.end\n")
    subprocess.run(["ngspice", "-b", "bench.cir"], cwd=folder, capture_output=True, check=True)
    found = np.loadtxt(folder / "out")
    assert np.abs(found[:, [1, 3]] - np.abs(matrix.s(found[:, 0])[:, :, 0])).max() < 0.01
