"""The user's cache of solver results. A file appears whole or not at all, and a damaged one is simply made again."""

import hashlib
import io
import os
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np


def cache_path(kind: str, description: str, suffix: str) -> Path:
    """Where the result that `description` determines is kept."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache")
    root = Path(os.environ.get("LAYOUTGEN_CACHE") or home / "layoutgen")
    return root / kind / (hashlib.sha256(description.encode()).hexdigest()[:32] + suffix)


def store(path: Path, content: bytes) -> None:
    """Keep a result if the disk allows: a full or read-only cache costs time later, never the work in hand."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch, path.name)
            draft.write_bytes(content)
            draft.replace(path)


def cached_arrays(description: str, compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """The named arrays of the solve that `description` determines."""
    path = cache_path("solves", description, ".npz")
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as kept:
            return dict(kept)
    except (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile):
        arrays = compute()
    content = io.BytesIO()
    np.savez(content, **arrays)
    store(path, content.getvalue())
    return arrays
