"""The housing that a cavity build's report.json describes, and the rules that it was checked against."""

from pathlib import Path
from typing import Literal

from layoutgen.errors import InputError
from layoutgen.geometry.housing import Housing
from layoutgen.geometry.process import Machining
from layoutgen.inputs.stored import REPORT, Entry, read_stored

LARGEST_MM = 1e4


class _Kind(Entry):
    technology: str = ""


class _Report(Entry):
    format: Literal[1]
    process: Machining
    housing: Housing


def is_milled(folder: Path) -> bool:
    return read_stored(folder / REPORT, _Kind, "build's report").technology == "cavity"


def read_housing(folder: Path) -> tuple[Housing, Machining]:
    report = read_stored(folder / REPORT, _Report, "report of a milled part")
    housing, centres = report.housing, {each.centre for each in report.housing.cavities}
    ends = [set(window.ends) for window in housing.windows]
    sizes = [*vars(housing.sizes).values(), *housing.size_mm, *(window.width_mm for window in housing.windows)]
    joined = all(len(pair) == 2 and pair <= centres for pair in ends) and {f.centre for f in housing.feeds} <= centres
    if not (centres and joined and all(0 < mm < LARGEST_MM for mm in [*sizes, report.process.rules.depth_per_cutter])):
        raise InputError(f"{folder / REPORT}: housing: its sizes, cavities, windows and feeds disagree; build again")
    return housing, report.process
