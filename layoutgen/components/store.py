"""The store of every kind of table: those that ship in the package, and those computed since and cached."""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from layoutgen.cache import Arrays, Job, cache_path, cached, described, recalled, store, stored
from layoutgen.em.solver import SOLVER_VERSION
from layoutgen.progress import Progress
from layoutgen.version import TEMPLATES

Source = TypeVar("Source")
Stored = TypeVar("Stored", bound=BaseModel)


class StoredTable(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


@dataclass(frozen=True)
class TableKind(Generic[Source, Stored]):
    """`folder` is its name under templates/ and in the cache.

    `axes` gives the tables of a process or a floorplan with no rows, and `rows` computes the rows for those axes.
    """

    folder: str
    axes: Callable[[Source], Stored]
    rows: Callable[[Source, Stored, Progress], object]

    def shipped(self, source: Source) -> Stored | None:
        """The tables in the package that have the same axes."""
        return _matching(self.axes(source), (each.read_bytes() for each in (TEMPLATES / self.folder).iterdir()))

    def fetch(self, source: Source, progress: Progress, recompute: bool = False) -> Stored:
        """The shipped or cached tables, or else new ones, which are cached. `recompute` gives new ones uncached."""
        axes = self.axes(source)
        if not recompute and (found := self.shipped(source) or _matching(axes, [stored(self._cache_path(axes))])):
            return found
        tables = axes.model_copy(update={"rows": self.rows(source, axes, progress)})
        if recompute:
            return tables
        text = tables_text(tables)
        store(self._cache_path(axes), text.encode())
        # The text is rounded, and a first build must agree with a later one that reads it.
        return axes.model_validate_json(text)

    def _cache_path(self, axes: Stored) -> Path:
        return cache_path(self.folder, f"{SOLVER_VERSION} {axes.model_dump_json()}", ".json")


def _matching(axes: Stored, contents: Iterable[bytes | None]) -> Stored | None:
    for content in contents:
        with suppress(ValidationError):
            tables = axes.model_validate_json(content or b"")
            if tables != axes and all(getattr(tables, key) == getattr(axes, key) for key in axes.model_fields_set):
                return tables
    return None


def computed(kind: Any, calls: Sequence[partial[Any]], title: str, progress: Progress) -> list[Any]:
    """What each call gives, which is of this `kind`. Each is a job of its own, and is cached as soon as it ends."""
    jobs = [
        Job(
            f"{SOLVER_VERSION} {call.func.__module__}.{call.func.__qualname__} {described(call.args)}",
            partial(_as_arrays, kind, call),
            title[0].upper() + title[1:],
        )
        for call in calls
    ]
    if any(recalled(job.description) is None for job in jobs):
        progress(f"Computing {title}, once only")
    return [TypeAdapter(kind).validate_json(str(arrays["json"])) for arrays in cached(jobs, progress)]


def _as_arrays(kind: Any, call: partial[Any]) -> Arrays:
    return {"json": np.array(TypeAdapter(kind).dump_json(call()).decode())}


def tables_text(tables: BaseModel) -> str:
    """JSON, with the solver's results to six figures, which is more than its accuracy. The axes stay exact."""
    exact = tables.model_dump_json()
    rounded = json.loads(exact, parse_float=lambda text: float(f"{float(text):.6g}"))
    return json.dumps(json.loads(exact) | {"rows": rounded["rows"]}) + "\n"
