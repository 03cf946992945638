"""A board's whole frequency sweep from one factorisation."""

from contextlib import suppress
from itertools import product

import numpy as np
from scipy.linalg import block_diag

from layoutgen.arrays import Complexes, Floats, Integers
from layoutgen.em.condensation import BoardFactors, dissected, stored_entries
from layoutgen.em.model import Model
from layoutgen.em.operator import Operator, Stack
from layoutgen.em.pivots import Numbers
from layoutgen.em.reduction import Projection, ReducedModel
from layoutgen.em.settings import MOST_UNEXPLAINED, REACTIVE_WALL, check_factor_bytes, port_factor, wavenumber
from layoutgen.errors import LayoutgenError
from layoutgen.geometry.mirror import Mirror

MOST_BLOCKS, MOST_STALLS = 24, 3
TOLERANCE = 3e-3  # the largest change in S that one more block may still make
SPOT_TOLERANCE = 2e-4  # at one frequency, as in a calibration, which subtracts one solve from another
MANY_GAPS, FIELD_BYTES = 4, 150  # the bytes that a sweep holds for each unknown and each port
WIDE_BOX = 1.5  # square wavelengths
SMALL_ELEMENT = 5e-4  # radians of free space: in smaller ones, single precision rounds the mass away


def reduce(model: Model, centre_hz: float, hertz: Floats) -> ReducedModel:
    """The model on a basis that holds its response at these frequencies.

    Real factors cost a quarter as much as complex ones, but must stand a reactive wall in for the absorbing one.
    That makes a box with modes of its own, and a wide one has so many that the sweep converges too slowly.
    """
    plane, k = model.plane, float(wavenumber(np.array(centre_hz)))
    dissection = dissected(plane, model.vertical.size)
    wide = np.ptp(plane.grid.points, axis=0).prod() * (1 + bool(model.mirror)) * (k / (2 * np.pi)) ** 2 > WIDE_BOX
    *weights, _ = model.weights(np.array([centre_hz]))[0].real
    many, ports = len(model.layout.gaps) > MANY_GAPS, model.ports.reshape(model.free.size, -1)
    own, entries = np.flatnonzero(ports.any(axis=0)), stored_entries(plane, model.vertical.size, dissection)
    # A little above SMALL_ELEMENT, rounding can still keep the sweep from converging, so double precision comes next.
    precisions = (np.float32, np.float64)[k * model.band_mm < SMALL_ELEMENT :]
    for wall, precision in product((1j,) if wide else (REACTIVE_WALL, 1j), precisions):
        dtype = np.result_type(precision, wall)
        check_factor_bytes(dtype.itemsize * entries + many * FIELD_BYTES * len(ports) * len(own))
        system = Operator.combined(model.operators, [*weights, wall * k])
        with suppress(np.linalg.LinAlgError):
            if found := _grow(model, BoardFactors(plane, system, model.free, dissection, dtype), ports[:, own], hertz):
                return _both_halves(found[0], found[1], own, model.mirror) if model.mirror else found[0]
    span = f"{hertz[0] / 1e9:.4g} and {hertz[-1] / 1e9:.4g} GHz"
    raise LayoutgenError(
        f"the frequency sweep did not converge between {span}: ask for a narrower band or a smaller board"
    )


def _both_halves(even: ReducedModel, odd: ReducedModel, left: Integers, mirror: Mirror) -> ReducedModel:
    """The whole board, from its left half with the images of the `left` ports driven alike and oppositely."""
    own, images = np.eye(len(mirror.exchange))[left], mirror.exchange[left]
    matrices = np.array([2 * block_diag(*pair) for pair in zip(even.matrices, odd.matrices, strict=True)])
    ports = np.vstack([even.ports @ (own + images), odd.ports @ (own - images)])
    return ReducedModel(matrices, ports, even.weights, np.vstack([even.basis, odd.basis]))


def _grow(model: Model, factors: BoardFactors, ports: Floats, hertz: Floats) -> list[ReducedModel] | None:
    """The model once it converges, if it does. With a mirror there are two, of the even fields and of the odd."""
    stack, tolerance = Stack(model.plane, model.operators), TOLERANCE if len(hertz) > 1 else SPOT_TOLERANCE
    # The samples lie closest where the frequencies do, which for a filter is in its pass band.
    samples = np.interp(np.linspace(0, len(hertz) - 1, 21), np.arange(len(hertz)), hertz)
    parities = (1, -1) if model.mirror else (1,)
    found = {parity: Projection(ports, model.weights, stack.project, samples, MOST_BLOCKS) for parity in parities}
    loads: dict[int, Numbers] = dict.fromkeys(parities, ports)
    stalls, at = dict.fromkeys(parities, 0), dict.fromkeys(parities, samples[:1])
    for _ in range(MOST_BLOCKS):
        blocks = factors.solve(np.hstack(list(loads.values())), np.repeat(list(loads), ports.shape[1]))
        for parity, block in zip(list(loads), np.hsplit(blocks.view(float), len(loads)), strict=True):
            (own := found[parity]).add(block)
            # S can stand still while a resonator that no port touches is missing, so a small change proves nothing.
            settled = own.change.max() < tolerance
            if settled and _unexplained(own, at[parity]) < MOST_UNEXPLAINED:
                del loads[parity]
            else:
                stalls[parity] += settled
                at[parity], loads[parity] = own.worst, _residual(stack, own.reduced, ports, own.worst)
        if not loads or MOST_STALLS in stalls.values():
            break
    return None if loads else [each.reduced for each in found.values()]


def _residual(stack: Stack, reduced: ReducedModel, ports: Floats, hertz: Floats) -> Complexes:
    x = reduced.coordinates(hertz)[0]
    currents = np.eye(x.shape[1]) - port_factor(hertz)[0] * reduced.ports.T @ x
    load: Complexes = (ports @ currents.view(float)).view(complex)
    load -= stack.weighted(reduced.weights(hertz)[0], reduced.field(x))
    return load


def _unexplained(found: Projection, hertz: Floats) -> float:
    """The electric energy of the last block, on the scale of S. It stays large where a projection has stalled."""
    mass = np.tensordot(np.maximum(-found.reduced.weights(hertz)[0].real, 0), found.reduced.matrices, axes=1)
    return float(np.abs(port_factor(hertz)[0] * (found.coordinates.T @ mass @ found.coordinates).diagonal()).max())
