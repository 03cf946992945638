"""Panels, read back by other programs, and a bracket's chance against a closed form."""

import json
import shutil
import subprocess
import tomllib
from types import SimpleNamespace

import numpy as np
import pytest
import scipy
import shapely
from export import kicad
from export.boards import assert_same
from export.readers import gerber_shapes, holes
from gerbonara.ipc356 import Netlist
from gerbonara.utils import MM
from shapely import affinity

import layoutgen
from layoutgen.circuit.variation import Effect, Variation
from layoutgen.panels import bracket

FILTER = {"kind": "filter", "technology": "microstrip", "process": "ro4003c-0.813mm", "bands": ["2.35-2.55 GHz"]}
FILTER |= {"order": 2, "resonator": "hairpin", "goals": {"return_loss": "10 dB"}}


def text(built, key):
    return (built.folder / built.report["files"][key]).read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def builds(cases, tmp_path_factory):
    """A network with vias, and a filter with connectors and mounting holes."""
    folder = tmp_path_factory.mktemp("builds")
    pair = tomllib.loads((cases / "pooled-pair.toml").read_text())
    pair |= {"name": "pair", "process": FILTER["process"], "antennas": cases / pair["antennas"]}
    specs = {
        "pair": pair,
        "filter": FILTER | {"name": "Фильтр <b>", "connectors": "sma", "board": {"mounting_holes": 2}},
    }
    return [layoutgen.build(spec, folder / name, draft=True) for name, spec in specs.items()]


@pytest.fixture(scope="module")
def panel(builds, tmp_path_factory):
    return layoutgen.panel(builds, tmp_path_factory.mktemp("panel"))


def test_each_board_cut_from_a_panel_has_its_builds_copper_and_holes(builds, panel):
    assert [each["name"] for each in panel.report["boards"]] == ["pair", "Фильтр <b>"]
    for built, board in zip(builds, panel.report["boards"], strict=True):
        (x, y), cut = board["origin_mm"], shapely.box(*board["bounds_mm"])
        for key in ("top_copper", "bottom_copper"):
            found = [affinity.translate(each & cut, -x, -y) for each in gerber_shapes(text(panel, key))]
            assert_same(found, gerber_shapes(text(built, key)))
        inside = [(u - x, v - y, mm) for u, v, mm in holes(text(panel, "drill")) if shapely.contains_xy(cut, u, v)]
        assert np.allclose(inside, holes(text(built, "drill")), atol=1e-3)


def test_a_panel_is_one_piece_whose_tabs_keep_away_from_the_ports(builds, panel):
    faces = shapely.get_parts(shapely.polygonize(gerber_shapes(text(panel, "outline"))))
    laminate = max(faces, key=shapely.area)
    for built, board in zip(builds, panel.report["boards"], strict=True):
        cut = shapely.box(*board["bounds_mm"])
        assert laminate.buffer(1e-3).covers(cut)
        tabs = laminate & (cut.buffer(1.5) - cut.buffer(0.5))
        ports = shapely.MultiPoint([(each["x_mm"], each["y_mm"]) for each in built.report["ports"]])
        assert len(tabs.geoms) >= 2
        assert tabs.distance(affinity.translate(ports, *board["origin_mm"])) > 4


def test_a_panel_passes_the_rule_check_until_its_copper_is_changed(panel, tmp_path):
    assert panel.report["drc"] == []
    assert layoutgen.check_rules(panel.folder).clean
    shutil.copytree(panel.folder, tmp_path / "changed")
    stray = "%ADD99R,0.05X3*%\nD99*\nX20000000Y3500000D03*\nM02*"
    (tmp_path / "changed" / panel.report["files"]["top_copper"]).write_text(
        text(panel, "top_copper").replace("M02*", stray)
    )
    assert "width" in {each.code for each in layoutgen.check_rules(tmp_path / "changed").findings}


def test_kicad_passes_a_panel_and_a_board_with_mounting_holes(builds, panel):
    for each in (panel, builds[1]):
        assert kicad.violations(each.folder / each.report["files"]["kicad_board"]) == []


@pytest.mark.skipif(not shutil.which("gerbv"), reason="gerbv is not installed")
def test_gerbv_draws_a_panel(panel, tmp_path):
    layers = [each for each in panel.folder.glob("gerber/*") if each.suffix in (".gbr", ".drl")]
    run = subprocess.run(["gerbv", "-x", "svg", "-o", tmp_path / "a.svg", *layers], capture_output=True, check=True)
    assert b"could not read" not in run.stderr.lower()
    assert (tmp_path / "a.svg").read_text().count("<path") > 100


def test_the_netlist_joins_what_the_copper_joins(panel):
    records = Netlist.open(panel.folder / panel.report["files"]["ipc_netlist"]).test_records
    top, planes = (
        shapely.get_parts(shapely.union_all(gerber_shapes(text(panel, key)))) for key in ("top_copper", "bottom_copper")
    )
    drilled = shapely.MultiPoint([each[:2] for each in holes(text(panel, "drill"))])

    def conductor(record):
        at = shapely.Point(MM(record.x, record.unit), MM(record.y, record.unit))
        (piece,) = (each for each in top if each.covers(at))
        grounded = piece.intersects(drilled)
        return next(each.wkt for each in (planes if grounded else top) if each.intersects(piece))

    pairs = {(each.net_name, conductor(each)) for each in records}
    assert len(pairs) == len(dict(pairs)) == len({each for _, each in pairs}) == 4


@pytest.mark.slow
def test_a_bracket_shares_its_outline_and_ports_and_is_ordered_on_the_nominal_laminate(builds, tmp_path):
    made = layoutgen.panel(builds[1:], tmp_path, bracket=2)
    low, high = (json.loads((tmp_path / f"board-{k}" / "report.json").read_text(encoding="utf-8")) for k in (1, 2))
    assert low["permittivity_offset"] == -high["permittivity_offset"] < 0
    assert low["dimensions"] != high["dimensions"]
    assert [(each["x_mm"], each["y_mm"]) for each in low["ports"]] == [
        (each["x_mm"], each["y_mm"]) for each in high["ports"]
    ]
    assert (
        len({tuple(np.ptp(np.reshape(each["bounds_mm"], (2, 2)), axis=0).round(3)) for each in made.report["boards"]})
        == 1
    )
    assert "relative permittivity 3.55 " in text(made, "fabrication_notes")
    assert made.report["yield"] >= max(each["yield"] for each in made.report["boards"])


def test_the_chance_of_a_bracket_is_the_normal_distributions(monkeypatch):
    """Each board works within 1 % of its own permittivity, and the limit of 4 % is three standard deviations."""
    varied = SimpleNamespace(variations=[Variation("permittivity", Effect.PERMITTIVITY, 0.04)])
    monkeypatch.setattr(bracket, "passing", lambda varied, card, errors: np.abs(errors[:, 0]) < 0.25)
    offsets = bracket.offsets_for(bracket.Variant(None, varied), 3)
    assert 0.012 < offsets[2] < 0.02
    (_, alone, _), together = bracket.chances([bracket.Variant(None, varied, each) for each in offsets])
    within = 2 * scipy.stats.norm.cdf(np.array([0.01, offsets[2] + 0.01]) / (0.04 / 3)) - 1
    assert [alone, together] == pytest.approx(within, abs=0.015)
    reach = offsets[2] + 0.01
    assert bracket.covered([bracket.Variant(None, varied, each) for each in offsets]) == pytest.approx(
        (-reach, reach), abs=1e-3
    )


def test_a_panel_of_two_processes_or_too_large_is_refused(builds, tmp_path):
    process = {"based_on": FILTER["process"], "largest_panel": "60 mm", "rules": {"drill": "0.25 mm"}}
    other = layoutgen.build(FILTER | {"process": process}, tmp_path / "other", draft=True)
    with pytest.raises(layoutgen.InputError, match=r"other: its process differs .* make two panels"):
        layoutgen.panel([builds[0], other], tmp_path / "panel")
    with pytest.raises(layoutgen.InputError, match=r"these 6 boards need .* make two panels"):
        layoutgen.panel([other] * 6, tmp_path / "panel")
    assert not (tmp_path / "panel").exists()


@pytest.mark.slow
def test_a_panel_of_chips_holds_each_variant_and_a_test_structure(cases, tmp_path):
    first = layoutgen.build(cases / "ltcc-pair.toml", tmp_path / "a", draft=True)
    name = next(each for each in layoutgen.load(first).values if each.startswith("chip_"))
    second = layoutgen.set_dimensions(first, {name: "-0.02"}, tmp_path / "b", revision="B", draft=True)
    made = layoutgen.panel([first, second], tmp_path / "panel")
    assert [each["rows"][:2] for each in made.report["boards"]] == [[1, 4], [2, 5]]
    assert "test structure" in text(made, "rows")
    assert layoutgen.check_rules(made.folder).clean
    assert layoutgen.check_rules(layoutgen.panel([first, second], tmp_path / "carriers", carriers=True).folder).clean
