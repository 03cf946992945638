"""The command on the gallery's folders. But for the slow test, a known response stands in for openEMS's."""

import json
import shutil
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import layoutgen
from layoutgen.circuit.response import Response
from layoutgen.cli import app
from layoutgen.commands import verify as command
from layoutgen.export.folder import write_folder
from layoutgen.export.touchstone import touchstone_text
from layoutgen.inputs.process import load_process
from layoutgen.inputs.report import GoalsReport
from layoutgen.inputs.stackup import stackup_data
from layoutgen.inputs.touchstone import read_touchstone


@pytest.fixture
def copied(cases, tmp_path):
    return lambda name: shutil.copytree(cases.parent.parent / "outputs" / name, tmp_path / name)


@pytest.fixture
def board(copied):
    return copied("monopole-pair")


def report_of(folder):
    return json.loads((folder / "report.json").read_text())


def edit(folder, change):
    report = report_of(folder)
    change(report)
    write_folder(folder, {"report.json": json.dumps(report).encode()}, keep_earlier=True)


def stand_in(monkeypatch, folder, shift=0.0):
    """openEMS finds the build's network at other frequencies, and there is no sheet_network."""
    edit(folder, lambda report: report["files"].pop("sheet_network", None))
    own = read_touchstone(folder / report_of(folder)["files"]["network"]).response()
    second = Response(own.hertz * (1 + shift), own.s)
    monkeypatch.setattr(command, "simulate", lambda *_: second)
    return second


def test_the_opinion_joins_the_report_and_the_next_build_removes_it(board, cases, monkeypatch):
    second = stand_in(monkeypatch, board)
    before, page = report_of(board), (board / "report.html").read_text()
    layoutgen.verify(board, cell=0.1)
    found, after = layoutgen.verify(board), report_of(board)
    assert found.ok
    assert after == before | {"openems": found.as_json(), "files": before["files"] | {"openems": "openems.s4p"}}
    assert (after["openems"]["cell_mm"], after["openems"]["judged_on"]) == (0.15, "openems")
    assert after["openems"]["goals"][0]["achieved_db"] == pytest.approx(before["goals"][0]["achieved_db"], abs=0.01)
    assert read_touchstone(board / "openems.s4p").response().s == pytest.approx(second.s, abs=1e-8)
    head, _, rest = (board / "report.html").read_text().partition('<section id="openems">')
    section, _, tail = rest.partition("</section>\n")
    assert head + tail == page
    assert "every goal holds within 1 dB" in section
    assert layoutgen.check_rules(board).clean
    assert GoalsReport.read(board).responses("network")

    layoutgen.build(cases / "quadruplet-filter.toml", board, draft=True)
    assert "openems" not in report_of(board)
    assert not [*board.glob("openems*"), *board.rglob("*.backup")]


def test_a_goal_that_does_not_hold_is_named_and_exits_1(board, monkeypatch):
    stand_in(monkeypatch, board, shift=0.03)
    ran = CliRunner().invoke(app, ["verify", str(board)])
    assert ran.exit_code == 1
    assert "not every goal holds within 1 dB: isolation is" in ran.stdout
    assert "3.00 % higher in frequency" in ran.stdout
    assert not report_of(board)["openems"]["goals"][0]["holds"]


def test_only_the_difference_from_the_sheet_network_counts(board, monkeypatch):
    second = stand_in(monkeypatch, board, shift=0.03)
    write_folder(board, {"sheet.s4p": touchstone_text(second, []).encode()}, keep_earlier=True)
    edit(board, lambda report: report["files"].update(sheet_network="sheet.s4p"))
    data = layoutgen.verify(board).as_json()
    assert (data["holds"], data["frequency_offset"], data["largest_difference_s"]) == (True, 0, 0)
    assert data["goals"][0]["achieved_db"] == pytest.approx(report_of(board)["goals"][0]["achieved_db"], abs=0.01)


def test_a_four_layer_board_is_solved_over_its_inner_plane(board, monkeypatch):
    """The outline's file draws a thin frame, which stands for a layer with no plane on it."""
    second, files, heights = stand_in(monkeypatch, board), report_of(board)["files"], []
    monkeypatch.setattr(command, "simulate", lambda layout, *_: heights.append(layout.stackup.height_mm) or second)
    plane, frame = files["bottom_copper"], files["outline"]
    stackup = stackup_data(load_process("jlcpcb-4layer-7628", board).stackup)

    def stack(inner, bottom):
        layers = {"ground_copper": inner, "inner_copper_2": bottom, "bottom_copper": bottom}
        edit(board, lambda report: report.update(stackup=stackup, files=files | layers))

    stack(plane, frame)
    layoutgen.verify(board)
    assert heights == [0.2104]
    stack(frame, plane)
    with pytest.raises(layoutgen.InputError, match="has no ground under it"):
        layoutgen.verify(board)


def test_a_filter_says_how_much_of_its_offset_was_removed(copied, monkeypatch):
    stand_in(monkeypatch, folder := copied("own-matrix"), shift=-0.004)
    found = layoutgen.verify(folder)
    assert found.ok
    assert "0.40 % of the offset removed" in found.as_text()


@pytest.mark.parametrize(
    ("name", "change", "cell", "message"),
    [
        ("duplexer", None, None, "this is a milled part"),
        ("ltcc-pair", None, None, "this is an LTCC chip"),
        ("own-matrix", lambda report: report["files"].pop("network"), None, "no board to verify"),
        ("own-matrix", lambda report: report["ports"][0].update(x_mm=500), None, "input touches no copper"),
        ("own-matrix", lambda report: report["ports"].append(report["ports"][0]), None, "network files disagree"),
        ("own-matrix", None, 1.0, "too coarse for this board"),
        ("own-matrix", None, float("nan"), "a number of millimetres"),
        ("own-matrix", None, None, "apt install openems"),
    ],
)
def test_what_cannot_be_verified_is_refused_and_nothing_written(name, change, cell, message, copied, monkeypatch):
    folder = copied(name)
    if change:
        edit(folder, change)
    monkeypatch.setenv("PATH", "")
    before = (folder / ".layoutgen-files.json").read_bytes()
    with pytest.raises(layoutgen.InputError, match=message):
        layoutgen.verify(folder, cell=cell)
    assert (folder / ".layoutgen-files.json").read_bytes() == before


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("openEMS"), reason="openEMS is not installed")
def test_a_filter_of_the_gallery_holds_by_openems(copied):
    folder = copied("quadruplet-filter")
    subprocess.run([sys.executable, "-m", "layoutgen", "verify", folder], check=True)
    assert abs(report_of(folder)["openems"]["frequency_offset"]) < 0.01
