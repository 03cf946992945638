"""The axes of a process's resonator tables, and the solves that fill them."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from layoutgen.components.curve import preferred_hz
from layoutgen.components.microstrip.filters.families import Style, Width, proportions
from layoutgen.components.microstrip.filters.fixtures import ResonatorBench
from layoutgen.components.microstrip.filters.tables import Resonators, ResonatorTables, Row, look_up_resonators
from layoutgen.components.microstrip.fixtures import Bench, NoResonanceError
from layoutgen.components.microstrip.line_models import line_models
from layoutgen.components.microstrip.tables import Lookup, Tables
from layoutgen.components.microstrip.tabulation import shipped_frequencies, tables_for, tables_near
from layoutgen.components.store import TableKind, computed
from layoutgen.geometry.process import Process
from layoutgen.progress import Progress

SHIPPED: tuple[Style, ...] = ("hairpin", "open-loop")
LOWERINGS = (1.0, 0.8, 0.64)  # of the highest frequency, where the board is too thick for it


def empty_resonator_tables(process: Process) -> ResonatorTables:
    least = np.ceil(process.rules.gap_mm * 500 - 1e-6) / 500
    gaps = np.geomspace(least, max(9 * process.stackup.height_mm, 10 * least), 5).round(3)
    stackup = process.stackup.electrical()
    return ResonatorTables(format=2, stackup=stackup, least_width_mm=process.rules.width_mm, gaps_mm=gaps.tolist())


def _rows(process: Process, axes: ResonatorTables, progress: Progress) -> tuple[Row, ...]:
    lines = tables_for(process, progress)
    *lower, highest = shipped_frequencies(process, 4)
    calls: list[partial[Any]] = [partial(_row, process, lines, hertz, axes.gaps_mm) for hertz in lower]
    calls.append(partial(_highest_row, process, lines, highest, axes.gaps_mm))
    return tuple(filter(None, computed(Row | None, calls, f"the filter tables of {process.name}", progress)))


def _highest_row(process: Process, lines: Tables, hertz: float, gaps_mm: list[float]) -> Row | None:
    for share in LOWERINGS:
        with suppress(NoResonanceError):
            return _row(process, lines, round(share * hertz, -6), gaps_mm)
    return None


def _row(
    process: Process,
    lines: Tables,
    hertz: float,
    gaps_mm: list[float],
    styles: tuple[Style, ...] = SHIPPED,
    width: Width = "usual",
) -> Row:
    bench, line_mm = Bench(process.stackup, hertz), line_models(process, Lookup(lines, hertz)).line_mm
    benches = {style: ResonatorBench(bench, proportions(process, hertz, style, width), line_mm) for style in styles}
    return Row(hertz=hertz, styles={style: each.tabulate(gaps_mm) for style, each in benches.items()})


def resonator_tables_near(
    process: Process, hertz: float, style: Style, width: Width, progress: Progress
) -> ResonatorTables:
    """The shipped tables, or else one row of this style near the frequency."""
    shipped = _KIND.shipped(process) if style in SHIPPED and width == "usual" else None
    if shipped and shipped.rows[0].hertz <= hertz <= shipped.rows[-1].hertz:
        return shipped
    axes, at = empty_resonator_tables(process), preferred_hz(hertz)
    call = partial(_row, process, tables_near(process, at, progress, False), at, axes.gaps_mm, (style,), width)
    title = f"the {f'{width} ' * (width != 'usual')}{style} tables of {process.name} near {at / 1e9:g} GHz"
    return axes.model_copy(update={"rows": tuple(computed(Row, [call], title, progress))})


def resonators_of(process: Process, hertz: float, style: Style, width: Width, progress: Progress) -> Resonators:
    tables = resonator_tables_near(process, hertz, style, width, progress)
    return look_up_resonators(tables, process, style, hertz, width)


_KIND = TableKind("resonators", empty_resonator_tables, _rows)
resonator_tables_for = _KIND.fetch
