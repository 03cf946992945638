"""A filter's measured or simulated response, fit to extract a matrix from."""

from pathlib import Path

import numpy as np

from layoutgen.circuit.response import Response
from layoutgen.errors import InputError
from layoutgen.inputs import fitness, survey
from layoutgen.inputs.goals import Band
from layoutgen.inputs.touchstone import read_touchstone

FEWEST_POINTS = 15
# How far below its peak S21 is cut, and the share of that cut's width which is taken for the pass band.
GUESSES = ((3.0, 1.0), (25.0, 0.8), (50.0, 0.65))
VALLEY_DB = 25.0  # a dip this much deeper than the cut ends the pass band


def load_filter_data(path: Path, ports: int) -> tuple[Response, tuple[str, ...]]:
    """The finite part of the data, at 50 ohm and made reciprocal, and any doubts about it."""
    sweep = read_touchstone(path)
    if sweep.ports != ports:
        raise InputError(f"{path}: this is a {sweep.ports}-port file, but the matrix has {ports} ports; export {ports}")
    if sweep.faults:
        raise InputError(sweep.faults[0])
    missing = fitness.unmeasured(sweep)
    if (lost := missing & missing.T).any():
        raise InputError(
            f"{path}: {fitness.entry_names(lost)} was not measured, and a matrix cannot be found without it; "
            "measure the part reversed as well, and join the two files"
        )
    whole = sweep.response()
    finite = survey.finite_part(whole)
    kept = finite.hertz > 0
    if kept.sum() < FEWEST_POINTS:
        raise InputError(
            f"{path}: it has {kept.sum()} usable points; sweep at least 100 across the band and its skirts"
        )
    s = np.where(missing, finite.s.swapaxes(1, 2), finite.s)[kept]
    return Response(finite.hertz[kept], (s + s.swapaxes(1, 2)) / 2), survey.doubts(sweep, whole)


def likely_bands(response: Response, source: str) -> list[Band]:
    """Between the 3 dB points of the strongest pass band; then wider ones, for a filter that is badly detuned."""
    hertz, levels = response.hertz, survey.decibels(response.s)[:, 1, 0]
    peak, bands = int(np.argmax(levels)), list[Band]()
    for drop, share in GUESSES:
        low = np.flatnonzero(levels < levels[peak] - drop - VALLEY_DB)
        lobe = np.arange(low[low < peak].max(initial=0), low[low > peak].min(initial=len(hertz) - 1) + 1)
        edges = hertz[lobe[levels[lobe] >= levels[peak] - drop][[0, -1]]]
        width = share * float(np.ptp(edges))
        if 0 < np.ptp(edges) < np.ptp(hertz) and all(width > 1.3 * (band.high_hz - band.low_hz) for band in bands):
            edges = edges.mean() + np.array([-width, width]) / 2
            bands.append(Band(*edges.round(2 - int(np.floor(np.log10(width)))).tolist()))
    if not bands:
        raise InputError(
            f'{source}: S21 shows no pass band with its skirts; name the band, like --band "1920-1980 MHz"'
        )
    return bands
