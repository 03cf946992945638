"""The shipped tables against closed forms and a fresh solve, and the way to a user's own."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from closed_forms import coupled_modes, microstrip
from stackups import laminate

import layoutgen
from layoutgen.circuit.constants import LIGHT_MM_PER_S
from layoutgen.components.curve import Curve, OutsideTableError
from layoutgen.components.microstrip import tabulation
from layoutgen.components.microstrip.fixtures import Bench
from layoutgen.components.microstrip.tables import Lookup, Tables
from layoutgen.components.microstrip.tabulation import tables_for
from layoutgen.inputs.process import built_in_processes, load_process


def shipped(name):
    return tables_for(load_process(name, Path()), lambda _: pytest.fail("these tables should ship"))


@pytest.mark.parametrize("name", built_in_processes("microstrip"))
@pytest.mark.parametrize("hertz", [0.7e9, 1.5e9, 2.45e9, 6e9])
def test_the_tables_follow_the_closed_forms(name, hertz):
    lookup = Lookup(shipped(name), hertz)
    stackup, strip = lookup.tables.stackup, lookup.strip.width_mm
    # The definitions of a microstrip's impedance part as the board grows thick in wavelengths.
    allowed = 0.01 + stackup.height_mm * hertz / LIGHT_MM_PER_S
    ohm, permittivity, dielectric = microstrip(stackup, strip, hertz, thick=True)
    # The closed forms leave out the metal's inner inductance, which adds a radian or more for each neper of loss.
    phase = 2 * np.pi * hertz * np.sqrt(permittivity) / LIGHT_MM_PER_S
    inner = (lookup.mode(strip).neper_per_mm - dielectric) / phase
    # Nor do they hold well for copper that is a large share of the height.
    thick = stackup.top.thickness_mm / stackup.height_mm
    found = microstrip(stackup, lookup.width_for(50), hertz, thick=True)[0] * (1 + inner)
    assert found == pytest.approx(50, rel=allowed + thick**2 / 4)
    # The via and the open end each stand in for part of the quarter wave, which is less than the board is thick.
    slower = np.sqrt(lookup.mode(strip).permittivity / permittivity)
    shortening = np.pi / 2 / phase / slower - lookup.resonator_mm
    assert 1 - allowed < slower < 1 + allowed + 2 * inner
    assert 0.3 < shortening / stackup.height_mm < 1.8
    assert lookup.external_q(0.9) == pytest.approx(np.pi / 4 * 50 / ohm, rel=0.2)
    assert (np.diff(lookup.external_q.y) < 0).all()
    assert (np.diff(lookup.interdigital_k.y) < 0).all()
    (even, _), (odd, _) = coupled_modes(stackup, strip, 0.5)
    # These modes are for copper of no thickness, and thick edges couple more strongly.
    assert 0.88 < lookup.interdigital_k(0.5) / (4 / np.pi * (even - odd) / (even + odd)) < 1.12 + 1.5 * thick


def test_a_fresh_solve_repeats_a_shipped_entry():
    tables = shipped("ro4003c-0.813mm")
    row = tables.rows[2]
    bench = Bench(tables.stackup, row.hertz)
    length = bench.resonator_length(tables.strip)
    k = replace(bench, mesh="draft").coupling(tables.strip, length, tables.gaps_mm[1], opposed=True)
    # Rounding can tip a node of the mesh, which moves these by about 0.1 %.
    assert [length, k] == pytest.approx([row.resonator_mm, row.interdigital_k_by_gap[1]], rel=3e-3)


def test_tables_of_format_1_still_open():
    mode = {"ohm": 50, "permittivity": 2.8, "neper_per_mm": 1e-4, "port_nh": 0.1, "port_pf": 0.03}
    lines = {"hertz": 1e9, "line_by_width": [mode], "even_by_gap": [mode], "odd_by_gap": [mode]}
    row = lines | {"resonator_mm": 40, "interdigital_k_by_gap": [], "combline_k_by_gap": [], "external_q_by_tap": []}
    stackup = {"height_mm": 0.8, "permittivity": 3.55, "loss_tangent": 0.003, "copper_mm": 0.035}
    stored = {
        "format": 1,
        "stackup": stackup,
        "strip": {"width_mm": 0.8, "drill_mm": 0.4},
        "rows": [row],
        "thick": lines,
    }
    tables = Tables.model_validate(stored | {"widths_mm": [1], "gaps_mm": [1], "taps": []})
    assert (tables.format, tables.stackup.height_mm, tables.rows[0].line_by_width[0].ohm) == (1, 0.8, 50)


def test_no_table_is_extrapolated():
    tables = shipped("fr4-0.8mm")
    lookup = Lookup(tables, 2e9)
    for beyond in (
        lambda: Lookup(tables, 7e9).line,
        lambda: lookup.even(0.19),
        lambda: lookup.interdigital_k.where(0.6),
        lambda: lookup.width_for(300),
    ):
        with pytest.raises(OutsideTableError):
            beyond()


def test_tables_go_with_the_stack_up_and_not_the_name(monkeypatch):
    process, computed = load_process("fr4-0.8mm", Path()), []

    def compute(_kind, calls, _title, _progress):
        computed.append(calls[0].args[0])
        return shipped("fr4-0.8mm").rows

    monkeypatch.setattr(tabulation, "computed", compute)
    thinner = replace(process, stackup=laminate(0.5100001, 3.55, 0.0027))
    assert tables_for(replace(process, name="mine"), print) == shipped("fr4-0.8mm")
    assert tables_for(thinner, print) == tables_for(thinner, print)
    assert computed == [tabulation.empty_tables(thinner)]


def test_recomputed_tables_neither_use_nor_replace_those_at_hand(monkeypatch):
    process = replace(load_process("fr4-0.8mm", Path()), stackup=laminate(0.52, 3.55, 0.0027))
    rows = shipped("fr4-0.8mm").rows
    solved = iter([rows, rows[:2]])
    monkeypatch.setattr(tabulation, "computed", lambda *_: next(solved))
    assert [len(tables_for(process, print, recompute).rows) for recompute in (False, True, False)] == [5, 2, 5]


@pytest.mark.slow
def test_the_command_writes_and_plots_them_and_leaves_a_build_alone(tmp_path, cases):
    layoutgen.build(cases / "pitched-pair.toml", tmp_path, draft=True)
    path = layoutgen.tables("fr4-1.6mm", tmp_path)
    assert Tables.model_validate_json(path.read_bytes()) == shipped("fr4-1.6mm")
    assert path.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
    assert layoutgen.check_rules(tmp_path).clean


@pytest.mark.slow
def test_a_users_own_process_is_tabulated_and_built_on(tmp_path, cases):
    process = 'based_on = "ro4003c-0.813mm"\n[stackup]\nheight = "25 mil"\npermittivity = 6.15\n'
    (tmp_path / "mine.toml").write_text(process)
    tables = Tables.model_validate_json(layoutgen.tables(tmp_path / "mine.toml", tmp_path / "tables").read_bytes())
    assert microstrip(tables.stackup, Lookup(tables, 2.45e9).width_for(50), 2.45e9)[0] == pytest.approx(50, rel=0.02)
    spec = (cases / "monopole-pair.toml").read_text().replace("ro4003c-0.813mm", "mine.toml")
    (tmp_path / "spec.toml").write_text(spec)
    assert layoutgen.build(
        tmp_path / "spec.toml", tmp_path / "out", antennas=cases / "monopole-pair.s2p", draft=True
    ).ok


def test_every_value_in_a_curve_is_found_again_even_at_its_ends():
    random = np.random.default_rng(0)
    for _ in range(100):
        curve = Curve("x", np.geomspace(0.05, 0.95, 5), np.sort(random.uniform(0.5, 70, 5)))
        assert [curve.where(y) for y in curve.y] == pytest.approx(curve.x)
