"""The report's charts and its drawing, as coordinates for the SVG in its template.

Inline SVG keeps the page self-contained, sharp in print, and free of matplotlib's second of start-up.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from layoutgen.arrays import Floats
from layoutgen.inputs.goals import Band
from layoutgen.metrics.decoupling import System, attach, bare, loss_db
from layoutgen.report.outcome import Outcome

LEFT, RIGHT, TOP, BOTTOM = 44, 410, 10, 230


@dataclass(frozen=True)
class Trace:
    label: str
    style: str
    points: str


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    traces: list[Trace]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    band: tuple[float, float]
    goal_y: float | None


def charts(outcome: Outcome) -> list[Chart]:
    band, known = outcome.spec.bands[0], outcome.system.hertz
    wide = band.sweep(2, beyond=0.12)
    hertz = np.linspace(max(wide[0], known[0]), min(wide[1], known[-1]), 241)
    load = outcome.antennas.response.at(hertz)
    systems: dict[str, System] = {"bare": bare(load)}
    if outcome.network:
        systems["network"] = attach(outcome.network.at(hertz), load)
    wanted = {goal.name: goal.wanted for goal in outcome.spec.goals}
    coupling = {(f"S21, {name}", name): -loss_db(system.couplings[:, 0]) for name, system in systems.items()}
    match, accepted = {}, {}
    for name, system in systems.items():
        for k, dash in enumerate(("", " second")):
            match[f"S{k + 1}{k + 1}, {name}", name + dash] = -loss_db(system.reflections[:, k])
            accepted[f"Radio {k + 1}, {name}", name + dash] = 100 * system.accepted[:, k]
    floor = -10 * np.ceil(wanted["isolation"] / 10 + 2)
    efficiency = 100 * wanted["efficiency"] if "efficiency" in wanted else None
    return [
        _chart("Coupling (dB)", hertz, coupling, (floor, 0), band, -wanted["isolation"]),
        _chart("Reflection (dB)", hertz, match, (-30, 0), band, -wanted["return_loss"]),
        _chart("Efficiency (%)", hertz, accepted, (0, 100), band, efficiency),
    ]


def path_of(shape: shapely.Polygon) -> str:
    """SVG path data, with y turned downward."""
    rings = (shapely.get_coordinates(ring) for ring in shapely.get_rings(shape))
    return " ".join("M" + " ".join(f"{x:.3f},{-y:.3f}" for x, y in ring) + "Z" for ring in rings)


def _chart(
    title: str,
    hertz: Floats,
    curves: dict[tuple[str, str], Floats],
    limits: tuple[float, float],
    band: Band,
    goal: float | None,
) -> Chart:
    scale, unit = (1e9, "GHz") if band.low_hz >= 1e9 else (1e6, "MHz")

    def x(frequency: Floats) -> Floats:
        return np.interp(frequency, hertz[[0, -1]], [LEFT, RIGHT]).round(1)

    def y(value: Floats) -> Floats:
        return np.interp(value, limits, [BOTTOM, TOP]).round(1)

    traces = [
        Trace(label, style, " ".join(f"{a},{b}" for a, b in zip(x(hertz), y(values), strict=True)))
        for (label, style), values in curves.items()
    ]
    across, up = _ticks(hertz[0], hertz[-1]), _ticks(*limits)
    low, high = x(band.sweep(2)).tolist()
    return Chart(
        title,
        unit,
        traces,
        list(zip(x(across).tolist(), (f"{tick / scale:g}" for tick in across), strict=True)),
        list(zip(y(up).tolist(), (f"{tick + 0:g}" for tick in up), strict=True)),
        (low, high),
        None if goal is None else float(y(np.array(goal))),
    )


def _ticks(low: float, high: float) -> Floats:
    """Up to eight round numbers."""
    decade = 10 ** np.floor(np.log10((high - low) / 7))
    step = next(decade * factor for factor in (1, 2, 5, 10) if (high - low) / (decade * factor) <= 7)
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1, dtype=float) * float(step)
