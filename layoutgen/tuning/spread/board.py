"""A microstrip board's variation, from the fields of full-wave solves."""

from collections.abc import Sequence

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.cache import cached
from layoutgen.circuit.response import Response
from layoutgen.em.solver import Solution, solution_of, solve_job
from layoutgen.geometry.layout import Layout
from layoutgen.geometry.process import Spread
from layoutgen.inputs.goals import Band
from layoutgen.progress import Progress
from layoutgen.tuning.spread.model import Sweep, Variation, stretch_of
from layoutgen.tuning.tolerance import slopes_at_limits

WIDEST_RATIO = 1.5  # of bands that share a solve
SWEEP_POINTS = 401
SLOPE_POINTS = {False: 9, True: 41}  # for a network with antennas, and for a filter


def board_variation(
    layout: Layout, spread: Spread, bands: Sequence[Band], filtering: bool, finer: Response | None, progress: Progress
) -> Variation:
    """Of the board with thick copper. `finer` is its response as a sheet on a finer mesh, to correct this one's."""
    reach, jobs, sweeps = 0.01 + spread.permittivity / 2 + spread.height / 15, [], []
    for group in _grouped(bands):
        span = Band.spanning(group)
        hertz = span.sweep(SWEEP_POINTS, 1.5 * reach * span.high_hz / span.centre_hz)
        near = [band.sweep(SLOPE_POINTS[filtering and band == bands[0]], reach) for band in group]
        jobs += [solve_job(layout, hertz, "normal", True, np.unique(np.concatenate(near).round(-3)))]
        jobs += [solve_job(layout, hertz, "normal", False, None)] * bool(finer)
        sweeps.append((hertz, group[0]))
    found, pieces = iter(cached(jobs, progress)), []
    for hertz, band in sweeps:
        thick = solution_of(hertz, next(found))
        nominal = _refined(thick.response, solution_of(hertz, next(found)), finer, band) if finer else thick.response
        slopes, at = slopes_at_limits(thick.derivatives(), spread), thick.derivatives().hertz
        changes = np.array(list(slopes.values())).reshape(-1, len(at), *nominal.s.shape[1:]).swapaxes(0, 1)
        stretches, left = stretch_of(thick.response, at, changes)
        pieces.append(Sweep(nominal, stretches, at, left, -left))
    return Variation(tuple(name.format("±") for name in slopes), tuple(pieces))


def _refined(thick: Response, sheet: Solution, finer: Response, band: Band) -> Response:
    inside: Floats = band.sweep(41)
    change = finer.at(inside) - sheet.response.at(inside)
    (stretch,), left = stretch_of(sheet.response, inside, change[:, None])
    stretched = thick.at((thick.hertz * np.exp(stretch)).clip(*thick.hertz[[0, -1]]))
    return Response(thick.hertz, stretched + Response(inside, left[:, 0]).at(thick.hertz.clip(*band.sweep(2))))


def _grouped(bands: Sequence[Band]) -> list[list[Band]]:
    groups: list[list[Band]] = []
    for band in dict.fromkeys(bands):
        spans = (Band.spanning([*group, band]) for group in groups)
        near = [group for group, span in zip(groups, spans, strict=True) if span.high_hz < WIDEST_RATIO * span.low_hz]
        if near:
            near[0].append(band)
        else:
            groups.append([band])
    return groups
