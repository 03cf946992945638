"""The set as a whole: its keys, its names, its notes, and that a rebuild repeats it."""

import csv
import hashlib
import io
import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from export.boards import AWKWARD, LAYOUTS, PROCESS, assert_same
from export.readers import gerber_shapes
from hypothesis import example, given
from hypothesis import strategies as st

from layoutgen.errors import LayoutgenError
from layoutgen.export.fabrication import fabrication_files
from layoutgen.export.names import safe_name, single_spaced

ALWAYS = {"gds", "kicad_footprint", "kicad_board", "top_copper", "bottom_copper", "outline", "dxf", "gerber_zip"}


@pytest.mark.parametrize(
    ("name", "extra"), [("ring", set()), ("pair", {"drill"}), ("launched", {"drill", "parts_list"})]
)
def test_only_the_files_that_apply_are_written(name, extra):
    files = fabrication_files(LAYOUTS[name], PROCESS, name)
    assert files.keys() & (ALWAYS | {"drill", "parts_list"}) == ALWAYS | extra
    assert len({file.path.lower() for file in files.values()}) == len(files)


def test_another_run_gives_the_same_bytes():
    """In another interpreter, time zone and order of sets."""
    script = (
        "import hashlib; from export.boards import *; from layoutgen.export.fabrication import fabrication_files\n"
        "for f in fabrication_files(launched(), PROCESS, AWKWARD).values(): print(hashlib.md5(f.content).hexdigest())"
    )
    env = {**os.environ, "PYTHONHASHSEED": "7", "TZ": "Asia/Tokyo"}
    there = subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parents[1], env=env, text=True)
    files = fabrication_files(LAYOUTS["launched"], PROCESS, AWKWARD)
    here = {key: hashlib.md5(file.content).hexdigest() for key, file in files.items()}
    assert dict(zip(files, there.split(), strict=True)) == here


@given(st.text(st.characters(), max_size=30))
@example(AWKWARD)
@example("")
@example("x" * 400)
@example("latin-1 \udce9")
def test_any_name_gives_safe_paths_and_stays_text(name):
    files = fabrication_files(LAYOUTS["pair"], PROCESS, name, [name])
    for file in files.values():
        assert re.fullmatch(r"(\w[\w-]{0,60}(\.\w+)?(/|$))+", file.path, re.ASCII)
    assert json.loads(files["gerber_job"].content)["GeneralSpecs"]["ProjectId"]["Name"] == single_spaced(name)
    assert files["fabrication_notes"].content.decode().splitlines()[0] == f"Fabrication notes: {single_spaced(name)}"
    assert_same(gerber_shapes(files["top_copper"].content.decode("ascii")), LAYOUTS["pair"].copper)


@pytest.mark.parametrize(
    ("text", "name"),
    [("monopole-pair", "monopole-pair"), ("../Étage 2.4", "Etage-2-4"), ("天线", "network"), ("NUL", "NUL-network")],
)
def test_file_names_keep_what_they_can(text, name):
    assert safe_name(text, "network") == name


def test_notes_give_the_callers_warning_first_and_then_the_build():
    notes = fabrication_files(LAYOUTS["pair"], PROCESS, "part", ["Unverified draft."])["fabrication_notes"]
    wanted = ["Unverified draft.", "40.6 x 31.601 mm", "RO4003C", "0.813 mm +/- 5%", "35 um", "immersion silver"]
    wanted += ["1 of 0.3 mm, 1 of 0.4 mm", "no changes to the copper", "No solder mask", "Port 4, antenna2: x = 13.9"]
    places = [notes.content.decode().index(words) for words in wanted]
    assert places == sorted(places)


def test_parts_list_has_a_connector_for_each_launch():
    text = fabrication_files(LAYOUTS["launched"], PROCESS, "part")["parts_list"].content.decode()
    rows = [(row["Reference"], row["Port"], row["Ground span (mm)"]) for row in csv.DictReader(io.StringIO(text))]
    assert rows == [("J1", "radio1", "7.8"), ("J2", "radio2", "7.8"), ("J4", "antenna2", "7.8")]


def test_a_port_off_the_copper_is_refused_rather_than_given_a_pad():
    layout = LAYOUTS["ring"]
    with pytest.raises(LayoutgenError, match=r"port in at \(15, 17.001\) mm is not at the end of a 2 mm line"):
        fabrication_files(replace(layout, ports=(replace(layout.ports[0], x_mm=15),)), PROCESS, "part")
