"""The charts of a build's report, and its drawing."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from layoutgen.arrays import Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.response import Response
from layoutgen.circuit.rotation import transmission_zeros
from layoutgen.inputs.dimension_table import DimensionTable
from layoutgen.inputs.goals import GROUP_DELAY, SHARES, Band, widened
from layoutgen.metrics.decoupling import System, loss_db, system_at
from layoutgen.metrics.goals import Scorecard, group_delay_ns
from layoutgen.model.cell import MatrixCell
from layoutgen.model.empirical import value_at
from layoutgen.report.chart import Axis, Curves, chart, frequency_axis
from layoutgen.report.outcome import Outcome
from layoutgen.report.pictures.smith import smith_chart
from layoutgen.synthesis.band_pass import NEAR


def charts(outcome: Outcome) -> list[str]:
    if outcome.antennas:
        card = outcome.scorecard
        views = widened([card.band] if outcome.spec.cascade else card.bands, 0.12)
        return [each for shown in views for each in _decoupling(card, outcome.network, shown)]
    assert outcome.part and outcome.part.verified.candidate.synthesised
    if len(outcome.scorecard.bands) > 1:
        return _diplexer(outcome.scorecard, outcome.part.verified.network)
    return _filter(
        outcome.scorecard, outcome.part.verified.network, outcome.part.verified.candidate.synthesised, outcome.noun
    )


def table_charts(outcome: Outcome) -> list[str]:
    """Each of the user's own tables beside the solver's."""
    cell, found = outcome.part and outcome.part.verified.candidate.cell, dict[DimensionTable, str]()
    for use in cell.empirical.uses if isinstance(cell, MatrixCell) else ():
        mm, (scale, heading), own = np.linspace(*use.span, 49), use.own.shown, use.own
        curves = {
            ("Solver", "bare"): value_at(use.solver, mm) / scale,
            ("Your table", "network"): value_at(own, mm) / scale,
        }
        low, high = np.min(list(curves.values())), np.max(list(curves.values()))
        limits = low - 0.05 * (high - low), high + 0.05 * (high - low)
        found[own] = found.get(own) or chart(
            f"{own.source}: {heading}", Axis(own.dimension.capitalize(), "mm", mm), curves, limits
        )
    return list(found.values())


def smith_charts(outcome: Outcome) -> list[str]:
    """One for each radio, bare and with the network, or one for the two ends of each filter."""
    card, network = outcome.scorecard, outcome.network
    bands = [(band.low_hz, band.high_hz) for band in card.bands]
    hertz = _covered_hertz(card, network, Band(*card.band.sweep(2, min(card.band.fraction / 2, 0.12))))
    if network and not outcome.antennas:
        near = (
            _covered_hertz(card, network, Band(*each.sweep(2, min(each.fraction / 2, 0.12)))) for each in card.bands
        )
        return [
            smith_chart(own, {f"S{port + 1}{port + 1}": network.at(own)[:, port, port] for port in (0, k)}, [band])
            for k, (own, band) in enumerate(zip(near, bands, strict=True), 1)
        ]
    found = {name: system.reflections for name, system in _systems(card, network, hertz).items()}
    own_bands = [[band] for band in bands] if outcome.spec.cascade else [bands] * found["bare"].shape[1]
    return [
        smith_chart(hertz, {f"Radio {k + 1}, {name}": each[:, k] for name, each in found.items()}, own)
        for k, own in enumerate(own_bands)
    ]


def _covered_hertz(card: Scorecard, network: Response | None, shown: Band) -> Floats:
    known = np.array([each.hertz[[0, -1]] for each in (*card.states, network) if each])
    return Band(*shown.sweep(2).clip(known[:, 0].max(), known[:, 1].min())).sweep(241)


def _systems(card: Scorecard, network: Response | None, hertz: Floats) -> dict[str, System]:
    systems: dict[str, System] = {"bare": system_at(card.states[0], hertz, None, card.dummies)}
    if network:
        systems["network"] = system_at(card.states[0], hertz, network.at(hertz))
    return systems


def _decoupling(card: Scorecard, network: Response | None, shown: Band) -> list[str]:
    hertz = _covered_hertz(card, network, shown)
    coupling: Curves = {}
    match: Curves = {}
    accepted: Curves = {}
    for name, system in _systems(card, network, hertz).items():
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
    if card.others and network:
        others = [system_at(state, hertz, network.at(hertz)) for state in card.others]
        for curves, name, factor in (
            (coupling, "isolation", -1),
            (match, "return_loss", -1),
            (accepted, "efficiency", 100),
        ):
            worst = np.min([each.levels(name) for each in others], axis=0)
            curves["Worst other state, network", "state"] = factor * worst
    return [
        _chart("Coupling (dB)", hertz, coupling, (_floor(card, "isolation", 10), 0), card, "isolation"),
        _chart("Reflection (dB)", hertz, match, (-30, 0), card, "return_loss"),
        _chart("Efficiency (%)", hertz, accepted, (0, 100), card, "efficiency"),
    ]


def _filter(card: Scorecard, network: Response, own: CouplingMatrix, noun: str) -> list[str]:
    def within(half_widths: float) -> Floats:
        hertz = card.band.sweep(241, (half_widths - 1) * card.band.fraction / 2)
        return np.unique(np.clip(hertz, network.hertz[0], network.hertz[-1]))

    def through(hertz: Floats) -> Curves:
        made, ideal = (-loss_db(s[:, 1, 0]) for s in (network.at(hertz), own.s(hertz)))
        return {("S21, synthesised", "bare"): ideal, (f"S21, the {noun}", "network"): made}

    whole, skirts, passed = network.hertz[::2], within(2), within(1.3)
    if card.unassessed:
        whole = whole[(whole >= NEAR[0] * own.centre_hz) & (whole <= NEAR[1] * own.centre_hz)]
    # The plot reaches below the lobes between the zeros, so that each zero shows.
    zeros = np.array([zero.real for zero in transmission_zeros(own) if not zero.imag])
    lobes = loss_db(own.s(own.hertz(1.1 * zeros))[:, 1, 0]).clip(max=120).max(initial=40)
    match = {("S11, synthesised", "bare"): -loss_db(own.s(skirts)[:, 0, 0])}
    for k, dash in enumerate(("", " second")):
        match[f"S{k + 1}{k + 1}, the {noun}", "network" + dash] = -loss_db(network.at(skirts)[:, k, k])
    made, inside = (
        group_delay_ns(passed, network.at(passed)[:, 1, 0]),
        (passed >= card.band.low_hz) & (passed <= card.band.high_hz),
    )
    delays = {("Synthesised", "bare"): group_delay_ns(passed, own.s(passed)[:, 1, 0]), (f"The {noun}", "network"): made}
    allowed = [
        (each.band.sweep(2), made[inside].min() + each.wanted) for each in card.goals if each.name == GROUP_DELAY
    ]
    longest = max(1.5 * made[inside].max(), *(level for _, level in allowed), 0)
    deepest = min(-np.ceil(1.5 * card.figures(network)["insertion_loss_db"]), _floor(card, "insertion_loss", 0, 1))
    return [
        _chart("Transmission (dB)", whole, through(whole), (_floor(card, "rejection", lobes), 0), card, "rejection"),
        _chart("Reflection (dB)", skirts, match, (_floor(card, "return_loss", 10), 0), card, "return_loss"),
        _chart("Pass band (dB)", passed, through(passed), (deepest, 0), card, "insertion_loss"),
        chart("Group delay (ns)", frequency_axis(passed), delays, (0, 1.1 * longest), card.band.sweep(2), allowed),
    ]


def _diplexer(card: Scorecard, network: Response) -> list[str]:
    """The whole, then each band."""
    ports, styles = range(1, network.ports), ("network", "network second", "state")

    def curves(hertz: Floats, entries: list[tuple[int, int]], own: tuple[str, ...] = styles) -> Curves:
        s = network.at(hertz)
        return {(f"S{a + 1}{b + 1}", style): -loss_db(s[:, a, b]) for (a, b), style in zip(entries, own, strict=False)}

    whole, between = network.hertz[::2], list(combinations(ports, 2))
    levels = curves(whole, [(k, 0) for k in ports]) | curves(
        whole, [each[::-1] for each in between], ("bare", "bare second", "bare")
    )
    marks = [(goal.band.sweep(2), -goal.wanted) for goal in card.goals if goal.name == "isolation"]
    found = [
        chart(
            "Transmission (dB)", frequency_axis(whole), levels, (_floor(card, "isolation", 40), 0), np.zeros(2), marks
        )
    ]
    for k, band in enumerate(card.bands, 1):
        hertz, own = band.sweep(241, band.fraction / 2), replace(card, bands=(band,))
        limits = _floor(card, "return_loss", 10), 0
        found.append(
            _chart(f"Channel {k} (dB)", hertz, curves(hertz, [(0, 0), (k, k), (k, 0)]), limits, own, "return_loss")
        )
    return found


def _floor(card: Scorecard, name: str, least: float, step: float = 10) -> float:
    """A round level two steps below the deepest goal of this name."""
    deepest = max([least, *(goal.wanted for goal in card.goals if goal.name == name)])
    return float(-step * np.ceil(deepest / step + 2))


def path_of(shape: shapely.Polygon) -> str:
    """SVG path data, with y turned downward."""
    rings = (shapely.get_coordinates(ring) for ring in shapely.get_rings(shape))
    return " ".join("M" + " ".join(f"{x:.3f},{-y:.3f}" for x, y in ring) + "Z" for ring in rings)


def _chart(title: str, hertz: Floats, curves: Curves, limits: tuple[float, float], card: Scorecard, name: str) -> str:
    """With a line for each goal of this `name`."""
    shown, factor = Band(hertz[0], hertz[-1]), 100 if name in SHARES else -1
    band = Band.spanning([band for band in card.bands if band.overlap(shown)])
    goals = [goal for goal in card.goals if goal.name == name and goal.band.overlap(shown)]
    marks = [(goal.band.sweep(2), factor * goal.wanted) for goal in goals]
    return chart(title, frequency_axis(hertz), curves, limits, band.sweep(2), marks)
