"""KiCad 9, run by the tests: `kicad-cli`, and `kicad-python`, a Python that has its module. See .ci/install-kicad."""

import json
import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest
import sexpdata
from export.readers import gerber_shapes

LAYERS = "F.Cu,In1.Cu,In2.Cu,B.Cu,F.Mask,B.Mask,B.SilkS,F.Paste,Edge.Cuts"


@cache
def has_kicad_9():
    return shutil.which("kicad-cli") and int(subprocess.check_output(["kicad-cli", "version"]).split(b".")[0]) >= 9


def run(program, *arguments):
    if not (has_kicad_9() and shutil.which(program)):
        (pytest.fail if os.environ.get("REQUIRE_KICAD") else pytest.skip)(f"KiCad 9's {program} is not on PATH")
    done = subprocess.run([program, *arguments], capture_output=True, text=True, timeout=120)
    assert not done.returncode, done.stdout + done.stderr
    return done.stdout


def violations(board, *options):
    """Errors, warnings and missing connections, each as its type and the items at fault."""
    run("kicad-cli", "pcb", "drc", "--format", "json", *options, "-o", board.with_suffix(".drc"), board)
    report = json.loads(board.with_suffix(".drc").read_text())
    found = report["violations"] + report["unconnected_items"] + report["schematic_parity"]
    return [(each["type"], *(item["description"] for item in each["items"])) for each in found]


def plot(board):
    """Write Gerber and drill files, and give their folder."""
    folder = board.with_suffix(".plots")
    run(
        "kicad-cli",
        "pcb",
        "export",
        "gerbers",
        "-l",
        LAYERS,
        "--use-drill-file-origin",
        "--no-protel-ext",
        "-o",
        f"{folder}/",
        board,
    )
    run("kicad-cli", "pcb", "export", "drill", "--drill-origin", "plot", "-o", f"{folder}/", board)
    return folder


def plotted(folder, layer):
    (file,) = folder.glob(f"*-{layer}.gbr")
    return gerber_shapes(file.read_text())


def pcbnew(task, **arguments):
    """Call a function in with_pcbnew.py."""
    script = Path(__file__).with_name("with_pcbnew.py")
    return json.loads(run("kicad-python", script, task, json.dumps(arguments, default=str)).splitlines()[-1])


def new_board(folder, footprint, **arguments):
    """A new project with default rules. The footprint, and nothing else of its build, is copied into its library."""
    (folder / "mine.pretty").mkdir(parents=True)
    shutil.copy(footprint, folder / "mine.pretty")
    library = '(lib (name "mine") (type "KiCad") (uri "${KIPRJMOD}/mine.pretty") (options "") (descr ""))'
    (folder / "fp-lib-table").write_text(f"(fp_lib_table {library})")
    pcbnew("new_board", path=folder / "mine.kicad_pcb", name=footprint.stem, **arguments)
    return folder / "mine.kicad_pcb"


def parsed(path):
    return sexpdata.loads(path.read_text(encoding="utf-8"))


def children(tree, head):
    return [item for item in tree if isinstance(item, list) and item[0] == sexpdata.Symbol(head)]
