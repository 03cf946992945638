"""The full-wave solver against closed forms, openEMS, and itself."""

from dataclasses import replace

import cross_section
import numpy as np
import pytest
import shapely
from closed_forms import conductor_loss, coupled_modes, microstrip
from stackups import laminate

from layoutgen.artwork.folder import read_build
from layoutgen.circuit.algebra import chain_from_s
from layoutgen.circuit.constants import LIGHT_MM_PER_S
from layoutgen.components.microstrip.fixtures import Bench
from layoutgen.em import reduction, solver, sweep
from layoutgen.em.model import discretise
from layoutgen.em.ports import PROBE
from layoutgen.em.settings import RESOLUTIONS
from layoutgen.em.solver import solve
from layoutgen.errors import LayoutgenError
from layoutgen.geometry.layout import Gap, Layout, Lid, Mounted, Port, Via
from layoutgen.geometry.mirror import mirror_of
from layoutgen.inputs.touchstone import read_touchstone

ROGERS, FR4 = laminate(0.813, 3.55, 0.0027), laminate(1.6, 4.3, 0.02)
BAND = np.linspace(2.3e9, 2.6e9, 7)


def through_line(length, *extra, vias=(), stackup=ROGERS, width=1.8):
    copper = shapely.union_all([shapely.box(0, -width / 2, length, width / 2), *extra])
    ports = (Port("a", "radio", 0, 0, "-x", width), Port("b", "radio", length, 0, "+x", width))
    return Layout(tuple(shapely.get_parts(copper)), copper.envelope, copper.envelope, vias, ports, stackup)


def shorted_stub(length=9.0, width=0.8, stackup=ROGERS):
    stub = shapely.box(6 - width / 2, 0, 6 + width / 2, length + 0.4)
    return through_line(12, stub, vias=(Via(6, length, 0.4),), stackup=stackup)


@pytest.mark.parametrize(("stackup", "width"), [(ROGERS, 1.8), (FR4, 1.1), (ROGERS, 0.8)])
def test_a_lines_impedance_delay_and_loss(stackup, width):
    mode = Bench(stackup, 1.5e9).line(width)
    ohm, permittivity, dielectric = microstrip(stackup, width, 1.5e9, thick=True)
    assert mode.ohm == pytest.approx(ohm, rel=0.012)
    assert np.sqrt(mode.permittivity) == pytest.approx(np.sqrt(permittivity), rel=0.005)
    assert mode.neper_per_mm == pytest.approx(dielectric + conductor_loss(stackup, width, 1.5e9, ohm), rel=0.25)


def line_of(layout, length, hertz):
    """The impedance and the propagation constant of a through line, taking its ends as its reference planes."""
    (a, b), (c, d) = chain_from_s(solve(layout, np.array([hertz])).response.s[0])
    angle = np.arccos((a + d) / 2) / length
    return 50 * np.sqrt(b / c).real, abs(angle.imag) + 1j * angle.real


@pytest.mark.parametrize(
    ("height", "masked"), [pytest.param(0.1, False, marks=pytest.mark.slow), (0.21, True), (0.8, False), (0.8, True)]
)
def test_thick_copper_and_mask_against_a_cross_section_with_the_ports_removed(height, masked):
    width, length = 1.8 * height, min(30, 100 * height)
    layout = through_line(length, stackup=laminate(height, 4.4, 0), width=width)
    layout = replace(layout, mask=(layout.outline.buffer(20),) * masked)
    ohm, permittivity, current = cross_section.line(width, height, 0.035, 4.4, 3.8 if masked else 1)
    found, gamma = line_of(layout, length, 1e9)
    # The metal's inner inductance adds as many radians as its resistance does nepers.
    loss = np.sqrt(np.pi * 1e9 * 4e-7 * np.pi / 5.8e7) * current / (2 * ohm)
    phase = 2e9 * np.pi * np.sqrt(permittivity) / LIGHT_MM_PER_S
    assert found == pytest.approx(ohm * (1 + loss / phase), rel=0.007)
    assert gamma.imag == pytest.approx(phase + loss, rel=0.003)
    assert masked or gamma.real == pytest.approx(loss, rel=0.13)


def test_the_highest_laminate_solves():
    stackup = laminate(3.2, 4.4, 0)
    found, gamma = line_of(through_line(40, stackup=stackup, width=6), 40, 0.7e9)
    ohm, permittivity, _ = microstrip(stackup, 6, 0.7e9, thick=True)
    assert (found, gamma.imag) == pytest.approx((ohm, 1.4e9 * np.pi * permittivity**0.5 / LIGHT_MM_PER_S), rel=0.015)


def test_roughness_and_nickel_add_loss_and_delay():
    smooth, rough = laminate(0.508, 3.66, 0), laminate(0.508, 3.66, 0, roughness_mm=0.0028)
    stackups = smooth, rough, replace(rough, nickel_mm=0.004)
    plain, roughened, plated = (line_of(through_line(12, stackup=each, width=1.1), 12, 2.5e9)[1] for each in stackups)
    # Hammerstad's factor is 1.9 here, for the three quarters of the current that run on bonded faces.
    assert roughened.real / plain.real == pytest.approx(1 + 0.75 * 0.9, rel=0.25)
    assert 1.002 < roughened.imag / plain.imag < 1.02
    assert plated.real > 1.15 * roughened.real


@pytest.mark.parametrize("gap", [0.2, 1.0])
def test_the_modes_of_coupled_lines(gap):
    modes = Bench(ROGERS.idealised(), 1.5e9).coupled_lines(0.8, gap)
    for mode, (ohm, permittivity) in zip(modes, coupled_modes(ROGERS, 0.8, gap), strict=True):
        assert mode.ohm == pytest.approx(ohm, rel=0.01)
        assert mode.permittivity == pytest.approx(permittivity, rel=0.01)


def test_an_open_stubs_notch():
    hertz, length, width = np.linspace(1.2e9, 1.5e9, 601), 35.0, 0.5
    s = solve(
        through_line(16, shapely.box(7.75, 0, 8.25, length), width=width, stackup=ROGERS.idealised()), hertz
    ).response.s
    permittivity, u = microstrip(ROGERS, width, 1.35e9)[1], width / ROGERS.height_mm
    fringe = 0.412 * ROGERS.height_mm * (permittivity + 0.3) / (permittivity - 0.258) * (u + 0.262) / (u + 0.813)
    # Hammerstad's reference plane for a branch as wide as its main line, in widths of the parallel-plate model.
    plane = 376.73 * ROGERS.height_mm / (microstrip(ROGERS, width, 1.35e9)[0] * np.sqrt(permittivity)) * 0.31
    expected = LIGHT_MM_PER_S / np.sqrt(permittivity) / (4 * (length + fringe - plane))
    assert hertz[np.argmin(np.abs(s[:, 1, 0]))] == pytest.approx(expected, rel=0.015)
    assert np.abs(s[:, 1, 0]).min() < 0.02


def test_a_symmetric_board_is_symmetric_reciprocal_and_passive():
    s = solve(shorted_stub(), BAND).response.s
    assert np.abs(s[:, 0, 0] - s[:, 1, 1]).max() < 1e-3
    assert np.abs(s[:, 0, 1] - s[:, 1, 0]).max() < 1e-8
    assert 0.98 < np.linalg.svd(s, compute_uv=False).max() < 1


def test_a_lids_box_resonates_where_a_partly_filled_cavity_does():
    """Two short probes reach in through the walls. The closed form is that of a thin substrate."""
    inside, probes = shapely.box(0, -15, 40, 15), shapely.box(-4, -0.4, 2, 0.4) | shapely.box(38, -0.4, 44, 0.4)
    lands = inside.buffer(1.6, join_style="mitre") - inside - probes.buffer(0.6, join_style="mitre")
    ports = (Port("a", "radio", -4, 0, "-x", 0.8), Port("b", "radio", 44, 0, "+x", 0.8))
    board = Layout(tuple(probes.geoms), lands.envelope, lands.envelope, (), ports, ROGERS)
    hertz = np.linspace(5.4e9, 6.2e9, 801)
    s = solve(replace(board, lid=Lid(4, inside, tuple(lands.geoms), ())), hertz, "draft").response.s
    empty = LIGHT_MM_PER_S / 2 * np.hypot(1 / 40, 1 / 30)
    wanted = empty * np.sqrt(1 - 0.813 / 4.813 * (1 - 1 / 3.55))
    assert hertz[np.abs(s[:, 1, 0]).argmax()] == pytest.approx(wanted, rel=0.01)


def test_a_board_wider_than_a_wavelength_shows_no_box_mode():
    hertz = np.linspace(4e9, 6e9, 401)
    s = solve(through_line(70), hertz, "draft").response.s
    assert np.abs(s[:, 1, 0]).min() > 0.93
    assert np.abs(np.diff(np.abs(s[:, 1, 0]), 2)).max() < 1e-4


@pytest.mark.slow
def test_each_mesh_cuts_the_error_of_the_last():
    draft, normal, fine = (solve(shorted_stub(), BAND, mesh).response.s for mesh in ("draft", "normal", "fine"))
    assert np.abs(normal - fine).max() < min(0.005, np.abs(draft - normal).max() / 2)


@pytest.mark.parametrize(
    ("changed", "predict"),
    [
        (shorted_stub(length=9.3), lambda slopes: 75 * slopes.change_to(shorted_stub(length=9.004))),
        (shorted_stub(width=0.86), lambda slopes: 15 * slopes.change_to(shorted_stub(width=0.804))),
        (shorted_stub(stackup=laminate(0.813, 3.55 * 1.03, 0.0027)), lambda slopes: 0.03 * slopes.by_permittivity),
        (shorted_stub(stackup=laminate(0.813 * 1.04, 3.55, 0.0027)), lambda slopes: 0.04 * slopes.by_height),
    ],
    ids=["length", "width", "permittivity", "height"],
)
def test_derivatives_from_the_fields_predict_a_second_solve(changed, predict):
    base = solve(shorted_stub(), BAND, derivatives_at=BAND)
    change = solve(changed, BAND).response.s - base.response.s
    assert np.abs(change - predict(base.derivatives())).max() < 0.15 * np.abs(change).max()


def two_stubs(x=4.0, lower=9.0):
    """Shorted stubs on each side of a line's middle, with a gap for a part beside each."""
    stubs = [shapely.box(at - 0.4, 0, at + 0.4, length + 0.4) for at, length in ((x, 9.0), (14 - x, lower))]
    pads = [shapely.box(at - 0.3, -2.1, at + 0.3, -1.5) for at in (2, 3, 11, 12)]
    layout = through_line(14, *stubs, *pads, vias=(Via(x, 9.0, 0.4), Via(14 - x, lower, 0.4)))
    parts = (
        Mounted("C", "capacitor", "", "", pad, (), (), (Gap(at + 0.3, at + 0.7, -1.8, 0.4),))
        for pad, at in ((pads[0], 2), (pads[2], 11))
    )
    return replace(layout, parts=tuple(parts))


def test_half_a_symmetric_board_gives_the_response_and_the_slopes_of_the_whole(monkeypatch, tmp_path):
    half = solve(two_stubs(), BAND, derivatives_at=BAND)
    monkeypatch.setenv("LAYOUTGEN_CACHE", str(tmp_path))
    monkeypatch.setattr(solver, "mirror_of", lambda _: None)
    whole = solve(two_stubs(), BAND, derivatives_at=BAND)
    assert half.unknowns < 0.6 * whole.unknowns
    assert np.abs(half.response.s - whole.response.s).max() < 0.005
    changes = (two_stubs(lower=9.01), two_stubs(x=4.01))
    ours, theirs = ([*each.by_effect, *map(each.change_to, changes)] for each in (half.sensitivity, whole.sensitivity))
    for one, other in zip(ours, theirs, strict=True):
        assert np.abs(one - other).max() <= 0.1 * np.abs(other).max()


def test_only_a_board_that_is_its_own_image_with_nothing_on_the_mirror_is_halved():
    even = two_stubs()
    assert mirror_of(even).exchange.tolist() == [[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, -1], [0, 0, -1, 0]]
    uneven = [
        two_stubs(lower=9.002),
        shorted_stub(),
        replace(even, vias=even.vias[:1]),
        replace(even, ports=even.ports[:1]),
        replace(even, parts=even.parts[:1]),
        replace(even, mask=(shapely.box(1, -1, 5, 1),)),
    ]
    assert list(map(mirror_of, uneven)) == [None] * 6


def test_the_reference_board_agrees_with_openems(cases):
    layout = read_build(cases / "reference-board")
    perfect = replace(layout, stackup=layout.stackup.idealised())
    # Those results hold openEMS's own lumped ports, which are much like this solver's.
    perfect = replace(perfect, ports=tuple(replace(port, role=PROBE) for port in layout.ports))
    hertz = np.linspace(2.4e9, 2.4835e9, 21)
    theirs = read_touchstone(cases / "reference-board" / "openems.s4p").response().at(hertz)
    ours = solve(perfect, hertz).response.s
    assert np.abs(np.abs(ours) - np.abs(theirs)).max() < 0.03
    assert np.abs(ours - theirs).max() < 0.04


def test_a_solve_is_kept_and_a_damaged_copy_is_solved_again(tmp_path, monkeypatch):
    monkeypatch.setenv("LAYOUTGEN_CACHE", str(tmp_path))
    first = solve(through_line(8), BAND, "draft", derivatives_at=BAND)
    for kept in (tmp_path / "solves").iterdir():
        kept.write_bytes(kept.read_bytes()[:500])
    assert np.array_equal(solve(through_line(8), BAND, "draft", derivatives_at=BAND).response.s, first.response.s)
    monkeypatch.setattr(solver, "_compute", lambda *_: pytest.fail("solved again"))
    again = solve(through_line(8), BAND, "draft", derivatives_at=BAND)
    assert np.array_equal(again.derivatives().by_shape, first.derivatives().by_shape)


@pytest.mark.parametrize("field", ["ground", "outline", "mask"])
def test_the_cache_tells_apart_boards_that_differ_in_anything(field, monkeypatch):
    line, keys = through_line(8), set()
    monkeypatch.setattr(solver, "cached_arrays", lambda key, _: keys.add(key) or {"s": None, "unknowns": 0})
    other = line.outline.buffer(1)
    for layout in (line, replace(line, **{field: (other,) if field == "mask" else other})):
        solve(layout, BAND)
    assert len(keys) == 2


def test_a_cache_that_cannot_be_written_loses_no_result(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("LAYOUTGEN_CACHE", str(tmp_path / "file"))
    assert np.abs(solve(through_line(8), BAND, "draft").response.s[:, 1, 0]).min() > 0.99


def test_a_port_off_the_copper_and_a_mesh_too_large_are_refused(monkeypatch):
    line = through_line(9)
    with pytest.raises(LayoutgenError, match=r"port b .* not on a line's end"):
        solve(replace(line, ports=(line.ports[0], replace(line.ports[1], x_mm=12))), BAND, "draft")
    monkeypatch.setattr("layoutgen.em.settings.MOST_FACTOR_BYTES", 1e5)
    with pytest.raises(LayoutgenError, match="over the limit"):
        solve(line, BAND, "draft")
    monkeypatch.setattr("layoutgen.em.model.triangulate", lambda *_: pytest.fail("meshed"))
    with pytest.raises(LayoutgenError, match="over the limit of 40,000"):
        solve(through_line(3000, shapely.box(5, 0, 6, 3000)), BAND, "draft")


def wide_board():
    """A line whose long stubs radiate, in a box of 3.5 square wavelengths at 5.5 GHz."""
    stubs = [shapely.box(x, 0, x + 1.8, y) for x, y in ((12, 42), (33, -30), (58, 25))]
    return through_line(75, *stubs), np.linspace(4.6e9, 6.4e9, 41)


def swept(layout, hertz):
    centre = hertz[len(hertz) // 2]
    return sweep.reduce(discretise(layout, centre, RESOLUTIONS["draft"]), centre, hertz).s(hertz)


@pytest.mark.slow
def test_the_sweep_of_a_board_that_is_wavelengths_wide_is_what_single_frequencies_give():
    layout, hertz = wide_board()
    model = discretise(layout, 5.5e9, RESOLUTIONS["draft"])
    whole = swept(layout, hertz)
    for k in (0, 40):
        alone = sweep.reduce(model, hertz[k], hertz[[k]]).s(hertz[[k]])
        assert whole[k] == pytest.approx(alone[0], abs=sweep.TOLERANCE)


def test_a_sweep_that_real_factors_cannot_settle_is_done_with_complex_ones(monkeypatch):
    monkeypatch.setattr(sweep, "SMALL_ELEMENT", 0)
    expected, grow, kinds = swept(shorted_stub(), BAND), sweep._grow, []

    def unsettled_at_first(model, factors, ports, hertz):
        kinds.append(factors.solve(ports, np.ones(2)).dtype)
        return grow(model, factors, ports, hertz) if len(kinds) > 2 else None

    monkeypatch.setattr(sweep, "_grow", unsettled_at_first)
    assert swept(shorted_stub(), BAND) == pytest.approx(expected, abs=sweep.TOLERANCE)
    assert kinds == [float, float, complex]


def test_a_sweep_that_has_stalled_is_not_taken_for_settled(monkeypatch):
    """Every block after the first is noise, which leaves S where it was, and wrong."""
    honest, noise = reduction._orthonormal, np.random.default_rng(0)

    def stalled(block, basis):
        return honest(noise.normal(size=block.shape) * (block != 0) if len(basis) else block, basis)

    monkeypatch.setattr(reduction, "_orthonormal", stalled)
    with pytest.raises(LayoutgenError, match="did not converge"):
        solve(shorted_stub(30), np.linspace(2e9, 4e9, 21), "draft")


def test_a_sweep_that_never_settles_is_refused_with_its_span(monkeypatch):
    monkeypatch.setattr(sweep, "MOST_BLOCKS", 1)
    with pytest.raises(LayoutgenError, match=r"between 2\.3 and 2\.6 GHz"):
        swept(shorted_stub(), BAND)
