"""A topology of decoupling network: the netlists that can realise it, and first values for them."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from operator import itemgetter
from typing import ClassVar

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.components.component import Component, Sizes
from layoutgen.components.microstrip.line_models import LineModels
from layoutgen.components.netlist import CircuitModel, Netlist
from layoutgen.errors import InputError
from layoutgen.executor import results
from layoutgen.model.cell import Candidate
from layoutgen.model.merit import SIZE_COST_DB, circuit_merit
from layoutgen.model.parameter import Values, snapped
from layoutgen.placement.board.cells import BoardCell
from layoutgen.placement.board.placement import Placement
from layoutgen.placement.board.search import place
from layoutgen.placement.board.site import Site, no_room
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.synthesis.optimisers import Merit
from layoutgen.topologies.search import Optimum, Space, are_alike, search

SECOND_STUB_COST_DB = 0.4  # what a second matching section must gain to be worth its room
AREA_COST_DB = 4.0  # a board that is a quarter larger must have 0.9 dB more merit
PRESSED, LAST_STEPS = 3, 60
QUICK, THOROUGH = (40, 2, 30), (120, 4, 50)  # starts of a search, boards that are placed, and steps to polish each
Rated = tuple[float, Candidate[BoardCell]]  # with its merit on the circuit model


@dataclass(frozen=True, eq=False)
class Topology(ABC):
    """`sections` are the counts of stubs to try for each radio, and `effort` multiplies the search's.

    `handicap` is the merit by which it must beat another topology. `why` says why it was chosen.
    """

    models: LineModels
    site: Site
    objective: DecouplingObjective
    why: str
    name: ClassVar[str]
    sections: ClassVar[tuple[int, ...]] = (1, 2)
    effort: ClassVar[int] = 1
    handicap: ClassVar[float] = 0.0
    notes: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def netlists(self, sections: int) -> list[Netlist]: ...

    def first_values(self, space: Space) -> list[dict[str, float]]:
        """Where a search starts, besides at random."""
        return []

    def short_mm(self, circuit: CircuitModel, values: Values) -> Floats | float:
        """About how much too short the lines are to be placed."""
        return 0.0

    def synthesised(self, sizes: Sizes) -> CouplingMatrix | None:
        """The ideal matrix that these values came from."""
        return None

    def matrix(self, circuit: CircuitModel, values: Values) -> CouplingMatrix | None:
        """The matrix that the values of one trial have, by the tables."""
        return None

    @cached_property
    def alike(self) -> bool:
        return are_alike(self.objective)

    def optima(self, circuit: CircuitModel, starts: int) -> list[Optimum]:
        space = Space(circuit, self.alike)
        return search(space, self.objective, self.first_values(space), starts, self.short_mm)

    def propose(self, quick: bool) -> list[Rated]:
        """Search, place and polish. The list is empty if no board fits."""
        starts, placed, steps = QUICK if quick else THOROUGH
        # A second board that differs only in its lengths would be no alternative in tuning.
        rated: dict[Hashable, Rated] = {}
        for sections in self.sections:
            circuits = [CircuitModel(netlist, self.models) for netlist in self.netlists(sections)]
            optima = results([partial(self.optima, each, self.effort * starts) for each in circuits], threaded=True)
            found = sorted(
                ((*each, own) for own, its in zip(circuits, optima, strict=True) for each in its), key=itemgetter(0)
            )
            boards = results(
                [partial(self._board, own, sizes, steps) for _, sizes, own in found[: self.effort * placed]]
            )
            robust = False
            for board in filter(None, boards):
                merit, arrangement = _merit_of(board, self.objective), board.cell.placement.arrangement
                # The merit knows the size only up to a constant, which differs between boards.
                size = SIZE_COST_DB * float(board.dimensions @ board.cell.half_perimeter)
                size -= AREA_COST_DB * np.log(board.cell.shape(board.dimensions).outline.area)
                total = float(merit.total[0]) + size - SECOND_STUB_COST_DB * sections - self.handicap
                key = (*arrangement.shapes.values(), *arrangement.blocks, board.cell.summary)
                rated[key] = max(rated.get(key, (-np.inf, board)), (total, board), key=itemgetter(0))
                robust |= _is_robust(merit)
            # A second stub makes a larger board and a sharp resonance between the two, for margin that is not needed.
            if robust:
                break
        return list(rated.values())

    def settled(self, circuit: CircuitModel, sizes: Sizes) -> CircuitModel:
        """With every choice from a catalogue made."""
        chosen = (each.settled(self.models, circuit.own(each, sizes)) for each in circuit.netlist.of_kind(Component))
        return CircuitModel(circuit.netlist.with_components(*chosen), self.models)

    def _board(self, circuit: CircuitModel, sizes: Sizes, steps: int) -> Candidate[BoardCell] | None:
        if not (placement := place(self.settled(circuit, sizes), self.site, sizes, self.alike)):
            return None
        cell = BoardCell(placement, self.matrix)
        dimensions = circuit_merit(cell, self.objective).improve(snapped(placement.start), 3, steps)
        return Candidate(cell, dimensions, self.synthesised(sizes), self.name, self.why, self.notes)


@dataclass(frozen=True, eq=False)
class OwnTopology(Topology):
    """A user's netlist, which is searched from random values alone."""

    netlist: Netlist
    name, sections, effort = "custom", (0,), 2

    def netlists(self, sections: int) -> list[Netlist]:
        return [self.netlist]


def best_boards(topologies: Sequence[Topology], quick: bool, source: str) -> list[Candidate[BoardCell]]:
    """Those of all the topologies, best first."""
    rated = sorted((each for topology in topologies for each in topology.propose(quick)), key=lambda each: -each[0])
    if not rated:
        raise InputError(f"{source}: {_no_room(topologies)}")
    objective, boards = topologies[0].objective, [board for _, board in rated]
    if not _is_robust(_merit_of(boards[0], objective)):
        first = [_pressed(each, objective) for each in boards[:PRESSED]]
        boards[:PRESSED] = sorted(first, key=lambda each: -_merit_of(each, objective).total[0])
    return boards


def _merit_of(board: Candidate[BoardCell], objective: DecouplingObjective) -> Merit:
    return circuit_merit(board.cell, objective)(board.dimensions[None])


def _is_robust(merit: Merit) -> bool:
    """Whether a board meets its goals at every corner of the process."""
    return bool(merit.least.min() > 0)


def _pressed(board: Candidate[BoardCell], objective: DecouplingObjective) -> Candidate[BoardCell]:
    """A board with no margin to spare gives up its symmetry, and gets more steps of polishing."""
    own = board.cell.placement
    free = Placement(replace(own.arrangement, mirrored=()), own.variables(board.dimensions))
    cell = BoardCell(free, board.cell.reading)
    dimensions = circuit_merit(cell, objective).improve(snapped(free.start), radius=3, steps=LAST_STEPS)
    return replace(board, cell=cell, dimensions=dimensions)


def _no_room(topologies: Sequence[Topology]) -> str:
    site, process, where = topologies[0].site, topologies[0].models.process, topologies[0].objective.scorecard.where
    free = (each for own in topologies for _, each in replace(own, site=site.freed()).propose(quick=True))
    if (site.area or site.ports) and (layouts := [each.cell.shape(each.dimensions) for each in free]):
        return no_room(site, min(layouts, key=lambda each: each.outline.area))
    return f"no layout fits on {process.name} at {where}; use a thinner board"
