"""Where tables are kept: those that ship in the package, and those computed since in the cache."""

import json
from importlib import resources
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from layoutgen.cache import cache_path, store
from layoutgen.em.solver import SOLVER_VERSION

Stored = TypeVar("Stored", bound=BaseModel)


class Shelved(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


def kept(shelf: str, axes: Stored) -> Stored | None:
    """The shipped or cached tables that have these axes."""
    shipped = resources.files("layoutgen").joinpath("templates", shelf).iterdir()
    for candidate in [*shipped, _place(shelf, axes)]:
        try:
            tables = axes.model_validate_json(candidate.read_bytes())
        except (OSError, ValidationError):
            continue
        if tables != axes and all(getattr(tables, key) == getattr(axes, key) for key in axes.model_fields_set):
            return tables
    return None


def keep(shelf: str, axes: Stored, tables: Stored) -> Stored:
    """The tables as the cache will give them back, so that a first build and a later one agree."""
    text = tables_text(tables)
    store(_place(shelf, axes), text.encode())
    return axes.model_validate_json(text)


def _place(shelf: str, axes: BaseModel) -> Path:
    return cache_path(shelf, f"{SOLVER_VERSION} {axes.model_dump_json()}", ".json")


def tables_text(tables: BaseModel) -> str:
    """JSON, with the solver's results to six figures, which is more than its accuracy. The axes stay exact."""
    exact = tables.model_dump_json()
    rounded = json.loads(exact, parse_float=lambda text: float(f"{float(text):.6g}"))
    return json.dumps(json.loads(exact) | {key: rounded[key] for key in ("rows", "thick") if key in rounded}) + "\n"
