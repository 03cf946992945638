"""Whatever is done to a spec, a process, a matrix or a stored file, it is read or refused in one line.

Touchstone, far-field, Gerber and GDS files are damaged in their own readers' tests. FUZZ_ROUNDS lengthens this run.
"""

import json
import os
import random
import shutil
from pathlib import Path

import pytest

from layoutgen.artwork.folder import read_build
from layoutgen.artwork.kicad.board import read_kicad
from layoutgen.commands.yields import scorecard_of, varied_of
from layoutgen.components.ltcc.stored import read_module
from layoutgen.errors import InputError
from layoutgen.importing.sources import read_source
from layoutgen.inputs.process import load_process
from layoutgen.inputs.report import GoalsReport, read_built, read_housing
from layoutgen.inputs.spec import load_spec, spec_from_mapping

ROOT, ROUNDS = Path(__file__).parent.parent, int(os.environ.get("FUZZ_ROUNDS", "25"))
SCRAPS = ["", *"\n\0\"'[]{},.;=-+#\\é09", "1e999", "nan", "inf", "-0", "9" * 400, "../", "true", "[]", '""', "1e-99"]
VALUES = [None, True, 0, -1, 1e300, 1e-300, 10**30, "", "x\n<b>", "../x", [], {}, [[]], [0], [1, 1], {"a": 1}]
MATRIX = ";S;1;2;L\nS;0;1,1;0;0\n1;1,1;0,1;0,9;0\n2;0;0,9;0;1,1\nL;0;0;1,1;0\n"
OWN = {"kind": "matrix", "technology": "microstrip", "process": "fr4-0.8mm", "bands": ["2.4-2.5 GHz"]}


def mistyped(text, seeded):
    for _ in range(seeded.randint(1, 2)):
        start = seeded.randrange(len(text))
        text = text[:start] + seeded.choice(SCRAPS) + text[start + seeded.choice([0, 1, 1, 3, 12]) :]
    return text


def revalued(text, seeded):
    """Valid JSON, with one value changed or gone."""
    holder = data = json.loads(text)
    while True:
        key = seeded.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not isinstance(holder[key], dict | list) or not holder[key] or seeded.random() < 0.15:
            break
        holder = holder[key]
    holder[key] = seeded.choice(VALUES)
    if seeded.random() < 0.15:
        del holder[key]
    return json.dumps(data)


def count_refusals(path, damage, read):
    seeded, sound, refused = random.Random(path.name), path.read_text(encoding="utf-8"), 0
    read()
    for _ in range(ROUNDS):
        path.write_text(damage(sound, seeded), encoding="utf-8")
        try:
            read()
        except InputError as error:
            assert len(str(error).splitlines()) == 1 and len(str(error)) < 1000
            refused += 1
    return refused


@pytest.mark.parametrize("spec", sorted((ROOT / "tests" / "cases").glob("*.toml")), ids=lambda path: path.stem)
def test_a_spec(spec, tmp_path):
    path = Path(shutil.copy(spec, tmp_path))
    assert count_refusals(path, mistyped, lambda: load_spec(path)) > ROUNDS / 5


@pytest.mark.parametrize(
    ("name", "case"), [("fr4-0.8mm", None), ("ltcc-9.2", "ltcc-pair"), ("milled-aluminium", "cavity-filter")]
)
def test_a_process(name, case, cases, tmp_path):
    path = Path(shutil.copy(ROOT / "templates" / "processes" / f"{name}.toml", tmp_path))
    spec = tmp_path / "spec.toml"
    if case:
        spec.write_text((cases / f"{case}.toml").read_text().replace(f'"{name}"', f'"{path.name}"'))
    refused = count_refusals(path, mistyped, lambda: load_spec(spec) if case else load_process(path.name, tmp_path))
    assert refused > ROUNDS / 5


@pytest.mark.parametrize("text", [MATRIX, "name,value\nS-1,1.1\n1-2,0.9\n2-L,1.1\n"], ids=["square", "list"])
def test_a_matrix(text, tmp_path):
    path = tmp_path / "matrix.csv"
    path.write_text(text)
    assert count_refusals(path, mistyped, lambda: spec_from_mapping(OWN | {"couplings": str(path)})) > ROUNDS / 5


def stored_variation(folder):
    report = GoalsReport.read(folder)
    return varied_of(report, scorecard_of(report), print)


@pytest.mark.parametrize(
    ("design", "file", "read"),
    [
        ("monopole-pair", "report.json", read_build),
        ("monopole-pair", "report.json", lambda folder: read_source(folder, None).line_ends(())),
        ("four-plus-four", "report.json", GoalsReport.read),
        ("quadruplet-filter", "report.json", read_built),
        ("coexistence", "report.json", read_built),
        ("coexistence", "report.json", read_housing),
        ("duplexer", "sensitivities.json", stored_variation),
        ("ltcc-pair", "chip/chip.json", read_module),
    ],
)
def test_a_stored_file(design, file, read, tmp_path):
    folder = shutil.copytree(ROOT / "outputs" / design, tmp_path / design)
    assert count_refusals(folder / file, revalued, lambda: read(folder)) > 0


def test_a_kicad_board(cases, tmp_path):
    path = Path(shutil.copy(cases / "kicad-stub" / "stub.kicad_pcb", tmp_path))
    assert count_refusals(path, mistyped, lambda: read_kicad(path)) > 0
