"""A board whose response is known, with the error of that knowledge."""

from dataclasses import dataclass, field
from typing import Generic

from layoutgen.arrays import Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.response import Response
from layoutgen.em.settings import MeshName
from layoutgen.inputs.goals import Band
from layoutgen.synthesis.objective import nominal
from layoutgen.technology.design import AnyCell, Cell, Design
from layoutgen.tuning.trials import Step

COARSER: dict[MeshName, MeshName] = {"fine": "normal", "normal": "draft"}


@dataclass(frozen=True, eq=False)
class Evidence:
    """The final board on the next coarser mesh, with thick copper, and with each of the process's errors as well.

    A housing is solved as it is made, and has its screws set afresh for the coarser mesh.
    """

    mesh: MeshName
    coarser: Response
    as_made: Response | None
    limits: dict[str, Response]
    steps: tuple[Step, ...]


@dataclass(frozen=True, eq=False)
class Realised:
    """A filter's matrix as it was solved. `slopes` holds its change for a millimetre more of each dimension.

    `screws` holds moves of each screw, and the moves that would do as much at its present slope.
    """

    matrix: CouplingMatrix
    controls: dict[str, tuple[int, int]]
    slopes: Floats
    screws: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Verdict(Generic[AnyCell]):
    """The design as it will be made, and its response: full-wave if there is `evidence`, else the circuit's."""

    design: Design[AnyCell]
    network: Response
    evidence: Evidence | None
    realised: Realised | None = None


@dataclass(frozen=True)
class Shortfall:
    """What limits a design that misses its goals, and what would do. It would meet them in the `bands`."""

    advice: tuple[str, ...]
    bands: tuple[Band, ...] = ()


def too_large_note(mesh: MeshName) -> str:
    return f"The {mesh} mesh of this board would not fit in memory, so the verdict is from the {COARSER[mesh]} one."


def on_circuit(design: Design[Cell], hertz: Floats) -> Response:
    return Response(hertz, design.cell.circuit(design.dimensions[None], hertz, nominal(len(hertz)))[0])
