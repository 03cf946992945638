"""Monopoles over an endless perfect ground, solved by NEC-2. A monopole is a row of x, y and height in millimetres."""

from typing import Any

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.algebra import s_from_y
from layoutgen.circuit.constants import FREE_SPACE_OHM
from layoutgen.circuit.patterns import Patterns
from layoutgen.circuit.response import REFERENCE_OHM
from layoutgen.errors import InputError

SEGMENTS = 9
STEP_DEGREES = 5


def scattering(monopoles: Floats, diameter_mm: float, hertz: Floats) -> Complexes:
    """S at their feet."""
    y = np.array([_solved(monopoles, diameter_mm, each, None)[0] for each in hertz.tolist()])
    return s_from_y(np.asarray((y + y.swapaxes(1, 2)) / 2))


def patterns(monopoles: Floats, diameter_mm: float, hertz: float) -> Patterns:
    """Over the upper half of the sphere."""
    theta, phi = np.arange(0.0, 91, STEP_DEGREES), np.arange(0.0, 360, STEP_DEGREES)
    y, fields = _solved(monopoles, diameter_mm, hertz, (len(theta), len(phi)))
    volts = np.sqrt(REFERENCE_OHM) * (np.eye(len(y)) + s_from_y(y))
    return Patterns(hertz, theta, phi, fields * np.sqrt(4 * np.pi / FREE_SPACE_OHM)).driven_by(volts)


def _solved(
    monopoles: Floats, diameter_mm: float, hertz: float, grid: tuple[int, int] | None
) -> tuple[Complexes, Complexes]:
    """Y, and on a `grid` the far field times its distance, for a volt on each port with the others shorted."""
    solver = _nec().nec_context()
    geometry = solver.get_geometry()
    for tag, (x, y, height) in enumerate((monopoles / 1e3).tolist(), 1):
        geometry.wire(tag, SEGMENTS, x, y, 0, x, y, height, diameter_mm / 2e3, 1, 1)
    solver.geometry_complete(1)
    solver.set_extended_thin_wire_kernel(True)
    solver.gn_card(1, 0, 0, 0, 0, 0, 0, 0)
    solver.fr_card(0, 1, hertz / 1e6, 0)
    currents, fields = [], []
    for k in range(len(monopoles)):
        solver.ex_card(0, k + 1, 1, 0, 1, 0, 0, 0, 0, 0)
        if grid:
            solver.rp_card(0, *grid, 0, 0, 0, 0, 0, 0, STEP_DEGREES, STEP_DEGREES, 0, 0)
            far = solver.get_radiation_pattern(k)
            fields.append(np.reshape([far.get_e_theta(), far.get_e_phi()], (2, *grid[::-1])).T)
        else:
            solver.xq_card(0)
        currents.append(np.array(solver.get_structure_currents(k).get_current())[::SEGMENTS])
    return REFERENCE_OHM * np.array(currents).T, np.array(fields)


def _nec() -> Any:
    try:
        import PyNEC
    except ImportError:
        raise InputError(
            "finding the dummies' places needs the wire solver PyNEC; install layoutgen's extra [wires], "
            'or run: pip install "PyNEC>=2.2"'
        ) from None
    return PyNEC
