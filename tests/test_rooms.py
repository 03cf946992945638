"""Imports point down the list of rooms in docs/architecture.md, never up."""

import ast
import re
from pathlib import Path

import layoutgen

PACKAGE = Path(layoutgen.__file__).parent
ROOMS = re.findall(r"^\| `(\w+)/` \|", (PACKAGE.parent / "docs" / "architecture.md").read_text(), flags=re.MULTILINE)


def test_imports_point_one_way():
    assert set(ROOMS) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    upward = [
        f"{path.relative_to(PACKAGE)} imports {node.module}"
        for rank, room in enumerate(ROOMS)
        for path in (PACKAGE / room).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom)
        and any(node.module.startswith(f"layoutgen.{above}") for above in ROOMS[:rank])
    ]
    assert upward == []
