"""The cavity solver against closed forms, and against what any passive part must do."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from netgen import occ

from layoutgen.components.cavity.fixtures import CavityBench
from layoutgen.components.cavity.shapes import sizes_at
from layoutgen.em.cavity.meshing import Grid
from layoutgen.em.cavity.modes import resonance, resonances
from layoutgen.em.cavity.solver import solve_housing
from layoutgen.geometry.housing import Feed
from layoutgen.geometry.solids import FIXED, SHAFT, interior
from layoutgen.inputs.report import read_housing

C, MU0, COPPER = 299_792_458.0, 4e-7 * np.pi, 5.8e7


def solved(solid, largest_mm, near_hz):
    return resonance(Grid(solid, largest_mm), near_hz, 3, COPPER)


def test_an_empty_box():
    a, d, b = 0.08, 0.06, 0.025
    hertz = C / 2 * np.hypot(1 / a, 1 / d)
    ohm, k = np.sqrt(np.pi * hertz * MU0 / COPPER), 2 * np.pi * hertz / C
    q = (k * a * d) ** 3 * b * MU0 * C / (2 * np.pi**2 * ohm) / (2 * b * (a**3 + d**3) + a * d * (a**2 + d**2))
    box = occ.Box((0, 0, 0), (1e3 * a, 1e3 * d, 1e3 * b))
    box.faces.name = FIXED
    found = solved(box, 14, 0.95 * hertz)
    assert found == (pytest.approx(hertz, rel=1e-4), pytest.approx(q, rel=0.01))


def test_a_shorted_coaxial_line():
    inner, outer, length = 0.004, 0.013, 0.06
    hertz = C / 2 / length
    skin, log = 1 / np.sqrt(np.pi * hertz * MU0 * COPPER), np.log(outer / inner)
    q = 2 / skin * log / (1 / inner + 1 / outer + 4 * log / length)
    tube, post = (occ.Cylinder((0, 0, 0), occ.Z, 1e3 * radius, 60) for radius in (outer, inner))
    tube.faces.name, post.faces.name = FIXED, SHAFT
    line = tube - post
    # The solver's source is upright, so the line lies on its side.
    found = solved(line.Rotate(occ.Axis((0, 0, 0), occ.Y), 90).Move((0, 0, 20)), 6.5, 0.95 * hertz)
    assert found == (pytest.approx(hertz, rel=1e-4), pytest.approx(q, rel=0.03))


@pytest.mark.slow
def test_a_mode_far_from_the_guess_is_the_same_mode():
    housing = CavityBench(1.3e9, sizes_at(1.3e9, 2.0, 7.0)).row_of(1, 2.832)
    near, far = (resonances(housing, guess, 2)[0] for guess in (1.1e9, 1.3e9))
    assert far == pytest.approx(near, rel=1e-4)


@pytest.mark.slow
def test_a_fed_cavity_is_passive_and_reciprocal_and_its_slopes_are_true():
    plain = CavityBench(2.3e9, sizes_at(2.3e9, 2.0, 7.0)).row_of(1, 4.5)
    cavity = plain.cavities[0]
    feeds = Feed("a", "input", cavity.centre, "-x", 6.0), Feed("b", "output", cavity.centre, "+y", 8.0)
    housing, hertz = replace(plain, feeds=feeds), np.linspace(2.2e9, 2.5e9, 31)
    solution = solve_housing(housing, hertz, "draft", slopes_at=hertz)
    s = solution.response.s
    np.testing.assert_allclose(s, s.swapaxes(1, 2), atol=1e-9)
    assert np.linalg.svd(s, compute_uv=False).min() > 0.99 and np.linalg.svd(s, compute_uv=False).max() <= 1
    assert np.abs(s[:, 1, 0]).max() > 0.9
    taller = replace(housing, cavities=(replace(cavity, post_height_mm=cavity.post_height_mm + 0.005),))
    change = (solve_housing(taller, hertz, "draft", meshed=housing).response.s - s) / 0.005
    assert np.abs(solution.slopes[0] - change).max() < 0.03 * np.abs(change).max()


@pytest.mark.slow
def test_folded_elements_are_few_and_add_no_loss():
    housing, _ = read_housing(Path(__file__).parents[2] / "outputs" / "coexistence")
    sound = Grid(interior(housing), housing.sizes.cavity_mm / 4).untangled().vec.FV().NumPy().copy()
    assert 0.998 < sound.mean() < 1
    s = solve_housing(housing, np.linspace(2.3e9, 2.48e9, 31), "draft").response.s
    assert np.sum(np.abs(s) ** 2, axis=1).min() > 0.95
