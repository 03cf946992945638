"""The reduced model against a direct solve of the full system."""

from functools import partial

import numpy as np
import pytest

from layoutgen.em.reduction import closed_steps, closed_weights
from layoutgen.em.settings import port_factor, wavenumber

NODES, HERTZ = 200, np.linspace(1e9, 3e9, 11)


@pytest.mark.parametrize("taps", [(20, 150), (20, 150, 20)], ids=["two ports", "two of three ports in parallel"])
@pytest.mark.parametrize("error", [0, 1e-4], ids=["exact factors", "rounded factors"])
def test_a_tapped_line_reduces_to_its_full_response(taps, error):
    stiffness = 2 * np.eye(NODES) - np.eye(NODES, k=1) - np.eye(NODES, k=-1)
    mass = np.diag(np.linspace(1, 2, NODES))
    matrices, ports, weights = [stiffness, mass, stiffness], np.eye(NODES)[:, taps], partial(closed_weights, 5.8e7)
    solve = partial(
        np.linalg.solve, stiffness - wavenumber(HERTZ[5]) ** 2 * mass + error * np.diag(np.cos(np.arange(NODES)))
    )
    steps = closed_steps(ports, weights, lambda _: solve, [matrix.dot for matrix in matrices], HERTZ, 30)
    found = next(each for each in steps if each.change.max() < 1e-8)
    reduced, s = found.reduced, found.s

    load = port_factor(HERTZ)[:, None, None]
    fields = np.linalg.solve(np.tensordot(weights(HERTZ), matrices, axes=1) + load * ports @ ports.T, ports[None])
    assert len(reduced.basis) < 40
    assert s == pytest.approx(2 * load * ports.T @ fields - np.eye(len(taps)), abs=1e-8 + 0.01 * error)
    assert reduced.field(reduced.coordinates(HERTZ)[0]) == pytest.approx(fields[0], abs=1e-6 + 10 * error)


def test_factors_that_fail_in_single_precision_are_made_again_in_double():
    stiffness, tried = 2 * np.eye(NODES) - np.eye(NODES, k=1) - np.eye(NODES, k=-1), []

    def inverse(dtype):
        tried.append(dtype)
        return partial(np.linalg.solve, stiffness * (dtype == np.float64))

    steps = closed_steps(
        np.eye(NODES)[:, [20]],
        partial(closed_weights, 5.8e7),
        inverse,
        [stiffness.dot, np.array, stiffness.dot],
        HERTZ,
        30,
    )
    assert any(each.change.max() < 1e-6 for each in steps) and tried == [np.float32, np.float64]
