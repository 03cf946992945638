"""The KiCad project: checked and plotted by KiCad itself, with the schematic read by kicad-skip."""

import json
import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
import sexpdata
import shapely
import skip
from export.boards import AWKWARD, LAYOUTS, PROCESS, assert_same, write
from export.readers import gerber_shapes, holes, vias

from layoutgen.export.fabrication import fabrication_files

SYSTEM_PYTHON = "/usr/bin/python3"
CASES = {**LAYOUTS, "no ports": replace(LAYOUTS["pair"], ports=(), ground=LAYOUTS["pair"].ground.reverse())}
# gerbonara remarks on KiCad's own drill header, and kicad-skip leaves its file open.
pytestmark = pytest.mark.filterwarnings("ignore:.*G90 header statement", "ignore::ResourceWarning")
needs_cli = pytest.mark.skipif(not shutil.which("kicad-cli"), reason="kicad-cli is not on PATH")


@cache
def has_pcbnew():
    return shutil.which(SYSTEM_PYTHON) and not subprocess.run([SYSTEM_PYTHON, "-c", "import pcbnew"]).returncode


def ask_pcbnew(board):
    if not has_pcbnew():
        pytest.skip("KiCad's Python module is not installed")
    answer = board.with_suffix(".json")
    command = [SYSTEM_PYTHON, Path(__file__).with_name("ask_pcbnew.py"), board, answer]
    subprocess.run(command, check=True, timeout=120, cwd=board.parent)
    return json.loads(answer.read_text())


def plotted(path):
    return gerber_shapes(Path(path).read_text())


def parsed(path):
    return sexpdata.loads(path.read_text(encoding="utf-8"))


def children(tree, head):
    return [item for item in tree if isinstance(item, list) and item[0] == sexpdata.Symbol(head)]


@pytest.fixture(scope="module", params=CASES)
def layout(request):
    return CASES[request.param]


@pytest.fixture(scope="module")
def paths(layout, tmp_path_factory):
    return write(fabrication_files(layout, PROCESS, AWKWARD, ["Unverified draft."]), tmp_path_factory.mktemp("kicad"))


@pytest.fixture(scope="module")
def kicad(paths):
    return ask_pcbnew(paths["kicad_board"])


@pytest.mark.parametrize("report", ["drc", "refilled_drc"])
def test_kicad_finds_no_violation_and_nothing_unconnected(kicad, report):
    assert re.findall(r"Found (\d+)", kicad[report]) == ["0", "0", "0"], kicad[report]
    assert kicad["rules"] == [0.2, 0.3, 0.4]


def test_kicad_applies_the_rules_of_the_process(tmp_path):
    strict = replace(PROCESS, rules=replace(PROCESS.rules, gap_mm=1.2, drill_mm=0.35, copper_to_edge_mm=0.5))
    report = ask_pcbnew(write(fabrication_files(LAYOUTS["launched"], strict, "part"), tmp_path)["kicad_board"])["drc"]
    assert {"clearance", "drill_out_of_range", "copper_edge_clearance"} <= set(re.findall(r"\[(\w+)\]:", report))


def test_kicad_plots_the_layout(kicad, layout, paths):
    plots = kicad["plots"]
    assert_same(plotted(plots["top_copper"]), layout.copper)
    assert_same(plotted(plots["bottom_copper"]), [layout.ground])
    assert_same(plotted(kicad["refilled_ground"]), [layout.ground], within_mm=0.02)
    assert_same(shapely.polygonize(plotted(plots["outline"])), [layout.outline])
    for mask in {"top_mask", "bottom_mask", "top_paste"} & set(paths):
        assert_same(plotted(plots[mask]), plotted(paths[mask]), within_mm=0.01)
    assert holes(Path(kicad["drill"]).read_text()) == vias(layout)


def test_library_footprints_are_the_boards(kicad, layout):
    assert_same(plotted(kicad["library_copper"]), layout.copper)
    for key in ("keep_outs", "library_keep_outs"):
        assert_same([shapely.Polygon(corners) for corners in kicad[key]], [layout.outline])


def test_users_text_stays_text(kicad):
    assert kicad["title"] == '../π "pair" (2*3)%,=<script>\\ $ {TITLE} 天线 M02*'
    assert kicad["comment"] == "Unverified draft."


def schematic_nets(path):
    """Each pin's net, found by following wires to a label."""
    schematic = skip.Schematic(str(path))
    wires = [shapely.LineString([wire.start.value, wire.end.value]).buffer(1e-3) for wire in schematic.wire]
    runs = shapely.get_parts(shapely.union_all(wires))
    nets = set()
    for symbol in schematic.symbol:
        for pin in symbol.pin:
            (run,) = (run for run in runs if run.contains(shapely.Point(pin.location.x, pin.location.y)))
            (name,) = {
                label.value for label in schematic.global_label if run.contains(shapely.Point(label.at.value[:2]))
            }
            nets.add((symbol.property.Reference.value, pin.number, name))
    return nets


@pytest.mark.parametrize("layout", ["pair", "launched", "carrier with launches"], indirect=True)
def test_schematic_agrees_with_the_board(kicad, layout, paths):
    nets = schematic_nets(paths["kicad_schematic"])
    assert nets == {tuple(pad) for pad in kicad["pads"]}
    assert {("U1", str(k), port.name) for k, port in enumerate(layout.ports, 1)} < nets
    assert len(nets) == len(layout.ports) + 1 + 2 * len(layout.launches) + (4 + 7) * bool(layout.parts)
    symbols = skip.Schematic(str(paths["kicad_schematic"])).symbol
    links = {s.property.Reference.value: [s.property.Footprint.value, f"/{s.uuid.value}"] for s in symbols}
    assert links == kicad["links"]


def test_library_tables_resolve_every_symbol_and_footprint(paths):
    def library(key):
        (entry,) = children(parsed(paths[key]), "lib")
        uri = children(entry, "uri")[0][1].replace("${KIPRJMOD}", str(paths["kicad_project"].parent))
        return children(entry, "name")[0][1], Path(uri)

    nickname, file = library("kicad_symbol_table")
    symbols = {f"{nickname}:{symbol[1]}": symbol[2:] for symbol in children(parsed(file), "symbol")}
    (copies,) = children(parsed(paths["kicad_schematic"]), "lib_symbols")
    assert {symbol[1]: symbol[2:] for symbol in copies[1:]} == symbols
    nickname, folder = library("kicad_footprint_table")
    placed = {footprint[1] for footprint in children(parsed(paths["kicad_board"]), "footprint")}
    assert placed == {f"{nickname}:{file.stem}" for file in folder.iterdir()}


def test_later_dialect_ties_every_pad_and_draws_the_same(paths):
    old, new = parsed(paths["kicad_footprint"]), parsed(paths["kicad7_footprint"])
    assert all(children(new, head) == children(old, head) != [] for head in ("fp_poly", "pad", "zone"))
    ((_, group),) = children(new, "net_tie_pad_groups")
    assert set(group.split(", ")) == {pad[1] for pad in children(new, "pad")}


@needs_cli
def test_kicad_cli_plots_the_layout_and_reads_the_libraries(layout, paths, tmp_path):
    def run(*arguments):
        subprocess.run(["kicad-cli", *arguments], check=True, timeout=120)

    top = ["--layers", "F.Cu", "--use-drill-file-origin", "--no-protel-ext"]
    run("pcb", "export", "gerbers", *top, "-o", f"{tmp_path}/", paths["kicad_board"])
    assert_same(plotted(*tmp_path.glob("*F_Cu.gbr")), layout.copper)
    run("fp", "export", "svg", "-o", tmp_path, paths["kicad7_footprint"].parent)
    run("sym", "export", "svg", "-o", tmp_path, paths["kicad_symbol"])


@needs_cli
def test_kicad_cli_finds_no_error(paths, tmp_path):
    if subprocess.check_output(["kicad-cli", "version"], text=True).startswith("7."):
        pytest.skip("kicad-cli has had a rule check since KiCad 8")
    report = tmp_path / "drc.rpt"
    options = ["--severity-error", "--schematic-parity", "--exit-code-violations", "-o", report]
    assert not subprocess.run(["kicad-cli", "pcb", "drc", *options, paths["kicad_board"]]).returncode, (
        report.read_text()
    )
