"""The report's charts and its drawing, as coordinates for the SVG in its template.

Inline SVG keeps the page self-contained, sharp in print, and free of matplotlib's second of start-up.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from layoutgen.arrays import Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import SHARES, Band, widened
from layoutgen.metrics.decoupling import System, attach, bare, loss_db
from layoutgen.metrics.goals import Scorecard
from layoutgen.report.outcome import Outcome

LEFT, RIGHT, TOP, BOTTOM = 44, 410, 10, 230
Curves = dict[tuple[str, str], Floats]  # by label and style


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
    goals: list[tuple[float, float, float]]  # each one's two ends, and its height


def charts(outcome: Outcome) -> list[Chart]:
    if outcome.antennas:
        card, antennas = outcome.scorecard, outcome.antennas.response
        views = widened([card.band] if outcome.spec.cascade else card.bands, 0.12)
        return [chart for shown in views for chart in _decoupling(card, antennas, outcome.network, shown)]
    assert outcome.part and outcome.part.verdict.design.synthesised
    return _filter(
        outcome.scorecard, outcome.part.verdict.network, outcome.part.verdict.design.synthesised, outcome.noun
    )


def _decoupling(card: Scorecard, antennas: Response, network: Response | None, shown: Band) -> list[Chart]:
    known = network.hertz if network else antennas.hertz
    hertz = Band(*shown.sweep(2).clip(*antennas.hertz[[0, -1]]).clip(known[0], known[-1])).sweep(241)
    load = antennas.at(hertz)
    systems: dict[str, System] = {"bare": bare(load, card.dummies)}
    if network:
        systems["network"] = attach(network.at(hertz), load)
    coupling: Curves = {}
    match: Curves = {}
    accepted: Curves = {}
    for name, system in systems.items():
        levels = -loss_db(system.couplings), -loss_db(system.reflections), 100 * system.accepted
        if system.s.shape[-1] > 2:
            for curves, what, values in zip((coupling, match), ("pair", "radio"), levels, strict=False):
                curves[f"Worst {what}, {name}", name] = values.max(axis=1)
                curves[f"Best {what}, {name}", f"{name} second"] = values.min(axis=1)
            accepted[f"Mean of the radios, {name}", name] = levels[2].mean(axis=1)
            continue
        coupling[f"S21, {name}", name] = levels[0][:, 0]
        for k, dash in enumerate(("", " second")):
            match[f"S{k + 1}{k + 1}, {name}", name + dash] = levels[1][:, k]
            accepted[f"Radio {k + 1}, {name}", name + dash] = levels[2][:, k]
    return [
        _chart("Coupling (dB)", hertz, coupling, (_floor(card, "isolation", 10), 0), card, "isolation"),
        _chart("Reflection (dB)", hertz, match, (-30, 0), card, "return_loss"),
        _chart("Efficiency (%)", hertz, accepted, (0, 100), card, "efficiency"),
    ]


def _filter(card: Scorecard, network: Response, own: CouplingMatrix, noun: str) -> list[Chart]:
    def within(half_widths: float) -> Floats:
        hertz = card.band.sweep(241, (half_widths - 1) * card.band.fraction / 2)
        return np.unique(np.clip(hertz, network.hertz[0], network.hertz[-1]))

    def through(hertz: Floats) -> Curves:
        made, ideal = (-loss_db(s[:, 1, 0]) for s in (network.at(hertz), own.s(hertz)))
        return {("S21, synthesised", "bare"): ideal, (f"S21, the {noun}", "network"): made}

    whole, skirts, passed = network.hertz[::2], within(2), within(1.3)
    match = {("S11, synthesised", "bare"): -loss_db(own.s(skirts)[:, 0, 0])}
    for k, dash in enumerate(("", " second")):
        match[f"S{k + 1}{k + 1}, the {noun}", "network" + dash] = -loss_db(network.at(skirts)[:, k, k])
    deepest = min(-np.ceil(1.5 * card.figures(network)["insertion_loss_db"]), _floor(card, "insertion_loss", 0, 1))
    return [
        _chart("Transmission (dB)", whole, through(whole), (_floor(card, "rejection", 40), 0), card, "rejection"),
        _chart("Reflection (dB)", skirts, match, (_floor(card, "return_loss", 10), 0), card, "return_loss"),
        _chart("Pass band (dB)", passed, through(passed), (deepest, 0), card, "insertion_loss"),
    ]


def _floor(card: Scorecard, name: str, least: float, step: float = 10) -> float:
    """A round level two steps below the deepest goal of this name."""
    deepest = max([least, *(goal.wanted for goal in card.goals if goal.name == name)])
    return float(-step * np.ceil(deepest / step + 2))


def path_of(shape: shapely.Polygon) -> str:
    """SVG path data, with y turned downward."""
    rings = (shapely.get_coordinates(ring) for ring in shapely.get_rings(shape))
    return " ".join("M" + " ".join(f"{x:.3f},{-y:.3f}" for x, y in ring) + "Z" for ring in rings)


def _chart(
    title: str,
    hertz: Floats,
    curves: Curves,
    limits: tuple[float, float],
    card: Scorecard,
    name: str,
) -> Chart:
    """With a line for each goal of this `name`."""
    shown, factor = Band(hertz[0], hertz[-1]), 100 if name in SHARES else -1
    band = Band.spanning([band for band in card.bands if band.overlap(shown)])
    goals = [goal for goal in card.goals if goal.name == name and goal.band.overlap(shown)]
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
    marks = [(x(goal.band.sweep(2)), y(np.array(factor * goal.wanted))) for goal in goals]
    return Chart(
        title,
        unit,
        traces,
        list(zip(x(across).tolist(), (f"{tick / scale:g}" for tick in across), strict=True)),
        list(zip(y(up).tolist(), (f"{tick + 0:g}" for tick in up), strict=True)),
        (low, high),
        [(float(ends[0]), float(ends[1]), float(height)) for ends, height in marks],
    )


def _ticks(low: float, high: float) -> Floats:
    """Up to eight round numbers."""
    decade = 10 ** np.floor(np.log10((high - low) / 7))
    step = next(decade * factor for factor in (1, 2, 5, 10) if (high - low) / (decade * factor) <= 7)
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1, dtype=float) * float(step)
