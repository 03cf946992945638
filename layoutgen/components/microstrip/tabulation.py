"""The axes of a process's line tables, and the solves that fill them."""

from functools import partial

import numpy as np

from layoutgen.circuit.constants import LIGHT_MM_PER_S
from layoutgen.components.curve import preferred_hz
from layoutgen.components.microstrip.fixtures import Bench
from layoutgen.components.microstrip.tables import Row, Strip, Tables
from layoutgen.components.store import TableKind, computed
from layoutgen.geometry.process import Process
from layoutgen.progress import Progress

LOWEST_HZ, HIGHEST_HZ = 0.3e9, 30e9
SHIPPED_HZ = 0.65e9, 6.5e9
THICKEST_WAVELENGTHS = 0.075  # a thicker substrate radiates too much for a line to be called one


def frequency_range(process: Process) -> tuple[float, float]:
    stackup = process.stackup
    limit = THICKEST_WAVELENGTHS * LIGHT_MM_PER_S / (stackup.height_mm * stackup.permittivity**0.5)
    return LOWEST_HZ, min(HIGHEST_HZ, round(limit, -7))


def shipped_frequencies(process: Process, count: int) -> list[float]:
    low, high = SHIPPED_HZ[0], min(SHIPPED_HZ[1], frequency_range(process)[1])
    return list(map(float, np.geomspace(low, high, count).round(-6)))


def empty_tables(process: Process) -> Tables:
    """The axes for this process. Processes with the same ones share their tables, whatever they are called."""
    rules, height = process.rules, process.stackup.height_mm
    width = max(round(min(height, 0.5 + 0.4 * height), 1), rules.width_mm, rules.drill_mm + 2 * rules.annular_ring_mm)
    width = np.ceil(width * 100 - 1e-6) / 100
    drill = max(rules.drill_mm, min(0.4, np.floor((width - 2 * rules.annular_ring_mm) * 20 + 1e-6) / 20))
    return Tables(
        format=2,
        stackup=process.stackup.electrical(),
        strip=Strip(float(width), float(drill)),
        widths_mm=np.geomspace(0.2 * height, max(5 * height, 1.2 * width), 6).round(3).tolist(),
        gaps_mm=np.geomspace(rules.gap_mm, max(3 * height, 4 * rules.gap_mm), 5).round(4).tolist(),
        taps=[0.05, 0.08, 0.13, 0.22, 0.4, 0.65, 0.95],
    )


def _rows(process: Process, axes: Tables, progress: Progress) -> tuple[Row, ...]:
    calls = [partial(compute_row, axes, hertz) for hertz in shipped_frequencies(process, 5)]
    return tuple(computed(Row, calls, f"the tables of {process.name}", progress))


def compute_row(axes: Tables, hertz: float) -> Row:
    """Couplings and external Qs are ratios, and need only the draft mesh."""
    bench, quick, strip = Bench(axes.stackup, hertz), Bench(axes.stackup, hertz, "draft"), axes.strip
    length, feed = bench.resonator_length(strip), bench.line(strip.width_mm)
    even, odd = zip(*(bench.coupled_lines(strip.width_mm, gap) for gap in axes.gaps_mm), strict=True)
    return Row(
        hertz=hertz,
        line_by_width=_single_lines(axes, hertz).line_by_width,
        even_by_gap=list(even),
        odd_by_gap=list(odd),
        resonator_mm=length,
        interdigital_k_by_gap=[quick.coupling(strip, length, gap, opposed=True) for gap in axes.gaps_mm],
        combline_k_by_gap=[quick.coupling(strip, length, gap, opposed=False) for gap in axes.gaps_mm],
        external_q_by_tap=[quick.external_q(strip, length, tap * length, feed) for tap in axes.taps],
    )


def _single_lines(axes: Tables, hertz: float) -> Row:
    return Row(hertz=hertz, line_by_width=[Bench(axes.stackup, hertz).line(width) for width in axes.widths_mm])


def tables_near(process: Process, hertz: float, progress: Progress, coupled: bool = True) -> Tables:
    """The shipped tables if they reach this frequency, and else one row near it. A filter needs no `coupled` strips.

    A design must not depend on what else the cache holds, so other rows in it are never used.
    """
    if (shipped := _KIND.shipped(process)) and shipped.rows[0].hertz <= hertz <= shipped.rows[-1].hertz:
        return shipped
    axes, at = empty_tables(process), preferred_hz(hertz)
    call = partial(compute_row if coupled else _single_lines, axes, at)
    rows = computed(Row, [call], f"the tables of {process.name} near {at / 1e9:g} GHz", progress)
    return axes.model_copy(update={"rows": tuple(rows)})


_KIND = TableKind("tables", empty_tables, _rows)
tables_for = _KIND.fetch
