"""Arrays with dummies, from a file and from a search."""

import csv
import sys
import tomllib

import numpy as np
import pytest
import shapely
import skrf
from networks import recomputed

import layoutgen
from layoutgen.artwork.folder import read_build
from layoutgen.em import wires
from layoutgen.em.solver import solve
from layoutgen.inputs.touchstone import read_touchstone

BOARD = {"kind": "dummy-array", "technology": "microstrip", "process": "fr4-0.8mm"}
TRIANGLE = BOARD | {"bands": ["2.5-2.6 GHz"], "positions_mm": [[-12.35, 0], [0, 28], [12.35, 0]]}
TRIANGLE |= {"goals": {"isolation": "14 dB", "return_loss": "9 dB"}}


@pytest.fixture(scope="module")
def spec(cases):
    return tomllib.loads((cases / "four-plus-four.toml").read_text()) | {"antennas": str(cases / "four-plus-four.s8p")}


@pytest.fixture(scope="module")
def draft(spec, tmp_path_factory):
    return layoutgen.build(spec, tmp_path_factory.mktemp("array"), draft=True)


def monopoles(places):
    hertz = np.linspace(2.5e9, 2.7e9, 9)
    s = wires.scattering(np.column_stack([places, [27] * len(places)]), 1.5, hertz)
    return skrf.Network(f=hertz, f_unit="Hz", s=s)


def test_each_antenna_has_a_land_at_its_position_and_each_radio_a_port(draft, spec):
    report = draft.report
    assert (draft.ok, report["coupling_matrix"]) == (True, {})
    assert report["goals"][0]["bare_db"] == pytest.approx(13.7, abs=0.05)
    assert [goal["achieved_db"] for goal in report["goals"]] == pytest.approx(
        recomputed(draft.folder, report), abs=0.01
    )
    assert [port["role"] for port in report["ports"]] == ["radio"] * 4 + ["antenna"] * 8
    assert [[port["x_mm"], port["y_mm"]] for port in report["ports"][4:]] == spec["positions_mm"]
    assert [each["role"] for each in report["elements"]] == ["radiator"] * 4 + ["dummy"] * 4
    assert layoutgen.check_rules(draft.folder).clean


def test_the_circuit_is_near_the_full_wave_solve_of_the_gerbers(draft):
    hertz = np.linspace(2.59e9, 2.61e9, 3)
    circuit = read_touchstone(draft.folder / "network.s12p").response().at(hertz)
    assert np.abs(solve(read_build(draft.folder), hertz, "draft").response.s - circuit).max() < 0.15


def test_the_order_of_the_ports_does_not_matter_and_connectors_fit(draft, spec, cases, tmp_path):
    order, data = [4, 0, 5, 1, 2, 6, 7, 3], read_touchstone(cases / "four-plus-four.s8p")
    shuffled = spec | {"dummies": [7, 1, 3, 6], "positions_mm": [spec["positions_mm"][k] for k in order]}
    antennas = skrf.Network(f=data.hertz, f_unit="Hz", s=data.s[:, order][:, :, order])
    result = layoutgen.build(shuffled | {"connectors": "sma"}, tmp_path, antennas=antennas, draft=True)
    assert result.ok
    assert result.report["figures"]["isolation_db"] == pytest.approx(draft.report["figures"]["isolation_db"], abs=0.5)
    assert layoutgen.check_rules(tmp_path).clean


@pytest.mark.slow
def test_a_grid_too_large_to_solve_whole_is_laid_out_with_unequal_loads(tmp_path):
    grid = np.mgrid[:4, :4].reshape(2, -1).T * 34.0
    places = np.vstack([grid, grid + 17])
    spec = BOARD | {"bands": ["2590-2610 MHz"], "dummies": list(range(17, 33)), "positions_mm": places.tolist()}
    spec |= {"goals": {"isolation": "12 dB", "return_loss": "8 dB"}}
    report = layoutgen.build(spec, tmp_path, antennas=monopoles(places), draft=True).report
    assert (report["status"], report["drc"]) == ("met", [])
    assert len({each["reactance_ohm"] for each in report["elements"][16:]}) > 4
    layout = read_build(tmp_path)
    inland = sum(
        layout.outline.exterior.distance(shapely.Point(port.x_mm, port.y_mm)) > 1 for port in layout.ports[:16]
    )
    assert [note[:2] for note in report["notes"] if "inside the board" in note] == [f"{inland} "] * bool(inland)


@pytest.mark.slow
def test_solving_each_antenna_alone_agrees_with_solving_the_whole(spec, tmp_path, monkeypatch):
    for module in ("placement.array.cell", "topologies.dummy_array"):
        monkeypatch.setattr(f"layoutgen.{module}.MOST_WHOLE", 4)
    result = layoutgen.build(spec, tmp_path, mesh="normal")
    assert (result.ok, result.report["evidence"]) == (True, "full-wave")
    hertz = np.linspace(2.59e9, 2.61e9, 3)
    apart = read_touchstone(tmp_path / "network.s12p").response().at(hertz)
    assert np.abs(solve(read_build(tmp_path), hertz).response.s - apart).max() < 0.03


@pytest.mark.slow
def test_one_dummy_is_placed_for_a_triangle_and_its_gain_is_told(tmp_path):
    result = layoutgen.build(TRIANGLE, tmp_path, draft=True)
    report, (dummy,) = result.report, result.report["elements"][3:]
    assert result.ok
    assert abs(dummy["x_mm"]) < 1
    alone = report["monopoles"]["without_dummies"]["isolation_db"]
    assert alone == pytest.approx(9, abs=0.5)
    assert f"gain in isolation is {report['figures']['isolation_db'] - alone:.1f} dB" in result.summary
    rows = list(csv.DictReader((tmp_path / report["files"]["patterns"]).read_text().splitlines()))
    assert max(float(row["gain_dbi"]) for row in rows) == max(report["monopoles"]["peak_gain_dbi"])


@pytest.mark.slow
def test_the_search_does_as_well_as_the_case_s_own_dummies(spec, tmp_path):
    alone = BOARD | {"bands": spec["bands"], "positions_mm": spec["positions_mm"][:4]}
    alone |= {"monopoles": {"length": "27 mm", "diameter": "1.5 mm"}}
    assert layoutgen.build(alone | {"goals": {"isolation": "20.5 dB", "return_loss": "11.2 dB"}}, tmp_path).ok


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dummies": [5, 9]}, r"dummies: four-plus-four\.s8p has no port 9; its ports are 1 to 8"),
        ({"dummies": [0, 5]}, "is not a port; number them from 1"),
        ({"dummies": ["5"]}, "without quotes"),
        ({"dummies": [5, 5]}, "port 5 is given twice"),
        ({"dummies": []}, "the list is empty"),
        ({"dummies": None}, "dummies: this is missing"),
        ({"dummies": [2, 3, 4, 5, 6, 7, 8]}, "nothing to decouple"),
        ({"antennas": None}, "antennas: this is missing"),
        ({"positions_mm": [[0, 0], [20, 0]]}, "there are 2 for the 8 ports"),
        ({"positions_mm": [[0, 0], [20, 0, 3]]}, "position 2, .* must be x and y"),
        ({"positions_mm": [[0, 0], [float("nan"), 0]]}, "position 2, .* must lie within"),
        (
            {"positions_mm": [[20 * k, 0] for k in range(7)] + [[41, 0]]},
            "antennas 3 and 8 are 1 mm apart, so .* collide",
        ),
        ({"positions_mm": [[2.7 * (k % 3), 2.7 * (k // 3)] for k in range(8)]}, r"lines of antennas \d and \d collide"),
        ({"monopoles": {"length": "27 mm"}}, "this table asks for a dummy search"),
    ],
)
def test_a_fault_is_named_and_nothing_is_written(spec, tmp_path, change, message):
    with pytest.raises(layoutgen.InputError, match=message):
        layoutgen.build(spec | change, tmp_path / "out", draft=True)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"positions_mm": [[0, 0], [3, 0]]}, "antennas 1 and 2 are 3 mm apart, so their wires or pads collide"),
        ({"positions_mm": [[30 * k, 0] for k in range(9)]}, "up to 8 monopoles"),
        ({"monopoles": {"length": "270 mm"}}, "far from a quarter wave"),
        ({"monopoles": {"diameter": "6 mm"}}, "too stout"),
    ],
)
def test_monopoles_that_cannot_be_solved_are_refused(tmp_path, change, message):
    with pytest.raises(layoutgen.InputError, match=message):
        layoutgen.build(TRIANGLE | change, tmp_path / "out")


def test_a_search_without_its_solver_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "PyNEC", None)
    with pytest.raises(layoutgen.InputError, match=r"antennas: none are given, .*\[wires\]"):
        layoutgen.build(TRIANGLE, tmp_path / "out")
