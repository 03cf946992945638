"""The last solves of a board, on which its figures, its margins and its yield all rest."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.response import Response
from layoutgen.circuit.variation import Effect, Variation, amounts
from layoutgen.em.settings import MeshName
from layoutgen.em.solver import Solution
from layoutgen.geometry.layout import Layout
from layoutgen.metrics.goals import Scorecard
from layoutgen.synthesis.band_pass import FilterObjective
from layoutgen.synthesis.objective import Objective
from layoutgen.tuning.tolerances.model import ToleranceModel, by_slopes
from layoutgen.tuning.trials import whole
from layoutgen.tuning.verified import COARSER, Evidence

Solve = Callable[[Layout, MeshName, Sequence[Floats], Floats | None], list[Solution]]
FAR_MESH: MeshName = "normal"  # for a filter's far stop bands, where a shift in frequency hardly counts
SHEET_MESH: MeshName = "normal"  # its error is a third of that of the solvers that it is set beside
SLOPE_POINTS, PASS_BAND_POINTS = 9, 33


def verify(
    solve: Solve, layout: Layout, mesh: MeshName, sweeps: Sequence[Floats], objective: Objective
) -> tuple[ToleranceModel, Evidence]:
    """Solve the board as made, again on the next coarser mesh for its slopes, and as a second solver would see it."""
    card, variations = objective.scorecard, objective.variations
    count = 1 if isinstance(objective, FilterObjective) else len(sweeps)
    groups = [(on, own) for on, own in ((mesh, sweeps[:count]), (FAR_MESH, sweeps[count:])) if own]
    bare = replace(layout, stackup=layout.stackup.idealised(), mask=())
    network = whole([each for on, own in groups for each in solve(layout, on, own, None)])
    coarser = [each for on, own in groups for each in solve(layout, COARSER[on], own, slope_hertz(card, variations))]
    sheet = solve(bare, SHEET_MESH, sweeps, None)
    return varied_by(coarser, network, card, variations), Evidence(mesh, whole(coarser), whole(sheet))


def reach(variations: Sequence[Variation]) -> float:
    """The share of its frequency by which a board's response may slide."""
    limits = amounts(variations).max(axis=0, initial=0)
    return float(0.005 + limits[Effect.PERMITTIVITY] / 2 + limits[Effect.HEIGHT] / 15)


def slope_hertz(card: Scorecard, variations: Sequence[Variation]) -> Floats:
    """A filter's slopes ripple in its pass band, and need more points there."""
    rippling = () if card.antennas else card.bands
    each = (b.sweep(PASS_BAND_POINTS if b in rippling else SLOPE_POINTS, reach(variations)) for b in card.judged_bands)
    return np.unique(np.concatenate(list(each)).round(-3))


def varied_by(
    solutions: Sequence[Solution], network: Response, card: Scorecard, variations: Sequence[Variation]
) -> ToleranceModel:
    """The `network`, with the slopes that these solves' fields give. Soldered parts are not among them."""
    own = tuple(each for each in variations if each.effect != Effect.PARTS)
    rows = amounts(each for each in own if each.port is None)
    solved, found = whole(solutions), [each.sensitivity for each in solutions if each.sensitivity]
    hertz, first = np.unique(np.concatenate([each.hertz for each in found]), return_index=True)
    slopes, models = np.concatenate([each.by_effect for each in found], axis=1)[:, first], {}
    for band in card.judged_bands:
        low, high = band.sweep(2, reach(variations) + 1e-4)
        near = (hertz >= low) & (hertz <= high)
        models[band] = by_slopes(network, solved, hertz[near], slopes[:, near], rows)
    return ToleranceModel(network, own, models)
