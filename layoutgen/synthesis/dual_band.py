"""The dual-band shunt network (L. Zhao, CUHK, 2014, section 2.4).

A line of two impedances at each antenna makes Y21 imaginary in both bands, and a pair of resonators cancels it in each.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.matrix import CouplingMatrix, in_parallel
from layoutgen.synthesis.all_pole import in_line_matrix
from layoutgen.synthesis.optimisers import descend_many
from layoutgen.synthesis.shunt import FRACTIONAL_BANDWIDTH, Circuit, Step, behind_lines, with_stubs

LONGEST_DEGREES = 140
NULL = 1e-4  # the most that is left of Re Y21


def behind_steps(antennas: Complexes, line_degrees: Floats, impedance: float, step_degrees: Floats) -> Complexes:
    """The exact cascade. The thesis's (2.57) and (2.58) leave out a first-order term, and miss by 15° or more."""
    y = behind_lines(antennas, np.repeat(line_degrees[..., None], 2, axis=-1)) * impedance
    tangent = 1j * np.tan(np.radians(step_degrees))[..., None, None]
    return np.asarray(np.linalg.solve(np.eye(2) + tangent * y, y + tangent * np.eye(2)) / impedance)


def nulling_steps(antennas: Complexes, centres_hz: Floats, impedance: float) -> list[tuple[float, Step]]:
    """Each 50 ohm length and step for which Re Y21 = 0 at both centres, shortest first."""
    stretch = LONGEST_DEGREES * centres_hz / centres_hz[0]

    def conductances(points: Floats) -> Floats:
        return behind_steps(antennas, points[:, :1] * stretch, impedance, points[:, 1:] * stretch)[..., 1, 0].real

    grid = np.stack(np.meshgrid(*[np.linspace(0.08, 0.92, 7)] * 2), axis=-1).reshape(-1, 2)
    points, costs = descend_many(conductances, grid, [(25, len(grid))])
    roots = LONGEST_DEGREES * points[costs < NULL**2]
    roots = roots[np.unique(roots.round(), axis=0, return_index=True)[1]]
    return [(line, Step(impedance, step)) for line, step in sorted(roots.tolist(), key=sum)]


def pair_for(susceptance: float, pole: float, centre_hz: float) -> CouplingMatrix:
    """The two resonators that cancel this Im Y21."""
    return in_line_matrix(-(pole**2) * susceptance, pole, 1, 1, centre_hz)


def synthesise(
    antennas: Complexes, centres_hz: Floats, impedances: Sequence[float], largest_coupling: float
) -> list[Circuit]:
    """`antennas` is S at each centre. The stubs match the lower band, and are only a start toward matching both."""
    circuits, pole = [], largest_coupling / FRACTIONAL_BANDWIDTH
    stretch = centres_hz / centres_hz[0]
    for impedance in impedances:
        for line, step in nulling_steps(antennas, centres_hz, impedance):
            y = behind_steps(antennas, line * stretch, impedance, step.degrees * stretch)
            pairs = [pair_for(each[1, 0].imag, pole, hertz) for each, hertz in zip(y, centres_hz, strict=True)]
            circuit = with_stubs((line, line), y[0], in_parallel(pairs), float(centres_hz[0]))
            circuits.append(replace(circuit, step=step))
    return circuits
