"""Any process gives a sound chip, any lengths give a sound carrier, and the carrier's circuit describes its copper."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from chips import LTCC, carrier, drafted
from hypothesis import example, given, settings
from hypothesis import strategies as st
from layouts import pitched, placed, scattered

from layoutgen.artwork.tapes import tapes_of
from layoutgen.circuit.lumped import Elements, elements_seen
from layoutgen.circuit.variation import nominal
from layoutgen.components.ltcc.cells import HELIX_SIDES, Half, draw
from layoutgen.components.ltcc.floorplan import PackageError, floorplan
from layoutgen.components.ltcc.module import seen_at
from layoutgen.components.ltcc.mounting import on_board, solve_mounted
from layoutgen.components.ltcc.pads import Pads
from layoutgen.components.ltcc.tabulation import chip_tables_for, measure
from layoutgen.drc.check import check
from layoutgen.drc.ltcc import check_chip
from layoutgen.em.chip.solver import solve_scene
from layoutgen.em.model import discretise
from layoutgen.em.settings import RESOLUTIONS
from layoutgen.em.solver import solve
from layoutgen.geometry.chip import PACKAGE, LtccRules
from layoutgen.geometry.layout import Gap, Layout, Mounted, Port, Via
from layoutgen.inputs.process import built_in_processes
from layoutgen.topologies.carrier import Carrier
from layoutgen.tuning.assembly import soldered_on

PLAN = floorplan(LTCC, PACKAGE)


@given(st.integers(0, 2**32 - 1))
@example(95)  # an odd number of micrometres between the plates
def test_any_process_and_package_give_a_clean_chip_that_fits_or_a_package_that_would_do(seed):
    random = np.random.default_rng(seed)
    width, gap, via, edge = random.choice([0.05, 0.075, 0.1, 0.125, 0.15, 0.2], 4).tolist()
    pad, pitch = via + random.choice([0, 0.05, 0.1]), via * random.choice([2, 2.5, 3])
    rules = LtccRules(width, gap, via, pad, pitch, edge, int(random.integers(1, 9)), random.uniform(0.3, 0.9))
    tapes = tuple(sorted(set(random.choice([0.03, 0.043, 0.05, 0.096, 0.14, 0.21], 2).tolist())))
    process = replace(LTCC, rules=rules, tapes_mm=tapes)
    package = [(2.0, 1.25, 0.7), (2.5, 2.0, 1.0), PACKAGE, (4.5, 3.2, 1.5)][random.integers(4)]
    try:
        plan = floorplan(process, package)
    except PackageError as error:
        package = tuple(float(mm) for mm in str(error).split('"')[1].removesuffix(" mm").split(" x "))
        plan = floorplan(process, package)
    shares = random.choice([0, 1, random.random()], 3)
    sizes = {
        k: round(np.interp(u, (0, 1), span) * 500) / 500
        for (k, span), u in zip(plan.ranges.items(), shares, strict=True)
    }
    chip = draw(plan, random.choice(HELIX_SIDES), sizes)
    assert check_chip(tapes_of(chip), rules) == ()
    assert all(mm <= most for mm, most in zip(chip.size_mm, package, strict=True))
    assert set(chip.tapes_mm) <= set(tapes)
    for metal in (shapely.MultiPolygon(metal) for metal in chip.metals):
        assert metal.equals(shapely.transform(metal, np.negative))


def test_the_tables_ship_and_rise_with_each_dimension():
    tables = chip_tables_for(PLAN, lambda message: pytest.fail(message))
    for key, rows in tables.rows.items():
        values = [row.pf if key in ("plates", "shunt") else row.nh for row in rows]
        assert values == sorted(values)
        assert all(10 < row.q < 600 for row in rows)
    assert [row.self_resonance_hz for row in tables.rows["helix-6"]] == pytest.approx(
        [Elements(row.nh, row.pf, 1).resonance_hz for row in tables.rows["helix-6"]], rel=0.1
    )


@pytest.mark.slow
def test_a_shipped_row_is_what_the_solver_gives():
    row = chip_tables_for(PLAN, print).rows["helix-6"][1]
    chip = Half(PLAN).rise(PLAN.helix_at).helix(6, row.size_mm).chip(both=False)
    assert vars(measure(chip, "helix-6", row.size_mm)) == pytest.approx(vars(row), rel=1e-3)


@pytest.mark.slow
def test_the_soldered_chip_is_passive_symmetric_and_near_what_its_tables_say():
    module = drafted()[1]
    solved = solve_mounted(module.chip, module.board, module.response.hertz[-1], "draft")
    s = solved.s(module.response.hertz)
    assert s == pytest.approx(s[:, ::-1, ::-1], abs=1e-3)
    assert np.linalg.svd(s, compute_uv=False).max() < 1
    found = elements_seen(seen_at(module.centre_hz), solved.s(seen_at(module.centre_hz)))
    for name in ("l1_nh", "c1_pf", "c2_pf"):
        assert getattr(found, name) == pytest.approx(getattr(module.realised, name), rel=0.2)


@settings(max_examples=4)
@given(st.integers(0, 2**32 - 1), st.sampled_from(built_in_processes("microstrip")), st.booleans(), st.booleans())
def test_any_values_give_a_carrier_that_keeps_the_rules_and_meshes(seed, board, is_pitched, connectors):
    random, (spec, module, models) = np.random.default_rng(seed), drafted(board)
    pitch = round(random.uniform(11, 70), 1) * is_pitched
    topology = Carrier(models, pitched(pitch, connectors), None, "", module, spec.parts)
    netlist = topology.netlists(1 + seed % 2)[0]
    cell, dimensions = placed(topology, netlist, scattered(topology, netlist, random, alike=True), symmetric=True)
    layout = cell.shape(dimensions)
    assert check(layout, spec.process.rules) == ()
    copper = shapely.union_all(layout.copper).buffer(1.5e-3)
    assert all(copper.covers(pad) for part in layout.parts for pad in part.pads)
    assert discretise(layout, 2.45e9, RESOLUTIONS["draft"]).ports.shape[2] == 8
    if pitch:
        assert layout.ports[3].x_mm - layout.ports[2].x_mm == pytest.approx(pitch, abs=1e-3)
    s = cell.circuit(dimensions[None], np.array([2.2e9, 2.45e9]), nominal(2))[0]
    assert s == pytest.approx(s.transpose(0, 2, 1))
    assert np.linalg.svd(s, compute_uv=False).max() < 1


def test_a_shorted_gap_is_the_line_that_it_cuts():
    stackup, hertz = drafted()[0].process.stackup, np.array([2.4e9, 2.5e9])
    ports = (Port("a", "in", -6, 0, "-x", 1.5), Port("b", "out", 6, 0, "+x", 1.5))
    line, board = shapely.box(-6, -0.75, 6, 0.75), shapely.box(-7, -3, 7, 3)
    whole = Layout((line,), board, board, (), ports, stackup)
    gap = Gap(-0.2, 0.2, 0, 1.5)
    halves = tuple(shapely.get_parts(line - shapely.box(-0.2, -1, 0.2, 1)))
    cut = solve(replace(whole, copper=halves, parts=(Mounted("R1", "inductor", "", "", line, (), (), (gap,)),)), hertz)
    s = cut.response.s
    shorted = s[:, :2, :2] - s[:, :2, 2:] @ s[:, 2:, :2] / (1 + s[:, 2:, 2:])
    assert np.abs(shorted - solve(whole, hertz).response.s).max() < 0.02


@pytest.mark.slow
def test_both_solvers_see_the_same_bare_land():
    """The one takes that land out of the chip's response, and the other puts it back in the carrier's."""
    (spec, module, _), hertz = drafted(), np.array([2.4e9, 2.5e9])
    lands = Pads(module.chip, module.board)
    bare = on_board(lands)[0]
    ground = bare.metals[0][-1].envelope
    bare = replace(bare, metals=((ground,), bare.metals[1]), vias=bare.vias[:-2], gaps=bare.gaps[2:])
    vias = tuple(Via(x, y, lands.board.drill_mm) for x, y in lands.vias)
    chip = Mounted("U2", "chip", "", "", lands.chip.outline, (), (), lands.chip.gaps)
    board = Layout(bare.metals[1], ground, ground, vias, (), spec.process.stackup, parts=(chip,))
    shunted, planar = solve_scene(bare, 4e9, "fine").s(hertz), solve(board, hertz).response.s
    assert np.abs(shunted - planar).max() < 0.03


@pytest.mark.parametrize("part", ["1.2 pF", "3.3 nH"])
def test_the_circuit_and_its_slopes_are_near_the_full_wave_solve_with_the_parts_on(part):
    (cell, dimensions), hertz = carrier(part), np.linspace(2.4e9, 2.5e9, 3)
    assembly = soldered_on(cell)[1]
    solved = assembly.mount(solve(cell.shape(dimensions), hertz, "draft", derivatives_at=hertz))
    nudged = dimensions + 0.004 * (np.array(cell.names) == "stub_1a")
    before, after = cell.circuit(np.array([dimensions, nudged]), hertz, nominal(3))
    assert np.abs(before - solved.response.s).max() < 0.12
    change = solved.derivatives().change_to(cell.shape(nudged))
    assert np.abs(change - (after - before)).max() < 0.25 * np.abs(change).max()
