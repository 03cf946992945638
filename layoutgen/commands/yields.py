"""`layoutgen yield`: how many of the parts made from a build's files will meet its goals."""

import json
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Literal, get_args

from layoutgen.artwork.folder import read_build
from layoutgen.errors import InputError
from layoutgen.executor import running_on
from layoutgen.export.folder import check_writable, write_folder
from layoutgen.inputs.judged import Judged, read_judged
from layoutgen.inputs.stored import REPORT
from layoutgen.inputs.text import one_line
from layoutgen.metrics.cascade import CascadeScorecard
from layoutgen.metrics.goals import Scorecard
from layoutgen.progress import Progress, silent
from layoutgen.report.figures import aligned
from layoutgen.report.spread import yield_data, yield_page, yield_tables
from layoutgen.technology.microstrip.array.proposal import MOST_WHOLE
from layoutgen.tuning.spread.board import board_variation
from layoutgen.tuning.spread.model import Variation
from layoutgen.tuning.spread.sampling import Distribution, draw, sample
from layoutgen.tuning.spread.stored import STORED, read_variation

DRAWS = (100, 1_000_000)


@dataclass(frozen=True)
class Yield:
    """`share` is that of the parts which meet every goal."""

    share: float
    _data: dict[str, Any]
    _text: str

    def as_json(self) -> dict[str, Any]:
        return self._data

    def as_text(self) -> str:
        return self._text


def estimate_yield(
    folder: str | PathLike[str],
    *,
    draws: int = 10_000,
    seed: int = 0,
    distribution: Literal["normal", "uniform"] = "normal",
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Yield:
    """Draw parts from the spread of a build's process, and write yield.json and yield.html in its folder."""
    if not DRAWS[0] <= draws <= DRAWS[1]:
        raise InputError(f"draws: {draws} is outside the limits; give {DRAWS[0]} to {DRAWS[1]:,}")
    if seed < 0 or distribution not in get_args(Distribution):
        raise InputError('seed, distribution: give a seed of 0 or more, and "normal" or "uniform"')
    folder = Path(folder)
    judged = read_judged(folder)
    check_writable(folder)
    card = scorecard_of(judged, folder)
    with running_on(scheduler):
        variation = variation_of(judged, folder, progress)
        found = sample(variation, card, draw(draws, len(variation.names), distribution, seed))
    data = yield_data(one_line(judged.name), found, distribution, seed)
    files = {"yield.json": json.dumps(data, indent=1, ensure_ascii=False) + "\n", "yield.html": yield_page(found, data)}
    written = write_folder(folder, {name: text.encode() for name, text in files.items()}, keep_earlier=True)
    tables = (line for table in yield_tables(found, data) for line in aligned(table))
    return Yield(data["yield"], data, "\n".join([data["headline"], *tables, data["method"], *written.notes]))


def scorecard_of(judged: Judged, folder: Path) -> Scorecard:
    goals, states = judged.wanted, judged.responses(folder, "antennas")
    if "network" not in judged.files:
        raise InputError(f"{folder / REPORT}: this build needed no network, so nothing varies")
    if bool(states) != any(goal.name == "isolation" for goal in goals):
        raise InputError(f"{folder / REPORT}: its goals and its files disagree; build again")
    if not states:
        return Scorecard((goals[0].band,), goals, own=judged.own())
    if states[0].ports > MOST_WHOLE:
        raise InputError(
            f"{folder}: a yield needs the whole board solved, which is done for up to {MOST_WHOLE} antennas"
        )
    kind = CascadeScorecard if judged.kind == "c-crdn" else Scorecard
    bands = tuple(dict.fromkeys(goal.band for goal in goals))
    return kind(bands, goals, states[0], dummies=judged.dummies, others=tuple(states[1:]))


def variation_of(judged: Judged, folder: Path, progress: Progress) -> Variation:
    """A board is solved from its Gerbers, and the build of any other part has kept its sensitivities."""
    bands = [goal.band for goal in judged.wanted]
    if judged.technology == "microstrip":
        finer = judged.responses(folder, "network")[0] if judged.evidence == "full-wave" else None
        progress("Taking the full-wave sensitivities")
        return board_variation(
            read_build(folder), judged.spread, bands, "antennas" not in judged.files, finer, progress
        )
    if "sensitivities" not in judged.files:
        raise InputError(f"{folder}: it has no {STORED}; build it again with this version, and without --draft")
    variation = read_variation(path := folder / judged.files["sensitivities"])
    if not all(any(sweep.nominal.covers(band.sweep(2)) for sweep in variation.sweeps) for band in bands):
        raise InputError(f"{path}: it does not cover the goals' bands; build again")
    return variation
