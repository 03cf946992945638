"""The manual's examples run, and its links lead somewhere."""

import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import layoutgen

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), flags=re.DOTALL)


@pytest.fixture
def clone(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for name in ("monopole-pair", "quadruplet-filter"):
        shutil.copytree(ROOT / "outputs" / name, tmp_path / "outputs" / name)
    return tmp_path


@pytest.mark.parametrize(("page", "printed"), [("python.md", "Every goal is met"), ("drc.md", "True")])
def test_the_python_examples_run(page, printed, clone):
    code = blocks(page, "python")[0]
    assert printed in subprocess.check_output([sys.executable, "-c", code], cwd=clone, text=True)


@pytest.mark.tuned
def test_a_network_that_the_package_lacks_is_placed_tuned_and_exported(clone):
    (code,) = blocks("own-topology.md", "python")
    assert len(code.splitlines()) < 60
    subprocess.run([sys.executable, "-c", code], cwd=clone, check=True)
    report = json.loads((clone / "neutralised" / "report.json").read_text(encoding="utf-8"))
    assert (report["status"], report["evidence"], report["drc"]) == ("met", "full-wave", [])
    assert layoutgen.load(clone / "neutralised").with_values(neutraliser_width=0.6).values["neutraliser_width"] == 0.6


@pytest.mark.slow
def test_the_design_in_hand_is_tuned_and_loaded(clone):
    code = f"import layoutgen\n{blocks('python.md', 'python')[1]}assert result.ok and again.evidence == 'full-wave'"
    assert subprocess.run([sys.executable, "-c", code], cwd=clone, check=False).returncode == 0


@pytest.mark.parametrize(
    "draft", [pytest.param(True, marks=pytest.mark.manual), pytest.param(False, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize(
    ("page", "ordered"),
    [
        ("tutorial.md", "out/pair-gerbers.zip"),
        ("first-filter.md", "out/filter-gerbers.zip"),
        ("own-board.md", "out/board/product.kicad_pcb"),
        ("revise.md", "second/quadruplet-filter-gerbers.zip"),
    ],
)
def test_each_tutorial_ends_with_files_to_order(page, ordered, draft, clone):
    (clone / "filter.toml").write_text(blocks("first-filter.md", "toml")[0])
    for words in map(shlex.split, "".join(blocks(page, "sh")).splitlines()):
        # The others need a full-wave build, or files that only a made part gives.
        if words[0] == "layoutgen" and words[1] not in ("coupon", *["yield", "panel", "solve"] * draft):
            drafted = ["--draft"] * (draft and words[1] in ("build", "revise"))
            subprocess.run([sys.executable, "-m", *words, *drafted], cwd=clone, check=True)
    report = json.loads((clone / ordered.partition("/")[0] / "report.json").read_text())
    assert report["evidence"] == ("circuit" if draft else "full-wave") and (clone / ordered).is_file()


def test_the_tutorial_for_a_kicad_project_shows_its_example():
    assert tomllib.loads(blocks("own-board.md", "toml")[0]) == tomllib.loads(
        (ROOT / "examples/product-pair.toml").read_text()
    )


SPECS = {
    f"{page.stem}-{k}": text
    for page in PAGES[1:]
    for k, text in enumerate(blocks(page.name, "toml"))
    if re.search("^kind = ", text, flags=re.MULTILINE)
}


@pytest.mark.manual
@pytest.mark.parametrize("name", SPECS)
def test_each_spec_in_the_manual_builds_as_a_draft(name, clone):
    examples = clone / "examples"
    shutil.copy(examples / "monopole-pair.s2p", examples / "pair.s2p")
    (examples / "gaps.csv").write_text(blocks("own-tables.md", "csv")[0])
    (examples / "spec.toml").write_text(SPECS[name])
    report = layoutgen.build(examples / "spec.toml", clone / "out", draft=True).report
    assessed = [goal for goal in report["goals"] if goal.get("achieved_db", 0) is not None]
    assert report["drc"] == [] and all(goal["met"] for goal in assessed)


def test_the_pages_that_come_from_the_code_are_up_to_date():
    for path, text in runpy.run_path(str(ROOT / "docs" / "reference.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run python docs/reference.py"


def test_every_link_leads_to_a_file_and_a_heading():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
        return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]

    links = [
        (page.parent / path if path else page, anchor)
        for page in PAGES
        for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^)#:]*)\)", page.read_text(encoding="utf-8"))
    ]
    assert {path.resolve() for path, _ in links} >= set(PAGES)
    assert [(path, to) for path, to in links if not path.exists() or (to and to not in anchors(path))] == []
