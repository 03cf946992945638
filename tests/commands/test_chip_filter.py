"""Filters in LTCC. The quick tests put a circuit of known inductors and capacitors in the place of the solver."""

import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import layoutgen
from layoutgen.artwork.tapes import tapes_of
from layoutgen.circuit.algebra import y_from_s
from layoutgen.circuit.matrix import from_couplings
from layoutgen.components.ltcc import admittances
from layoutgen.components.ltcc.mounting import solve_mounted
from layoutgen.components.ltcc.tabulation import BOARD
from layoutgen.drc.ltcc import check_chip
from layoutgen.inputs.process import load_any_process
from layoutgen.topologies.chip_package import combline_for

SPEC = tomllib.loads((Path(__file__).parents[2] / "examples" / "ltcc-filter.toml").read_text())
PROCESSES = {name: load_any_process(name, Path()) for name in ("dupont-951", "ferro-a6m", "ltcc-9.2")}
HENRY = 1.7e-9


def plan_of(process="dupont-951", order=3, hertz=2.45e9, fraction=0.11, bridge=(0, 2)):
    line = ["S", *map(str, range(1, order + 1)), "L"]
    matrix = from_couplings("SL", order, {f"{line[k]}-{line[k + 1]}": 0.85 for k in range(order + 1)}, hertz, fraction)
    return combline_for(PROCESSES[process], None, matrix, bridge)


def middle(plan):
    return {name: round(sum(span) / 4, 3) * 2 for name, span in plan.ranges.items()}


@settings(max_examples=15)
@given(
    st.sampled_from(list(PROCESSES)),
    st.sampled_from([(2, None), (3, (0, 2)), (4, (0, 2)), (4, (1, 3)), (4, (0, 3))]),
    st.floats(1.5e9, 6e9),
    st.booleans(),
    st.lists(st.sampled_from([0, 0.3, 0.5, 1]), min_size=10, max_size=10),
)
def test_a_chip_breaks_no_rule_anywhere_in_its_ranges(process, form, hertz, opposed, shares):
    try:
        plan = replace(plan_of(process, form[0], hertz, bridge=form[1]), opposed=opposed)
    except ValueError:
        reject()
    ranges = zip(plan.ranges.items(), shares, strict=False)
    chip = plan.drawn({name: round((low + share * (high - low)) * 500) / 500 for (name, (low, high)), share in ranges})
    assert check_chip(tapes_of(chip), plan.process.rules) == ()
    assert chip.size_mm[2] <= plan.package[2]


@pytest.mark.parametrize(
    ("level", "cut", "codes"),
    [
        ("top", shapely.box(-0.3, -0.1, 0.3, 0.1), {"open", "floating"}),
        (2, shapely.box(-0.1, -2, 0.1, 2), {"floating"}),
    ],
)
def test_a_cut_in_an_inner_resonator_or_in_the_bridge_is_found(level, cut, codes):
    plan = plan_of()
    tapes, level = tapes_of(plan.drawn(middle(plan))), plan.top if level == "top" else level
    kept = [piece for piece in tapes.metals[level] if piece.area < 0.07]
    metal = shapely.union_all([shapely.union_all(tapes.metals[level]) - cut, *kept])
    metals = (*tapes.metals[:level], tuple(shapely.get_parts(metal)), *tapes.metals[level + 1 :])
    assert {each.code for each in check_chip(replace(tapes, metals=metals), plan.process.rules)} == codes


def test_the_port_across_a_plate_sees_its_capacitance():
    plan, hertz = plan_of("ltcc-9.2", 2, 5.5e9, 0.1, None), np.array([2e9, 3e9])
    plates = plan.plates(middle(plan))
    solved = solve_mounted(plan.drawn(middle(plan)), BOARD, 4e9, 0.2, plates)
    omega = 2 * np.pi * hertz
    farads = np.diff(y_from_s(solved.s(hertz))[:, 2, 2].imag / 50 * omega) / np.diff(omega**2)
    parallel = 8.854e-15 * 9.2 * plates[0].area / plan.tapes_mm[0]
    assert 1 < farads[0] / parallel < 2.2  # the fringe, the vias and the strip add to it


@pytest.fixture
def lumped(monkeypatch):
    """Tapped loops of one inductance, which couple by their gaps alone, and plates with no fringe."""

    def measure(chip, board, hertz, plates):
        strips = sorted({via.x_mm for via in chip.vias})[1:-1]
        top, omega, count = (
            shapely.union_all(chip.metals[chip.vias[-1].tape]),
            2 * np.pi * hertz[:, None, None],
            len(plates),
        )
        coupled = 0.1 * (-1) ** np.arange(count - 1) / np.diff(strips) ** 2
        loops = np.linalg.inv(HENRY * (np.eye(count) + np.diag(coupled, 1) + np.diag(coupled, -1)))
        inverse, edge = np.pad(loops, (2, 0)), max(via.y_mm for via in chip.vias)
        for port, k in ((0, 0), (1, count - 1)):
            tap = (
                top & shapely.box(strips[k] + 0.13 * (2 * port - 1), -9, strips[k] + 0.14 * (2 * port - 1), 9)
            ).centroid
            turns = (
                np.eye(count + 2)[port]
                - (0.5 + 0.2 * tap.y / edge * np.sign(plates[k].centroid.y)) * np.eye(count + 2)[k + 2]
            )
            inverse = inverse + np.outer(turns, turns) / 1e-9
        farads = np.diag([0, 0, *(8.854e-15 * 7.8 * each.area / chip.tapes_mm[0] for each in plates)])
        charging = 50j * omega * farads * (1 - 0.01j)
        return np.array([50 * inverse / (1j * omega) + charging, charging, -charging]).view(float).ravel().tolist()

    measure.__qualname__ = "lumped"
    monkeypatch.setattr(admittances, "measure", measure)


NEAR = SPEC | {"order": 3, "carrier": "fr4-0.8mm", "goals": {"return_loss": "12 dB", "insertion_loss": "3 dB"}}


def test_a_draft_has_its_foundry_files_and_its_circuit_s_matrix_and_loads_again(lumped, tmp_path):
    built = layoutgen.build(NEAR, tmp_path, draft=True)
    report, sizes = built.report, built.report["dimensions"]
    assert built.ok and report["chip"]["size_mm"][:2] == [4.5, 3.2]
    assert {"gds", "green_panel_alignment", "kicad_footprint", "carrier_kicad_footprint"} <= set(report["files"])
    k = 0.1 / (sizes["gap_1_2_mm"] + sizes["strip_width_mm"]) ** 2
    assert report["coupling_matrix"]["coupling_coefficients"]["1-2"] == pytest.approx(k, rel=0.1)
    assert report["coupling_matrix"]["unloaded_q"] == pytest.approx(100, rel=0.1)
    loaded = layoutgen.load(tmp_path)
    assert np.abs(loaded.with_values().network.s - loaded.network.s).max() < 1e-3
    with pytest.raises(layoutgen.InputError, match="this chip is a filter"):
        layoutgen.design(
            tomllib.loads((Path(__file__).parents[1] / "cases" / "ltcc-pair.toml").read_text())
            | {"module": tmp_path, "antennas": Path(__file__).parents[1] / "cases" / "monopole-pair.s2p"}
        )


def test_a_table_of_stronger_couplings_opens_the_gaps(lumped, tmp_path):
    layoutgen.tables("dupont-951", tmp_path, band="2400-2500 MHz")
    heading, *rows = (tmp_path / "gap.csv").read_text().splitlines()[1:]
    lines = (f"{mm},{1.1 * k}" for mm, k in np.loadtxt(rows, delimiter=","))
    (tmp_path / "mine.csv").write_text("\n".join([heading, *lines]))
    before, after = (
        layoutgen.design(NEAR | keys).values["gap_1_2"] + 0.25 for keys in ({}, {"tables": tmp_path / "mine.csv"})
    )
    assert after / before == pytest.approx(1.1**0.5, abs=0.02)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"order": 5}, "order: a chip has 2 to 4 resonators"),
        ({"order": 3, "zeros": ["2 GHz", "3 GHz"]}, "zeros: a chip has no place for"),
        ({"package": "2 x 1.25 x 1 mm"}, "package: 3 resonators have no room"),
        (
            {"bands": ["430-440 MHz"], "order": 2, "goals": {"return_loss": "12 dB"}},
            "bands: .* plates would be too large",
        ),
        ({"resonator": "hairpin"}, "resonator: this key is only for printed filters"),
        ({"process": "fr4-0.8mm"}, "process: .* is a process for printed boards"),
    ],
)
def test_what_no_chip_can_do_is_refused_before_any_solve(keys, message):
    with pytest.raises(layoutgen.InputError, match=message):
        layoutgen.design(SPEC | keys)


@pytest.mark.slow
def test_the_case_is_met_in_full_wave(cases, tmp_path):
    built = layoutgen.build(cases / "ltcc-filter.toml", tmp_path)
    assert built.ok and not layoutgen.check_rules(tmp_path).findings
    assert layoutgen.estimate_yield(tmp_path).share == pytest.approx(built.report["yield"], abs=0.03)
