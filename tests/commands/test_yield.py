"""The Monte Carlo against cases whose answer is known, and the command on a real board."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

import layoutgen
from layoutgen.circuit.feed import Feed
from layoutgen.circuit.response import Response
from layoutgen.circuit.variation import Effect, of_feeds, of_launches
from layoutgen.commands import yields
from layoutgen.inputs.goals import Band, Goal
from layoutgen.metrics.goals import Scorecard
from layoutgen.report.figures import missed
from layoutgen.tuning.margins import margins_of
from layoutgen.tuning.tolerances.model import ToleranceModel, by_slopes
from layoutgen.tuning.tolerances.sampling import draw, sample
from layoutgen.tuning.tolerances.stored import read_varied, stored_text

BAND = Band(0.995e9, 1.005e9)
HERTZ = BAND.sweep(201, 0.03)
CARD = Scorecard((BAND,), (Goal("return_loss", BAND, 20),))


def reflecting(size):
    return Response(HERTZ, np.ones((len(HERTZ), 1, 1)) * np.array([[size, 0.9j], [0.9j, size]]))


@pytest.fixture
def linear(tmp_path):
    """A reflection of 0.08, which one error moves by 0.036 at its limit and another by 0.048."""
    limits = {
        f"{name} {mark}1 %": reflecting(0.08 + sign * size)
        for name, size in (("a", 0.036), ("b", 0.048))
        for mark, sign in (("−", -1), ("+", 1))
    }
    (tmp_path / "kept.json").write_text(
        stored_text(CARD, ToleranceModel.by_limits(reflecting(0.08), (), [BAND], limits))
    )
    return read_varied(tmp_path / "kept.json", reflecting(0.08), (), [BAND])


def test_a_linear_part_has_the_normal_yield_and_its_errors_their_shares(linear):
    found = sample(linear, CARD, 10_000)
    low, high = found.interval
    assert low < norm.cdf(1) < high
    assert high - low == pytest.approx(2 * 1.96 * np.sqrt(norm.cdf(1) * norm.sf(1) / 10_000), rel=0.03)
    assert (found.names, found.shares) == (("a ±1 %", "b ±1 %"), pytest.approx([0.36, 0.64], abs=0.03))
    assert found.tightest.at_limits[0] == pytest.approx(-20 * np.log10([0.044, 0.116]))


def test_a_goal_that_only_the_solvers_error_takes_is_missed_and_that_error_is_no_part_of_the_yield(linear):
    doubted = replace(linear, variations=tuple(replace(each, solver=True) for each in linear.variations))
    margins, achieved = margins_of(doubted, CARD, solved=True), CARD.figures(linear.network)
    assert margins.allowances["return_loss_db"] == pytest.approx(np.hypot(*20 * np.log10([0.116 / 0.08, 0.128 / 0.08])))
    assert margins.share == 1
    expected = "return loss 21.9 dB, but with the solver's error only 16.7 dB (goal 20.0 dB)"
    assert missed(CARD, margins.assured, solved=achieved) == expected


def test_a_band_that_was_not_solved_at_the_limits_is_named_and_not_copied():
    far = Band(1.02e9, 1.03e9)
    card = Scorecard((BAND,), (*CARD.goals, Goal("rejection", far, 0.5)))
    near = {f"a {mark}1 %": Response(HERTZ[:130], reflecting(0.09).s[:130]) for mark in "−+"}
    margins = margins_of(ToleranceModel.by_limits(reflecting(0.08), (), card.judged_bands, near), card, solved=True)
    assert [each.name for each in margins.sample.unvaried] == ["rejection"]
    assert all("rejection_db" not in figures for figures in margins.at_limits.values())


def test_a_feed_and_a_launch_vary_at_their_own_ports_as_a_line_and_a_capacitor_do():
    variations = (*of_feeds([Feed(connector=True)], radios=1), *of_launches(1))
    varied, hertz = ToleranceModel.by_limits(reflecting(0), variations, [BAND], {}), BAND.sweep(3)
    delayed, loaded = varied(np.eye(2), BAND, hertz)
    assert delayed[:, 1, 0] == pytest.approx(0.9j * np.exp(-2j * np.pi * hertz * 2e-12))
    y = 2j * np.pi * hertz * 0.16e-12 * 50
    assert loaded[:, 0, 0] == pytest.approx(-y / (2 + y))


def test_the_seed_sets_the_draws_and_uniform_ones_keep_within_the_limits():
    assert np.array_equal(draw(50, 3, "normal", 1), draw(50, 3, "normal", 1))
    assert not np.array_equal(draw(50, 3, "normal", 1), draw(50, 3, "normal", 2))
    assert 0.99 < np.abs(draw(500, 3, "uniform", 0)).max() <= 1


def test_a_sharp_resonance_is_followed_where_its_slope_alone_would_fail():
    def resonator(hertz, shift):
        detuning = 80j * (hertz * (1 + shift) / 1e9 - 1)
        return (detuning[:, None, None] * np.eye(2) + 1 - np.eye(2)) / (1 + detuning[:, None, None])

    nominal, at, hertz = Response(HERTZ, resonator(HERTZ, 0)), BAND.sweep(9, 0.02), BAND.sweep(5)
    slope = (resonator(at, 1e-8) - resonator(at, 0)) * 1e6
    row = np.eye(len(Effect))[[Effect.PERMITTIVITY]]
    model = by_slopes(nominal, nominal, at, np.multiply.outer(row[0], slope), row)
    assert model(np.array([[1.0], [-1]]), hertz) == pytest.approx(
        np.array([resonator(hertz, k) for k in (0.01, -0.01)]), abs=0.005
    )
    assert np.abs(nominal.at(at) + slope - resonator(at, 0.01)).max() > 0.3


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    spec = {"kind": "filter", "technology": "microstrip", "process": "ro4003c-0.813mm", "order": 2}
    spec |= {"bands": ["5.5-5.9 GHz"], "goals": {"return_loss": "6 dB", "insertion_loss": "4 dB"}}
    return layoutgen.build(spec, tmp_path_factory.mktemp("board"), draft=True).folder


def test_a_board_is_solved_from_its_gerbers_and_the_estimate_is_written_beside_them(board):
    found = layoutgen.estimate_yield(board, draws=500)
    data = json.loads((board / "yield.json").read_text())
    assert data == found.as_json()
    assert data["interval"][0] <= found.share <= min(data["interval"][1], *(goal["yield"] for goal in data["goals"]))
    assert sorted(error["name"] for error in data["errors"]) == [
        "each copper edge ±15 µm",
        "height ±6.3 %",
        "permittivity ±1.5 %",
    ]
    assert all(goal["percentiles"]["5"] < goal["nominal"] < goal["percentiles"]["95"] for goal in data["goals"])
    assert (board / "yield.html").read_text().count('id="spread"') == 2
    assert layoutgen.estimate_yield(board, draws=500).as_json() == data
    assert layoutgen.check_rules(board).clean


@pytest.mark.parametrize("name", ["ltcc-pair", "duplexer"])
def test_a_chip_and_a_milled_part_keep_their_own_sensitivities(name, cases, tmp_path):
    folder = shutil.copytree(cases.parent.parent / "outputs" / name, tmp_path / name)
    data, report = (
        layoutgen.estimate_yield(folder, draws=300).as_json(),
        json.loads((folder / "report.json").read_text()),
    )
    made = report["full_wave"].get("thick_copper", report["figures"])
    assert data["goals"][0]["nominal"] == pytest.approx(next(iter(made.values())), abs=0.2)
    assert any(word in error["name"] for error in data["errors"] for word in ("layer shift", "tap common"))


@pytest.mark.parametrize(("name", "released"), [("ltcc-pair", 0.84), ("coexistence", 1.0)])
def test_a_folder_of_the_first_release_gives_the_yield_that_it_gave(name, released, cases, tmp_path):
    shutil.unpack_archive(cases / "folders-format-1.zip", tmp_path)
    assert layoutgen.estimate_yield(tmp_path / name, draws=2000).share == pytest.approx(released, abs=0.04)


def test_a_board_of_the_first_release_is_checked_and_solved_afresh_as_made(cases, tmp_path):
    shutil.unpack_archive(cases / "folders-format-1.zip", tmp_path)
    folder = tmp_path / "own-matrix"
    assert layoutgen.check_rules(folder).clean
    thick = json.loads((folder / "report.json").read_text())["full_wave"]["thick_copper"]["insertion_loss_db"]
    assert layoutgen.estimate_yield(folder, draws=100).as_json()["goals"][1]["nominal"] == pytest.approx(thick, abs=0.5)


def test_what_cannot_be_estimated_is_refused(board, tmp_path, monkeypatch):
    with pytest.raises(layoutgen.InputError, match="no such file"):
        layoutgen.estimate_yield(tmp_path)
    with pytest.raises(layoutgen.InputError, match="give 100 to"):
        layoutgen.estimate_yield(board, draws=0)
    milled = yields.GoalsReport.read(board).model_copy(update={"technology": "cavity"})
    monkeypatch.setattr(yields.GoalsReport, "read", lambda _: milled)
    with pytest.raises(layoutgen.InputError, match="build it again with this version"):
        layoutgen.estimate_yield(board)
