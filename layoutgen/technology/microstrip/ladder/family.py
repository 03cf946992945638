"""One topology of network, as the ladders that can realise it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.synthesis.shunt import Circuit
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.ladder.cell import Reading
from layoutgen.technology.microstrip.ladder.circuit import Ladder
from layoutgen.technology.microstrip.ladder.space import LadderSpace

PORTS = ("S", "L")


@dataclass(frozen=True)
class Family:
    """`ladders` takes a count of stubs for each radio, from `sections`.

    `synthesise` gives ideal circuits, for antennas that are alike or not, and `seed` the first lengths of one.
    `effort` multiplies the starts of a search and the boards that it polishes. `handicap` is the worth by which it
    must beat another family.
    """

    name: str
    ladders: Callable[[int], Sequence[Ladder]]
    synthesise: Callable[[Kit, DecouplingObjective, bool], Sequence[Circuit]]
    seed: Callable[[LadderSpace, Circuit], dict[str, float]]
    reading: Reading
    sections: tuple[int, ...] = (1, 2)
    effort: int = 1
    handicap: float = 0.0
    notes: tuple[str, ...] = ()
