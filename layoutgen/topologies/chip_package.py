"""The package and the tapes for a chip filter's matrix. Closed forms choose these, and tables the dimensions."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.constants import FREE_SPACE_OHM, LIGHT_MM_PER_S
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.response import REFERENCE_OHM
from layoutgen.components.ltcc.combline import Combline
from layoutgen.components.ltcc.sketch import filling, floored, ordinary_tape_mm
from layoutgen.geometry.chip import CASES, LtccProcess, Package, package_text

ROOMY = 0.7  # of a range's half: a dimension this near its middle leaves room for the closed forms' error
LEAST_PLAY = 1.3  # the ratio by which a gap must be able to change its coupling
FEWEST_TAPES, THINNEST_MM = 6, 0.5  # that can be fired flat and handled
SHARES = (1, 0.85, 0.7, 0.55)  # of the room in a package, that the row and its strips may take
# Full-wave solves give these for the coupling of neighbours, from that of their loops alone. Where the plates lie on
# opposite sides it is so many times as much. Where they lie side by side it is a share of it, less a constant.
OPPOSED, ALIKE = 1.24, (0.55, 0.03)
CURES = {
    ("plate", True): "its plates would be too large; use a larger package, thinner tapes or a higher band",
    ("plate", False): "its plates would be too small; use a smaller package, thicker tapes or a lower band",
    ("gap", True): "its couplings are too weak; use a larger package or a wider band",
    ("gap", False): "its couplings are too strong; use a higher package or a narrower band",
    ("tap", True): "its ports' couplings are too strong; narrow the band, or ask for less return loss",
    ("tap", False): "its ports' couplings are too weak; widen the band",
}


def combline_for(
    process: LtccProcess, package: Package | None, matrix: CouplingMatrix, bridge: tuple[int, int] | None
) -> Combline:
    """In that package, or in the smallest standard one with room. Raises ValueError with the cause if none has."""
    nearest: list[tuple[float, str, Combline]] = []
    for each in [package] if package else CASES:
        plans = _plans(process, each, matrix.order, bridge)
        signed = (replace(plan, opposed=_needs_opposing(plan, matrix)) for plan in plans)
        nearest += [(*_misfit(plan, matrix), plan) for plan in signed]
        if min((misfit for misfit, _, _ in nearest), default=np.inf) <= ROOMY:
            break
    where = f"{package_text(package) if package else 'any standard package'} of {process.name}"
    if not nearest:
        raise ValueError(f"{matrix.order} resonators have no room in {where}; use a larger package")
    misfit, cure, plan = min(nearest, key=lambda each: each[0])
    if misfit > 1:
        raise ValueError(f"this filter does not fit {where}: {cure}")
    return plan


def _plans(process: LtccProcess, package: Package, order: int, bridge: tuple[int, int] | None) -> Iterator[Combline]:
    ordinary = ordinary_tape_mm(process)
    heights = np.arange(ordinary, package[2], ordinary).tolist()
    for first, height, across, along in product(process.tapes_mm, heights, SHARES, SHARES):
        tapes = [first, ordinary, *filling(process, height)]
        top = len(tapes)
        while len(tapes) < max(top + 1, FEWEST_TAPES) or sum(tapes) < THINNEST_MM:
            tapes.append(ordinary)
        plan = Combline(process, package, tuple(tapes), order, top, 0.0, 0.0, bridge, False)
        column_mm = floored(across * (2 * plan.ground_x + process.rules.gap_mm) / order)
        plan = replace(plan, column_mm=column_mm, strip_mm=2 * floored(along * plan.return_y))
        fits = sum(tapes) + process.materials.metal_mm <= package[2] + 1e-9 and plan.is_grounded
        if fits and plan.strip_mm >= 3 * plan.pitch and all(0 < low < 0.9 * high for low, high in plan.ranges.values()):
            yield plan


def _misfit(plan: Combline, matrix: CouplingMatrix) -> tuple[float, str]:
    """How far the worst dimension lies from the middle of its range, which is 1 at its end, and the cure."""
    fraction, rules = matrix.fractional_bandwidth, plan.process.rules
    wavenumber, permittivity = 2 * np.pi * matrix.centre_hz / LIGHT_MM_PER_S, plan.process.materials.permittivity
    strip, height, tape = plan.strip_mm, sum(plan.tapes_mm[: plan.top]), plan.tapes_mm[0]
    own = float(_inductance_mm(plan, np.array((plan.track + 2 * rules.via_mm) / 8)))
    ranges = np.array([plan.ranges[f"gap_{k}_{k + 1}"] for k in range(1, plan.order)])
    magnetic = _inductance_mm(plan, ranges.T + plan.track) / own
    strong, weak = np.where(plan.alike, np.maximum(ALIKE[0] * magnetic - ALIKE[1], 1e-3), OPPOSED * magnetic)
    wanted = np.abs(np.diagonal(matrix.values, 1)[2:]) * fraction + 1e-9
    gaps = (
        np.log(strong * weak / wanted**2) / np.log(strong / weak + 1e-9) * np.where(strong > LEAST_PLAY * weak, 1, 1e3)
    )
    # In these units a capacitance is an area over a thickness. The loop's own is that of half a wire over ground.
    needed = 1 / (wavenumber**2 * own * permittivity) - (0.75 * height + 0.3 * strip) * 1.5
    plate = needed * tape / (plan.plate_mm + 1.3 * tape) - 1.3 * tape
    external_q = 1 / (matrix.values[[0, 1], [2, -1]] ** 2 * fraction + 1e-9)
    shares = np.sqrt(REFERENCE_OHM / (FREE_SPACE_OHM * wavenumber * own * external_q))
    taps = shares * (strip + 2 * height) - height

    def off(mm: Floats | float, name: str) -> Floats:
        return np.atleast_1d((2 * mm - sum(plan.ranges[name])) / np.ptp(plan.ranges[name]))

    found = {"gap": gaps, "plate": off(plate, "plate_1"), "tap": off(taps, "input_tap")}
    kind, worst = max(((kind, x) for kind, each in found.items() for x in each.tolist()), key=lambda each: abs(each[1]))
    return abs(worst), CURES[kind, worst > 0]


def _needs_opposing(plan: Combline, matrix: CouplingMatrix) -> bool:
    """A bridge works against the loops' own stray coupling, unless the matrix needs more of that."""
    if not plan.bridge:
        return False
    first, last = (k + 2 for k in plan.bridge)
    loop = np.prod(np.sign(np.diagonal(matrix.values, 1)[first:last])) * matrix.values[first, last]
    apart = np.abs(np.subtract.outer(*[np.arange(plan.order)] * 2)) * plan.column_mm
    inverse = np.linalg.inv(_inductance_mm(plan, np.maximum(apart, plan.track / 4)))
    return bool(loop * matrix.fractional_bandwidth > -inverse[plan.bridge] / inverse[0, 0])


def _inductance_mm(plan: Combline, apart_mm: Floats) -> Floats:
    """The mutual inductance of two loops over μ0, by Neumann's formula for the rectangles that their images close."""

    def wires(length: float, distance: Floats) -> Floats:
        return np.asarray(length * np.arcsinh(length / distance) - np.hypot(length, distance) + distance) / (2 * np.pi)

    sides = plan.strip_mm, 2 * sum(plan.tapes_mm[: plan.top])
    return np.asarray(sum(wires(a, apart_mm) - wires(a, np.hypot(apart_mm, b)) for a, b in (sides, sides[::-1])))
