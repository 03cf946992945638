"""`layoutgen compare`: builds and their measurements side by side, or what two sets of antennas do for a link."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from layoutgen.commands import arguments
from layoutgen.commands.inspect import band_inside
from layoutgen.commands.new import guess_band
from layoutgen.commands.result import Result
from layoutgen.errors import InputError
from layoutgen.executor import running_on
from layoutgen.inputs.antennas import load_states
from layoutgen.inputs.document import validate
from layoutgen.inputs.far_fields.loading import patterns_in, read_exports
from layoutgen.inputs.goals import Band
from layoutgen.inputs.link import Link, LinkTable
from layoutgen.inputs.report import GoalsReport
from layoutgen.inputs.s_parameters import read_sweep
from layoutgen.inputs.sweep import MOST_PORTS, Sweep
from layoutgen.inputs.text import one_line
from layoutgen.metrics.goals import Scorecard
from layoutgen.metrics.link.figures import LinkFigures, Radios, link_figures
from layoutgen.report.figures import aligned
from layoutgen.report.link import link_data, link_method, link_rows

if TYPE_CHECKING:
    from skrf import Network

    from layoutgen.report.comparison import Entry

FORMAT = 1
Paths = Sequence[str | PathLike[str]]


@dataclass(frozen=True, eq=False)
class _Side:
    name: str
    levels: Mapping[str, float]
    figures: LinkFigures
    method: str
    warnings: tuple[str, ...]


class Comparison(Result):
    """The figures of several builds, or the link figures of two sets of antennas."""


@arguments.public(
    **dict.fromkeys(("first", "second"), arguments.network),
    others=arguments.each(arguments.network),
    **dict.fromkeys(("first_patterns", "second_patterns"), arguments.each(arguments.path)),
    link=arguments.either(lambda value: isinstance(value, dict), "a mapping with the keys of [link]"),
)
def compare(
    first: "str | PathLike[str] | Network",
    second: "str | PathLike[str] | Network",
    *others: "str | PathLike[str] | Network",
    plot: str | PathLike[str] | None = None,
    band: str | None = None,
    first_patterns: Paths = (),
    second_patterns: Paths = (),
    link: Mapping[str, object] | None = None,
) -> Comparison:
    """Builds' folders in one table and one `plot`. A Touchstone file among them is judged by the first build's goals.

    With no folder, it gives the link figures of two Touchstone files or networks. `link` holds the keys of a spec's
    [link], for both. With no `band`, one is chosen around the best match of the second. Patterns go port by port.
    """
    if any(_is_build(each) for each in (first, second, *others)):
        if band or first_patterns or second_patterns or any((link or {}).values()):
            raise InputError("compare: builds have their own bands and patterns; leave those options out")
        return compare_builds([first, second, *others], plot)
    if others or plot:
        raise InputError("compare: give two Touchstone files and no plot, or put a build's folder among them")
    sweeps = [read_sweep(each) for each in (first, second)]
    chosen = guess_band(sweeps[1]) if band is None else band_inside(band, sweeps[1])
    keys = {key: value for key, value in (link or {}).items() if value is not None}
    if "patterns" in keys:
        raise InputError("compare: patterns: each file has its own; give first_patterns and second_patterns")
    shared = validate(LinkTable, keys, "compare").read(Path())
    links = (replace(shared, patterns=tuple(map(Path, each))) for each in (first_patterns, second_patterns))
    with running_on(None):
        sides = [_side(sweep, chosen, own) for sweep, own in zip(sweeps, links, strict=True)]
    if sides[0].name == sides[1].name:
        sides = [replace(side, name=f"{side.name} ({k})") for k, side in zip(("first", "second"), sides, strict=True)]
    data = {"format": FORMAT, "band_hz": [chosen.low_hz, chosen.high_hz]}
    return Comparison(data | {"first": _data(sides[0]), "second": _data(sides[1])}, _text(chosen, sides))


def compare_builds(sources: Sequence[Any], plot: str | PathLike[str] | None) -> Comparison:
    from layoutgen.report.comparison import comparison_data, comparison_lines, draw_comparison, entry_of
    from layoutgen.report.picture import save_plot

    with running_on(None):
        first = Path(next(each for each in sources if _is_build(each)))
        entries = [entry_of(Path(each)) if _is_build(each) else _measured(read_sweep(each), first) for each in sources]
    if plot:
        save_plot(Path(plot), draw_comparison(entries))
    return Comparison({"format": FORMAT, "builds": comparison_data(entries)}, "\n".join(comparison_lines(entries)))


def _is_build(source: object) -> bool:
    return isinstance(source, str | PathLike) and Path(source).is_dir()


def _measured(sweep: Sweep, folder: Path) -> "Entry":
    """A filter's own response, or what the radios see of a network with its antennas."""
    from layoutgen.commands.yields import scorecard_of
    from layoutgen.report.comparison import Entry, entry_of

    sweep.raise_faults()
    card, response, ports = scorecard_of(GoalsReport.read(folder)), sweep.response(), entry_of(folder).response.ports
    if response.ports != ports or not all(response.covers(band.sweep(2)) for band in card.bands):
        raise InputError(
            f"{sweep.source}: to be set beside {folder} it needs {ports} ports, and must cover {card.where}"
        )
    columns = [each for each in card.columns if each.goal and each.name not in ("efficiency", "through_loss")]
    seen = replace(card, antennas=response, others=(), dummies=()) if card.antennas else card
    found = seen.figures(None if card.antennas else response)
    figures = [(each.goal, found.get(each.key)) for each in columns if each.goal]
    met = all(own is not None and goal.met_by(own) for goal, own in figures)
    return Entry(one_line(Path(sweep.source).name), "Touchstone", met, figures, response)


def _side(sweep: Sweep, band: Band, link: Link) -> _Side:
    (antennas,), place = load_states([sweep], [band], MOST_PORTS, False, "compare"), f"{sweep.source}: patterns"
    patterns, pattern_warnings = patterns_in(
        read_exports(link, place), antennas.response, [band], link.radiation_efficiency, place
    )
    levels = Scorecard((band,), (), antennas.response).figures(None)
    figures = link_figures(Radios(antennas.response, patterns.get(band)), band, link)
    warnings = (*antennas.warnings, *(f"{antennas.name}: {line}" for line in pattern_warnings))
    return _Side(antennas.name, levels, figures, link_method(link, bool(patterns)), warnings)


def _data(side: _Side) -> dict[str, Any]:
    figures = {"name": side.name, **side.levels, **link_data(side.figures)}
    return figures | {"method": side.method, "warnings": list(side.warnings)}


def _text(band: Band, sides: Sequence[_Side]) -> str:
    rows = [(f"In {band}", *(each.name for each in sides))]
    for title, key in (("Isolation", "isolation_db"), ("Return loss", "return_loss_db")):
        rows.append((title, *(f"{each.levels[key]:.1f} dB" for each in sides)))
    methods = dict.fromkeys(each.method for each in sides)
    warnings = (f"Warning: {line}" for each in sides for line in each.warnings)
    return "\n".join([*aligned(rows + link_rows(*(each.figures for each in sides))), *methods, *warnings])
