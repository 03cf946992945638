"""A chart as coordinates for the SVG in chart.html.

Inline SVG keeps a page self-contained, sharp in print, and free of matplotlib's second of start-up.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from layoutgen.arrays import Floats

LEFT, RIGHT, TOP, BOTTOM = 44, 410, 10, 230
READINGS = 49
Curves = dict[tuple[str, str], Floats]  # by label and style


@dataclass(frozen=True, eq=False)
class Axis:
    name: str
    unit: str
    values: Floats
    scale: float = 1.0  # of a value, to the unit


@dataclass(frozen=True)
class Trace:
    label: str
    style: str
    points: str


@dataclass(frozen=True)
class Reading:
    """What a pointer shows between `left` and `right`: where it is, then each curve's value."""

    left: float
    x: float
    right: float
    lines: list[str]


@dataclass(frozen=True)
class Chart:
    title: str
    across: str
    traces: list[Trace]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    shaded: tuple[float, float] | None
    goals: list[tuple[float, float, float]]  # each one's two ends, and its height
    readings: list[Reading]
    spread: str


def frequency_axis(hertz: Floats) -> Axis:
    return Axis("Frequency", "GHz", hertz, 1e9) if hertz.mean() >= 1e9 else Axis("Frequency", "MHz", hertz, 1e6)


def chart(
    title: str,
    axis: Axis,
    curves: Curves,
    limits: tuple[float, float],
    shaded: Floats | None = None,
    goals: Sequence[tuple[Floats, float]] = (),
    spread: tuple[Floats, Floats] | None = None,
) -> Chart:
    """`shaded` is a stretch of the axis, and a goal a stretch with its level. `spread` is two curves to fill."""
    ends = axis.values[[0, -1]]

    def x(value: Floats) -> Floats:
        return np.interp(value, ends, [LEFT, RIGHT]).round(1)

    def y(value: Floats) -> Floats:
        return np.interp(value, limits, [BOTTOM, TOP]).round(1)

    def points(values: Floats) -> list[str]:
        return [f"{a},{b}" for a, b in zip(x(axis.values), y(values), strict=True)]

    chosen = np.unique(np.linspace(0, len(axis.values) - 1, READINGS).round().astype(int))
    places = x(axis.values[chosen])
    edges = np.r_[LEFT, (places[1:] + places[:-1]) / 2, RIGHT].round(1).tolist()
    readings = [
        Reading(
            edges[n],
            float(places[n]),
            edges[n + 1],
            [f"{axis.values[k] / axis.scale:.5g} {axis.unit}"]
            + [f"{label}: {values[k]:z.2f}" for (label, _), values in curves.items()],
        )
        for n, k in enumerate(chosen)
    ]
    across, up = _ticks(*ends), _ticks(*limits)
    return Chart(
        title,
        f"{axis.name} ({axis.unit})",
        [Trace(label, style, " ".join(points(values))) for (label, style), values in curves.items()],
        list(zip(x(across).tolist(), (f"{tick / axis.scale + 0:g}" for tick in across), strict=True)),
        list(zip(y(up).tolist(), (f"{tick + 0:g}" for tick in up), strict=True)),
        None if shaded is None else (float(x(shaded)[0]), float(x(shaded)[1])),
        [(float(x(stretch)[0]), float(x(stretch)[1]), float(y(np.array(level)))) for stretch, level in goals],
        readings,
        " ".join(points(spread[0]) + points(spread[1])[::-1]) if spread else "",
    )


def _ticks(low: float, high: float) -> Floats:
    """Up to eight round numbers."""
    decade = 10 ** np.floor(np.log10((high - low) / 7))
    step = next(decade * factor for factor in (1, 2, 5, 10) if (high - low) / (decade * factor) <= 7 + 1e-9)
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1, dtype=float) * float(step)
