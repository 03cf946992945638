"""The cavity solvers against closed forms and each other, and against what any passive part must do."""

from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from netgen import occ

from layoutgen.components.cavity.fixtures import CavityBench
from layoutgen.em.cavity.axial import cavity_mode, mode_of
from layoutgen.em.cavity.fields import Equations
from layoutgen.em.cavity.meshing import Grid
from layoutgen.em.cavity.modes import resonator_matrix
from layoutgen.em.cavity.solver import solve_housing
from layoutgen.geometry.housing import Feed
from layoutgen.geometry.solids import FIXED, interior
from layoutgen.inputs.report import read_housing

C, MU0, COPPER = 299_792_458.0, 4e-7 * np.pi, 5.8e7
BENCH = CavityBench(0.2, 26.0)


def test_an_empty_box():
    a, d, b = 0.08, 0.06, 0.025
    hertz = C / 2 * np.hypot(1 / a, 1 / d)
    ohm, k = np.sqrt(np.pi * hertz * MU0 / COPPER), 2 * np.pi * hertz / C
    q = (k * a * d) ** 3 * b * MU0 * C / (2 * np.pi**2 * ohm) / (2 * b * (a**3 + d**3) + a * d * (a**2 + d**2))
    box = occ.Box((0, 0, 0), (1e3 * a, 1e3 * d, 1e3 * b))
    box.faces.name = FIXED
    equations = Equations(Grid(box, 14), 3, COPPER)
    source = equations.along_axis(np.ones(equations.grid.mesh.ne, dtype=bool))[:, None]
    reduced = next(islice(equations.steps(1e-6 * source, 0.95 * hertz, np.array([hertz]), 5), 4, None)).reduced
    found = resonator_matrix(*reduced.matrices[:2], 0 * reduced.ports, reduced.ports, 0.95 * hertz)
    assert found[0, 0] == pytest.approx(hertz, rel=1e-4)
    swept = hertz * (1 + np.linspace(-3, 3, 601) / q)
    energy = np.abs(reduced.ports[:, 0] @ reduced.coordinates(swept)[..., 0].T) ** 2
    assert hertz / np.ptp(swept[energy > energy.max() / 2]) == pytest.approx(q, rel=0.03)


def test_a_shorted_coaxial_line_has_the_closed_forms_q_voltage_and_peak_field():
    inner, outer, length = 0.004, 0.013, 0.06
    hertz, log = C / 2 / length, np.log(outer / inner)
    q = 2 * np.sqrt(np.pi * hertz * MU0 * COPPER) * log / (1 / inner + 1 / outer + 4 * log / length)
    # Half a wave that peaks at V stores C'·l·V²/4.
    volts = np.sqrt(4 / (2 * np.pi / (MU0 * C**2) / log * length))
    found = mode_of([(4, 0, 0), (13, 0, 0), (13, 60, 0), (4, 60, 0)], COPPER, (4 + 30j, 13 + 30j))
    assert (found.hertz, found.unloaded_q) == (pytest.approx(hertz, rel=1e-5), pytest.approx(q, rel=1e-3))
    assert (found.volts, found.volts_per_mm) == pytest.approx((volts, volts / (4 * log)), rel=0.005)


def test_a_pillbox_has_the_closed_forms_peak_field():
    radius, height, root, j1 = 0.02, 0.01, 2.404826, 0.519147
    peak = np.sqrt(2 * MU0 * C**2 / (np.pi * radius**2 * height * j1**2))
    found = mode_of([(0, 0, 0), (20, 0, 0), (20, 10, 0), (0, 10, 0)], COPPER, (0.05, 0.05 + 10j))
    assert found.hertz == pytest.approx(C * root / (2 * np.pi * radius), rel=1e-5)
    assert (found.volts_per_mm, found.volts) == pytest.approx((peak / 1e3, peak * height), rel=0.005)


@pytest.mark.parametrize("bench", [BENCH, CavityBench(0.09, 60.0, loaded=True)], ids=["plain", "loaded"])
def test_the_housings_solver_agrees_with_the_half_plane_on_a_post_either_way_up(bench):
    plain = bench.row_of(1, 5.0)
    hung = replace(
        plain,
        cavities=(replace(plain.cavities[0], inverted=True),),
        screws=(replace(plain.screws[0], inverted=True),),
    )
    exact = cavity_mode(plain.sizes, plain.cavities[0].post_height_mm, plain.screws[0].depth_mm, COPPER).hertz
    # This is the draft mesh, which reads three or four times as low as the normal one.
    assert bench.resonators(hung)[0, 0] == pytest.approx(exact, rel=0.012)


def test_half_a_row_of_cavities_gives_the_response_of_the_whole():
    plain, found = BENCH.row_of(1, 5.5), []
    # The same part turned by a right angle is solved whole.
    for ways in (("-x", "+x"), ("-y", "+y")):
        feeds = tuple(
            Feed(way, "input", plain.cavities[0].centre, way, mm) for way, mm in zip(ways, (6, 8), strict=True)
        )
        found.append(solve_housing(replace(plain, feeds=feeds), np.linspace(2.2e9, 2.5e9, 31), "draft"))
    half, whole = found
    assert half.unknowns < 0.65 * whole.unknowns
    assert half.resonators.real == pytest.approx(whole.resonators.real, rel=0.005)
    assert half.resonators.imag == pytest.approx(whole.resonators.imag, rel=0.04)


@pytest.mark.slow
def test_the_modes_give_each_cavitys_own_frequency_however_far_apart_they_are():
    pair = BENCH.pair(5.0, "window", 8.0)
    lower = replace(pair.cavities[1], post_height_mm=pair.cavities[1].post_height_mm - 2)
    same, apart = (BENCH.resonators(each) for each in (pair, replace(pair, cavities=(pair.cavities[0], lower))))
    assert apart[0, 0] == pytest.approx(same[0, 0], rel=2e-3)
    assert apart[1, 1] / same[1, 1] > 1.05
    assert apart[0, 1] == pytest.approx(same[0, 1], rel=0.1)


@pytest.mark.slow
def test_a_fed_cavity_is_passive_and_reciprocal_and_its_slopes_are_true():
    plain = BENCH.row_of(1, 5.5)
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
    assert 0.998 < sound.mean() <= 1
    s = solve_housing(housing, np.linspace(2.3e9, 2.48e9, 31), "draft").response.s
    assert np.sum(np.abs(s) ** 2, axis=1).min() > 0.95
