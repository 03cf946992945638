"""Space mapping on a real board, and on a stand-in solver whose every error is known."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from layoutgen.circuit.response import Response
from layoutgen.circuit.variation import Effect, nominal, of_board, of_solver
from layoutgen.em.settings import check_factor_bytes
from layoutgen.em.solver import Solution
from layoutgen.inputs.spec import load_spec
from layoutgen.inputs.touchstone import read_touchstone
from layoutgen.model.cell import LineCell
from layoutgen.model.merit import circuit_merit
from layoutgen.pipeline.decoupler import topologies_for
from layoutgen.progress import silent
from layoutgen.synthesis.decoupling import objective_for
from layoutgen.topologies.topology import best_boards
from layoutgen.tuning import trials
from layoutgen.tuning.boards import tune_board
from layoutgen.tuning.margins import margins_of


@pytest.fixture(scope="module")
def problem(cases):
    spec = load_spec(cases / "monopole-pair.toml")
    antennas = read_touchstone(spec.antennas).response()
    objective = objective_for(spec.goals, antennas, variations=(*of_board(spec.process.spread), *of_solver(4)))
    return (
        spec,
        objective,
        best_boards(topologies_for(replace(spec, topology="all-pole"), objective, silent), True, "")[0],
    )


@dataclass(frozen=True, eq=False)
class Drawn:
    dimensions: np.ndarray
    stackup: object
    mask: tuple = ()


class StandIn(LineCell):
    """A cell whose layout is its dimensions, and a solver that sees the circuit with every length wrong."""

    def __init__(self, cell, fine_error):
        self.cell, self.fine_error, self.region, self.half_perimeter = (
            cell,
            fine_error,
            cell.region,
            cell.half_perimeter,
        )
        self.parameters, self.summary, self.error_scale = cell.parameters, cell.summary, cell.error_scale
        self.errors = np.random.default_rng(3).normal(0, 0.9, len(cell.error_scale))

    def circuit(self, *arguments):
        return self.cell.circuit(*arguments)

    def shape(self, dimensions):
        return Drawn(dimensions, self.cell.model.models.process.stackup)

    def solve(self, layout, hertz, mesh, derivatives_at):
        def s(at, frequencies, corner=0):
            errors = self.errors + self.fine_error * (mesh == "fine")
            return self.cell.circuit(at.dimensions[None], frequencies, nominal(len(frequencies)) + corner, errors)[0]

        @dataclass
        class Slopes:
            hertz: np.ndarray

            def at(self, hertz):
                return Slopes(self.hertz[np.isin(self.hertz, hertz)])

            @property
            def by_effect(self):
                steps = 1e-5 * np.diag([each <= Effect.ETCH for each in Effect])
                return np.array([s(layout, self.hertz, step) - s(layout, self.hertz) for step in steps]) / 1e-5

            def change_to(self, nearby):
                return s(nearby, self.hertz) - s(layout, self.hertz)

        return Solution(
            Response(hertz, s(layout, hertz)), None if derivatives_at is None else Slopes(derivatives_at), 0
        )


@pytest.mark.parametrize(("fine_error", "verdicts"), [(0, 1), (0.25, 2)])
def test_tuning_recovers_a_detuned_board_and_heeds_the_finer_mesh(problem, monkeypatch, fine_error, verdicts):
    _, objective, design = problem
    cell = StandIn(design.cell, fine_error)
    monkeypatch.setattr(trials, "solve", cell.solve)
    verdict, _ = tune_board([(replace(design, cell=cell), objective)], "fine", silent)
    steps = verdict.evidence.steps
    assert min(steps[0].figures["isolation_db"] - 20, steps[0].figures["return_loss_db"] - 10) < -1
    assert not objective.scorecard.missed(margins_of(verdict.varied, objective.scorecard, solved=True).assured)
    assert [step.mesh for step in steps if not step.sheet].count("fine") == verdicts
    final = cell.solve(cell.shape(verdict.candidate.dimensions), verdict.network.hertz, "fine", None)
    assert np.array_equal(final.response.s, verdict.network.s)


def test_a_board_that_tuning_took_to_be_met_is_tuned_on_if_its_verification_says_otherwise(problem, monkeypatch):
    _, objective, design = problem
    cell = StandIn(design.cell, 0)
    monkeypatch.setattr(trials, "solve", cell.solve)

    def isolation():
        verdict, _ = tune_board([(replace(design, cell=cell), objective)], "fine", silent)
        return margins_of(verdict.varied, objective.scorecard, solved=True).assured["isolation_db"]

    def less_sure(*given, **named):
        found = margins_of(*given, **named)
        return replace(found, assured=found.assured | {"isolation_db": found.assured["isolation_db"] - lost})

    lost = isolation() - 19.9
    monkeypatch.setattr("layoutgen.tuning.boards.margins_of", less_sure)
    assert isolation() - lost > 19.95


def test_a_design_that_full_wave_spoils_gives_way_to_the_next(problem, monkeypatch):
    _, objective, design = problem
    spoilt, sound = StandIn(design.cell, 0), StandIn(design.cell, 0)
    spoilt.shape = lambda dimensions: replace(sound.shape(dimensions), mask=("lossy",))

    def solve(layout, hertz, mesh, derivatives_at):
        found = sound.solve(layout, hertz, mesh, derivatives_at)
        return replace(found, response=Response(hertz, (0.9 if layout.mask else 1) * found.response.s))

    monkeypatch.setattr(trials, "solve", solve)
    verdict, _ = tune_board([(replace(design, cell=each), objective) for each in (spoilt, sound)], "fine", silent)
    assert verdict.candidate.cell is sound


def test_a_fine_mesh_that_would_not_fit_in_memory_gives_way_to_the_normal_one(problem, monkeypatch):
    _, objective, design = problem
    cell = StandIn(design.cell, 0)

    def solve(dimensions, hertz, mesh, **options):
        check_factor_bytes(9e9 if mesh == "fine" else 7e9)
        return cell.solve(dimensions, hertz, mesh, **options)

    monkeypatch.setattr(trials, "solve", solve)
    verdict, _ = tune_board([(replace(design, cell=cell), objective)], "fine", silent)
    assert verdict.evidence.mesh == "normal"
    assert objective.scorecard.meets(verdict.network)


def test_the_circuit_design_holds_up_at_the_corners_of_its_process(problem):
    _, objective, design = problem
    doubted, made = circuit_merit(design.cell, objective)(design.dimensions[None]).least[0]
    assert doubted > 0.2
    assert made > -0.2
    assert design.cell.region.holds(design.dimensions, tolerance=0.01)
