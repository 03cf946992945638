"""A design in hand: the same calls edit, tune, store and load every kind of part."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import skrf
from chips import SPEC as CHIP

import layoutgen
from layoutgen import InputError, Lead, Line, Netlist, OpenStub

CASES = Path(__file__).parents[1] / "cases"
PAIR = {
    "kind": "s-crdn",
    "technology": "microstrip",
    "process": "ro4003c-0.813mm",
    "antennas": str(CASES / "monopole-pair.s2p"),
    "bands": ["2.4-2.4835 GHz"],
    "topology": "all-pole",
    "goals": {"isolation": "15 dB", "return_loss": "9 dB"},
}
FILTER = {
    "kind": "filter",
    "technology": "microstrip",
    "process": "ro4003c-0.813mm",
    "bands": ["2.38-2.5 GHz"],
    "order": 2,
    "goals": {"return_loss": "15 dB"},
}
CAVITY = FILTER | {"technology": "cavity", "process": "milled-aluminium", "bands": ["1930-1970 MHz"]}
PORTS = {"antenna1": (17.75, 45), "antenna2": (42.25, 45), "radio1": (10, 0), "radio2": (50, 0)}
# Each with a dimension that its response depends on.
KINDS = {
    "pair": (PAIR, "stub_1a"),
    "filter": (FILTER, "gap_1_2"),
    "chip": (CHIP | {"goals": PAIR["goals"]}, "chip_plates"),
    "cavity": (CAVITY, "post_1"),
}


def differ(first, second):
    return np.abs(first.network.s - second.network.s).max()


@pytest.fixture(scope="module")
def pair():
    return layoutgen.design(PAIR, draft=True)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A pair with fixed ports, built from a network in memory and a process file that is gone afterwards."""
    folder, antennas = tmp_path_factory.mktemp("stored"), skrf.Network()
    antennas.read_touchstone(PAIR["antennas"])
    (process := folder / "mine.toml").write_text('based_on = "ro4003c-0.813mm"\n')
    board = {
        "width": "60 mm",
        "height": "45 mm",
        "ports": {key: [f"{mm} mm" for mm in at] for key, at in PORTS.items()},
    }
    result = layoutgen.build(
        PAIR | {"antennas": antennas, "process": process, "board": board}, folder / "out", draft=True
    )
    process.unlink()
    return result


@pytest.mark.parametrize("kind", KINDS)
def test_a_design_is_edited_stored_and_loaded(kind, pair, tmp_path):
    spec, name = KINDS[kind]
    design = pair if kind == "pair" else layoutgen.design(spec, draft=True)
    edited = design.with_values(**{name: np.float64(design.values[name] - 0.1)})
    assert edited.values[name] == pytest.approx(design.values[name] - 0.1, abs=2e-3)
    assert differ(edited, design) > 1e-3
    result = edited.export(tmp_path / "out")
    assert (result.report["evidence"], result.report["drc"]) == ("circuit", [])
    loaded = layoutgen.load(shutil.move(result, tmp_path / "moved"))
    assert loaded.values == edited.values
    assert differ(loaded, edited) < 1e-4
    # Only a design that was put together again from its files can be changed back.
    back = loaded.with_values(**{name: design.values[name]})
    assert back.values == pytest.approx(design.values, abs=3e-3)
    assert differ(back, design) < 2e-3
    assert "<svg" in back._repr_html_()


@pytest.mark.tuned
@pytest.mark.parametrize("kind", ["filter", "chip", "cavity"])
def test_a_detuned_design_is_tuned_in_full_wave_and_loaded(kind, tmp_path):
    spec, name = KINDS[kind]
    design = layoutgen.design(spec, draft=True)
    tuned = design.with_values(**{name: design.values[name] - 0.1}).tune(mesh="normal")
    result = tuned.export(tmp_path)
    assert result.ok and len(result.report["full_wave"]["solves"]) > 2
    loaded = layoutgen.load(tmp_path)
    assert (loaded.evidence, loaded.values) == ("full-wave", tuned.values)
    assert differ(loaded, tuned) < 1e-4
    assert loaded.with_values().values == pytest.approx(tuned.values, abs=1e-3)


@pytest.mark.tuned
def test_solving_changes_no_dimension_and_counts_a_miss(tmp_path):
    design = layoutgen.design(FILTER)
    solved = design.with_values(gap_1_2=2 * design.values["gap_1_2"]).solve(mesh="normal")
    assert solved.values == design.values | {"gap_1_2": pytest.approx(2 * design.values["gap_1_2"])}
    result = solved.export(tmp_path)
    assert (result.report["evidence"], result.report["status"]) == ("full-wave", "missed")


@pytest.mark.parametrize("name", ["four-plus-four", pytest.param("coexistence", marks=pytest.mark.slow)])
def test_an_array_and_a_cascade_come_back_from_their_folders(name, tmp_path):
    result = layoutgen.build(CASES / f"{name}.toml", tmp_path, draft=True)
    loaded = layoutgen.load(result)
    assert np.abs(loaded.with_values().network.s - result.network.s).max() < 2e-3


def test_a_design_exports_what_build_writes(tmp_path):
    built = layoutgen.build(FILTER, tmp_path / "built", draft=True)
    exported = layoutgen.design(FILTER, draft=True).export(tmp_path / "exported")
    copied = layoutgen.load(built).export(tmp_path / "copied")
    for path in filter(Path.is_file, built.folder.rglob("*")):
        own = path.relative_to(built.folder)
        assert (exported.folder / own).read_bytes() == (copied.folder / own).read_bytes() == path.read_bytes()
    assert built.network.nports == 2 and built.system is None


def test_a_folder_holds_all_that_it_was_made_from(stored):
    assert str(stored.folder.parent) not in (stored.folder / "design" / "spec.json").read_text()
    assert np.abs(layoutgen.load(stored).with_values().network.s - stored.network.s).max() < 1e-4


def test_all_four_ports_can_be_fixed(stored):
    assert stored.ok
    assert {port["name"]: (port["x_mm"], port["y_mm"]) for port in stored.report["ports"]} == PORTS


def test_a_mirror_image_follows_its_original(pair):
    edited = pair.with_values(antenna_line_1=pair.values["antenna_line_1"] + 0.5)
    assert edited.values["antenna_line_2"] == edited.values["antenna_line_1"] != pair.values["antenna_line_1"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"gapp": 0.3}, 'no dimension "gapp".*gap'),
        ({"gap": 0.01}, r"gap: 0.01 mm cannot be built in this layout; give 0\.\d+ to"),
        ({"gap": "0.3 mm"}, "gap: give a number of millimetres"),
        ({"gap": float("nan")}, "gap: give a number of millimetres"),
    ],
)
def test_a_value_that_cannot_be_built_is_refused(pair, values, message):
    with pytest.raises(InputError, match=message):
        pair.with_values(**values)


@pytest.mark.parametrize("key", ["values", "board", "topology", "format"])
def test_a_damaged_design_is_named(stored, key, tmp_path):
    path = shutil.copytree(stored.folder, tmp_path, dirs_exist_ok=True) / "design" / "design.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {key: {"values": {}, "board": None}.get(key, "2")}))
    with pytest.raises(InputError, match=r"design\.json: .*build"):
        layoutgen.load(tmp_path).with_values()


@pytest.mark.slow
def test_an_area_that_is_too_small_is_answered_with_one_that_will_do():
    with pytest.raises(InputError, match=r"board: no layout fits in 12 × 9 mm; \d+ × \d+ mm would do") as refusal:
        layoutgen.design(FILTER | {"board": {"width": "12 mm", "height": "9 mm"}})
    width, _, height = str(refusal.value).split("; ")[1].split()[:3]
    assert layoutgen.design(FILTER | {"board": {"width": f"{width} mm", "height": f"{height} mm"}}).values


def test_a_filter_s_draft_counts_the_loss_of_long_leads():
    board = {
        "width": "150 mm",
        "height": "150 mm",
        "ports": {"input": ["0 mm", "140 mm"], "output": ["140 mm", "0 mm"]},
    }
    near, far = (layoutgen.design(FILTER | keys).network["2.44ghz"].s_db[0, 1, 0] for keys in ({}, {"board": board}))
    # About 250 mm more of a line that loses 2 to 6 dB a metre.
    assert 0.5 < near - far < 1.5


def test_an_edit_that_spoils_a_design_is_not_blamed_on_the_process(tmp_path):
    result = layoutgen.design(FILTER).with_values(gap_1_2=1.5).export(tmp_path)
    assert not result.ok and "any changes of yours" in result.summary


def through_lines():
    netlist = Netlist()
    netlist.add_mirrored(Line("line_{}"), "antenna{}", "tee{}")
    netlist.add_mirrored(Lead("lead_{}"), "tee{}", "radio{}")
    return netlist


@pytest.mark.parametrize(
    ("component", "nodes", "toward", "message"),
    [
        (OpenStub("stub"), ["tee1"], "left", "separate pieces"),
        (Line("line_1"), ["tee1", "tee2"], "right", 'two components are named "line_1"'),
        (Line("bridge"), ["tee1"], "right", "has 2 terminals"),
        (Line("bridge"), ["tee1", "te2"], "right", '"te2" leads nowhere'),
        (Line("bridge"), ["tee1", "tee2"], "down", "toward the same side"),
        (Line("bridge", width=0.01), ["tee1", "tee2"], "right", r"give width .* from 0\.\d+ to"),
        (Line("bridge", "3 mm"), ["tee1", "tee2"], "right", "numbers of millimetres"),
        ("bridge", ["tee1", "tee2"], "right", "add a component"),
        (Line("bridge"), ["tee1", "tee2"], "east", "give one of right, up"),
        (Line("bridge"), ["antenna1", "tee2"], "right", "the port antenna1 needs one line"),
    ],
)
def test_a_netlist_that_no_board_could_be_made_of_is_refused(component, nodes, toward, message):
    def attempt(netlist):
        netlist.add(component, *nodes, toward=toward)
        layoutgen.design(PAIR, netlist=netlist)

    with pytest.raises(InputError, match=f"netlist: .*{message}"):
        attempt(through_lines())
