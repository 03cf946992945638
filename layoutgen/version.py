"""Which layoutgen this is, in a module that imports nothing heavy."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "0.1.0"


@cache
def source_digest() -> str:
    """Changes with any of the package's code or templates, so that no other code's result is taken for its own."""
    root, digest = Path(__file__).parent, hashlib.sha256()
    for path in sorted(root.rglob("*"), key=Path.as_posix):
        if path.suffix in (".py", ".html", ".json", ".toml", ".css"):
            digest.update(path.relative_to(root).as_posix().encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
