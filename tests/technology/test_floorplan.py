"""Any lengths route to a sound board, and its circuit describes that board."""

from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from layoutgen.technology.microstrip.all_pole.cell import AllPoleCell
from layoutgen.technology.microstrip.all_pole.circuit import Topology
from layoutgen.technology.microstrip.all_pole.floorplan import StripPlan
from layoutgen.technology.microstrip.all_pole.routing import route
from layoutgen.technology.microstrip.all_pole.space import StripSpace

from layoutgen.drc.check import check
from layoutgen.em.model import discretise
from layoutgen.em.settings import RESOLUTIONS
from layoutgen.em.solver import solve
from layoutgen.geometry.route import DOWN, RIGHT, Route
from layoutgen.inputs.process import built_in_processes, load_process
from layoutgen.synthesis.objective import nominal
from layoutgen.technology.design import GRID_MM
from layoutgen.technology.microstrip.kit import kit_for
from layoutgen.technology.microstrip.shunt.floorplan import SidePlan, Site
from layoutgen.technology.microstrip.shunt.routing import fit
from layoutgen.technology.microstrip.tables import look_up
from layoutgen.technology.microstrip.tabulation import tables_for

LENGTHS = {"resonator": 19.0, "gap": 0.4} | {
    f"{name}_{side}{letter}": mm
    for side in (1, 2)
    for name, letter, mm in [
        ("antenna_line", "", 16.0),
        ("feed", "", 9.0),
        ("tap", "", 7.0),
        ("match_line", "a", 8.0),
        ("stub", "a", 4.0),
    ]
}


def kit_at(name, hertz):
    process = load_process(name, Path())
    return kit_for(process, look_up(tables_for(process, print), hertz))


def on_grid(dimensions):
    return np.round(dimensions / GRID_MM) * GRID_MM


def test_a_mitre_takes_half_the_corner():
    bend = Route(0.0, 0.0, 2.0).go(DOWN, 10.0).go(RIGHT, 6.0).copper()
    expected = shapely.Polygon([(-1, 0), (-1, -9), (1, -11), (6, -11), (6, -9), (1, -9), (1, 0)])
    assert bend.symmetric_difference(expected).area < 1e-9


@settings(max_examples=16)
@given(
    st.integers(0, 2**32 - 1),
    st.sampled_from(built_in_processes("microstrip")),
    st.booleans(),
    st.booleans(),
    st.booleans(),
)
def test_any_lengths_give_a_board_that_keeps_the_rules_and_meshes(seed, name, opposed, pitched, connectors):
    random = np.random.default_rng(seed)
    kit = kit_at(name, np.exp(random.uniform(np.log(0.7e9), np.log(6e9))))
    site = Site(round(random.uniform(11, 70), 1) if pitched else None, connectors)
    topology = Topology(int(random.integers(1, 3)), opposed)
    space = StripSpace(kit, topology, site, alike=False)
    lengths = {key: value.item() for key, value in space.lengths(random.random((1, space.size))).items()}
    cell, dimensions = route(kit, topology, site, lengths)
    layout = cell.layout(on_grid(dimensions))
    assert check(layout, kit.process.rules) == ()
    assert discretise(layout, kit.lookup.hertz, RESOLUTIONS["draft"], thick=False).ports.shape[2] == 4
    first, second = layout.ports[2:]
    assert (first.y_mm, first.facing) == (second.y_mm, second.facing)
    if pitched:
        assert second.x_mm - first.x_mm == pytest.approx(site.antenna_pitch_mm, abs=1e-3)
    s = cell.circuit(dimensions[None], kit.lookup.hertz * np.array([0.9, 1, 1.1]), nominal(3))[0]
    assert s == pytest.approx(s.transpose(0, 2, 1))
    assert np.linalg.svd(s, compute_uv=False).max() < 1


def test_lengths_that_can_be_routed_are_kept():
    cell, dimensions = route(kit_at("ro4003c-0.813mm", 2.45e9), Topology(1, True), Site(), LENGTHS)
    routed = cell.lengths(dimensions[None])
    assert {name: routed[name].item() for name in LENGTHS} == pytest.approx(LENGTHS, abs=1e-3)


def test_long_strips_are_folded_where_they_would_set_the_height():
    kit = kit_at("ro4003c-0.813mm", 0.75e9)
    lengths = LENGTHS | {
        "resonator": 60.0,
        "feed_1": 22.0,
        "feed_2": 22.0,
        "antenna_line_1": 5.0,
        "antenna_line_2": 5.0,
    }
    cell, dimensions = route(kit, Topology(1, False), Site(), lengths)
    layout = cell.layout(on_grid(dimensions))
    assert cell.plan.folded
    assert max(layout.size_mm) < 55
    assert check(layout, kit.process.rules) == ()


@pytest.mark.parametrize("opposed", [True, False])
def test_the_circuit_is_near_the_full_wave_solve_of_its_copper(opposed):
    kit, hertz = kit_at("ro4003c-0.813mm", 2.45e9), np.linspace(2.4e9, 2.5e9, 3)
    side = SidePlan("straight", 0, (0,), False)
    cell = AllPoleCell(kit, StripPlan(Site(), (side, side), 0, Topology(1, opposed), (True, not opposed)))
    dimensions = on_grid(fit(cell, LENGTHS)[1])
    circuit = cell.circuit(dimensions[None], hertz, nominal(3))[0]
    assert np.abs(circuit - solve(cell.layout(dimensions), hertz).response.s).max() < 0.12
