"""The chip solver against closed forms, and its factorisation against a general solver."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely
from scipy import sparse
from scipy.sparse.linalg import spsolve

from layoutgen.circuit.chip_parts import series_impedance
from layoutgen.em.chip.axis import axis_through
from layoutgen.em.chip.inverse import inverse
from layoutgen.em.chip.model import discretise
from layoutgen.em.chip.scene import scene_of
from layoutgen.em.chip.solver import GRAINS, solve_scene
from layoutgen.em.factors import Factors
from layoutgen.geometry.chip import Chip, ChipVia, Materials
from layoutgen.geometry.layout import Gap

MU0_NH_PER_MM, EPSILON0_PF_PER_MM = 1.25663706, 8.8541878e-3
PERFECT = Materials("ceramic", 9.2, 0.0, "metal", 0.01, 1e20)
TRACK, VIA, HERTZ = 0.15, 0.1, 1e8
THREE_MESHES = [(0.3, "draft", "normal"), pytest.param(tuple(GRAINS), marks=pytest.mark.slow)]


def over_ground(size, tapes, shapes, vias, feed=(0.0, 0.0), materials=PERFECT):
    """A one-port, fed through a small hole in a ground that covers the underside."""
    pad = shapely.Point(feed).buffer(TRACK / 2, cap_style="square")
    ground = shapely.box(-size[0] / 2, -size[1] / 2, size[0] / 2, size[1] / 2) - pad.buffer(0.04, join_style="mitre")
    metals = ((pad, ground), *(tuple(level) for level in shapes))
    gap = Gap(feed[0] + TRACK / 2, feed[0] + TRACK / 2 + 0.04, feed[1], TRACK)
    return Chip(*size, tapes, metals, tuple(ChipVia(x, y, VIA, tape) for x, y, tape in vias), (gap,), materials)


def track(*points, width=TRACK):
    return shapely.LineString(points).buffer(width / 2, cap_style="square", join_style="mitre")


def ohm(chip, grain, hertz=HERTZ, **scales):
    return 50 * series_impedance(solve_scene(scene_of(chip), 2e9, grain).s(np.array([hertz]), **scales))[0]


def plate(side, height=0.05, materials=PERFECT):
    square = shapely.box(-side / 2, -side / 2, side / 2, side / 2)
    return over_ground((4, 4), (height, 1.2), [[square]], [(0, 0, 1)], materials=materials)


def picofarads(chip, grain):
    return -1e12 / (2 * np.pi * HERTZ * ohm(chip, grain).imag)


def palmer(side, height):
    """Palmer (1937) for a plate and its image. It leaves out the corners, which costs about 2 % at these sizes."""
    apart = 2 * height
    fringed = side + apart / np.pi * (1 + np.log(2 * np.pi * side / apart))
    return 2 * 9.2 * EPSILON0_PF_PER_MM * fringed**2 / apart


@pytest.mark.parametrize("grains", THREE_MESHES)
def test_a_plate_capacitor_converges_on_palmers_formula(grains):
    # The difference between two plates is free of the feed.
    found = [picofarads(plate(1.6), grain) - picofarads(plate(0.8), grain) for grain in grains]
    steps = np.abs(np.diff(found))
    assert steps[1] < 0.9 * steps[0]
    assert found[-1] == pytest.approx(palmer(1.6, 0.05) - palmer(0.8, 0.05), rel=0.02)


def helix(side=0.9, low=0.5, pitch=0.2):
    """One and a half turns on two levels, and its centre line from the feed to the ground."""
    a, b, c, d = (-side / 2, -side / 2), (side / 2, -side / 2), (side / 2, side / 2), (-side / 2, side / 2)
    end = (side / 2, side / 2 + 0.4)
    shapes = [[track(a, b, c, d)], [track(d, (a[0], a[1]), b, end)]]
    chip = over_ground((4, 4), (low, pitch, 0.2), shapes, [(*a, 1), (*d, 2), (*end, 2), (*end, 1)], feed=a)
    path = [(*a, 0), *((*p, low) for p in (a, b, c, d)), *((*p, low + pitch) for p in (d, a, b, end)), (*end, 0)]
    return chip, np.array(path)


def neumann(path):
    """Neumann's integral over a thin wire and its image. It knows nothing of corners or of crowding: about 7 %."""
    points = np.concatenate([np.linspace(p, q, 100, endpoint=False) for p, q in pairwise(path)] + [path[-1:]])
    steps, middles = np.diff(points, axis=0), (points[1:] + points[:-1]) / 2
    radius = np.where(steps[:, 2] != 0, VIA / 2, TRACK / 4)

    def linked(other_steps, other_middles):
        squared = np.sum((middles[:, None] - other_middles) ** 2, axis=2) + np.outer(radius, radius)
        return np.sum(steps @ other_steps.T / np.sqrt(squared))

    return MU0_NH_PER_MM / (4 * np.pi) * (linked(steps, middles) + linked(steps * [-1, -1, 1], middles * [1, 1, -1]))


@pytest.mark.parametrize("grains", THREE_MESHES)
def test_a_helix_converges_on_neumanns_integral(grains):
    chip, path = helix()
    found = [ohm(chip, grain).imag / (2 * np.pi * HERTZ) * 1e9 for grain in grains]
    steps = np.abs(np.diff(found))
    assert steps[1] < 0.9 * steps[0]
    assert found[-1] == pytest.approx(neumann(path), rel=0.07)


def strip_nh_per_mm(width, height, thickness):
    """Hammerstad and Jensen (1980), in air."""
    t = thickness / height
    u = width / height + t / np.pi * np.log(1 + 4 * np.e * np.tanh(np.sqrt(6.517 * width / height)) ** 2 / t)
    shape = 6 + (2 * np.pi - 6) * np.exp(-((30.666 / u) ** 0.7528))
    return MU0_NH_PER_MM / (2 * np.pi) * np.log(shape / u + np.sqrt(1 + 4 / u**2))


@pytest.mark.parametrize("width", [0.1, 0.15, 0.3])
@pytest.mark.parametrize("mesh", ["normal", pytest.param("fine", marks=pytest.mark.slow)])
def test_a_strip_has_the_inductance_of_the_closed_form_and_the_loss_of_wheelers_rule(mesh, width):
    silver, height = replace(PERFECT, conductivity_s_per_m=4e7), 0.2

    def shorted(length):
        ends = (-length / 2, 0), (length / 2, 0)
        vias = [(*end, 1) for end in ends]
        return ohm(over_ground((4, 3), (height, 0.4), [[track(*ends, width=width)]], vias, ends[0], silver), mesh)

    per_mm, step = shorted(2.4) - shorted(1.4), 1e-5
    receded = strip_nh_per_mm(width - 2 * step, height + 2 * step, 0.01 - 2 * step) - strip_nh_per_mm(
        width, height, 0.01
    )
    surface_ohm = np.sqrt(np.pi * HERTZ * MU0_NH_PER_MM * 1e-6 / 4e7)
    assert per_mm.real == pytest.approx(surface_ohm / MU0_NH_PER_MM * receded / step, rel=0.12)
    outside = (per_mm.imag - per_mm.real) / (2 * np.pi * HERTZ) * 1e9
    assert outside == pytest.approx(strip_nh_per_mm(width, height, 0.01), rel=0.04)


def test_a_change_of_thickness_or_permittivity_needs_no_new_solve():
    changed = plate(0.8, materials=replace(PERFECT, permittivity=9.2 * 1.02))
    changed = replace(changed, tapes_mm=tuple(1.05 * mm for mm in changed.tapes_mm))
    assert ohm(plate(0.8), "draft", permittivity=1.02, height=1.05) == pytest.approx(ohm(changed, "draft"), rel=3e-3)


def test_the_loss_tangent_sets_a_capacitors_q():
    z = ohm(plate(0.8, materials=replace(PERFECT, loss_tangent=0.002)), "draft")
    assert -z.real / z.imag == pytest.approx(0.002, rel=0.01)


def test_an_axis_holds_every_polynomial_of_its_order():
    axis = axis_through([-1, 0, 0.3, 0.35, 1, 2], 0.02, (0, 1))
    line = np.zeros(axis.starts[-1] + 1)
    line[axis.starts] = axis.lines
    inner = axis.between(0, 1)
    assert axis.integral(True, inner) @ line == pytest.approx(1 / 2)
    assert line @ axis.mass(True, inner) @ line == pytest.approx(1 / 3)
    assert axis.ends() @ axis.slope() @ line == pytest.approx(1)


@pytest.mark.parametrize(
    ("centres", "halved"),
    [([(0.1, 0.1)], False), ([(-0.3, 0.1), (0.3, 0.1)], True), ([(-0.3, 0.1), (0.3, -0.1)], True)],
    ids=["uneven", "mirrored", "turned"],
)
def test_the_factors_solve_as_scipy_does_from_half_a_chip_if_it_is_symmetric(centres, halved, monkeypatch):
    plates = tuple(shapely.Point(each).buffer(0.15, cap_style="square") for each in centres)
    chip = Chip(1.2, 0.8, (0.1, 0.1), ((shapely.box(-0.6, -0.4, 0.6, 0.4),), plates, ()), (), (), PERFECT)
    model, whole, sizes = discretise(scene_of(chip), 0.2), Factors.of_sparse, []
    monkeypatch.setattr(Factors, "of_sparse", lambda *given: sizes.append(given[1].shape[0]) or whole(*given))
    free = np.flatnonzero(~model.metal[tuple(model.places().T)])
    stiffness = sparse.csr_array(sum(model.curl(c).T @ model.flux_mass(c) @ model.curl(c) for c in range(3)))[free][
        :, free
    ]
    mass = 0.02 * sparse.block_diag([model.mass(c) for c in range(3)], "csr")[free][:, free]
    load = np.random.default_rng(0).normal(size=(len(free), 2))
    expected = spsolve((stiffness + mass).tocsc(), load)
    assert (
        np.abs(inverse(model, free, stiffness, mass, np.float32)(load) - expected).max() < 0.01 * np.abs(expected).max()
    )
    assert (sizes[0] < 0.6 * len(free)) == halved
