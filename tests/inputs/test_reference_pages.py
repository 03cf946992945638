import re
from pathlib import Path

from layoutgen.inputs.process import load_process


def example(page, number=0):
    text = (Path(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8")
    return re.findall(r"```\w+\n(.*?)```", text, re.DOTALL)[number]


def test_the_process_example(tmp_path):
    (tmp_path / "a.toml").write_text(example("process.md"))
    assert load_process("a.toml", tmp_path).rules.gap_mm == 0.1524


def test_the_layered_process_example(tmp_path):
    (tmp_path / "a.toml").write_text(example("process.md", 1))
    process = load_process("a.toml", tmp_path)
    assert (len(process.stackup.coppers), process.stackup.height_mm, process.order) == (4, 0.36, ())
