"""A finished chip: all that a carrier needs to know of it, and all that is stored for the next carrier."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import ClassVar

import numpy as np
import shapely.affinity

from layoutgen.arrays import Floats
from layoutgen.circuit.lumped import Elements
from layoutgen.circuit.response import Response
from layoutgen.components.ltcc.pads import Board
from layoutgen.geometry.chip import Chip, LtccProcess, Package
from layoutgen.geometry.identity import Identity

SWEEP = (0.2, 1.8, 81)  # of the chip's centre frequency


@dataclass(frozen=True)
class ChipStep:
    """One solve, for the report."""

    mesh: str
    unknowns: int
    elements: Elements


@dataclass(frozen=True, eq=False)
class FiredChip:
    """`response` is at its terminals, as soldered to the `board`. Only a solved chip has a `coarser` mesh's."""

    name: str
    process: LtccProcess
    package: Package
    board: Board
    centre_hz: float
    chip: Chip
    sizes_mm: Mapping[str, float]
    response: Response
    coarser: Response | None = field(default=None, kw_only=True)
    identity: Identity = field(default=Identity(), kw_only=True)
    noun: ClassVar[str] = "band-pass filter"


@dataclass(frozen=True, eq=False)
class Module(FiredChip):
    """A decoupling chip. A draft has no `steps`, and its response is that of its elements.

    `limits` has the response with each of the process's errors.
    """

    turns: float
    wanted: Elements
    realised: Elements
    steps: tuple[ChipStep, ...] = ()
    limits: Mapping[str, Response] = field(default_factory=dict)
    noun = "decoupling chip"


def with_layers_shifted(module: Module, shift_mm: float) -> Response:
    """The response with every other layer off along both axes, which takes a share of C2's overlap either way."""
    levels = [shapely.union_all(metal) for metal in module.chip.metals[1:]]

    def overlap(mm: float) -> float:
        return float(sum((a & shapely.affinity.translate(b, mm, mm)).area for a, b in pairwise(levels)))

    drawn, hertz = module.realised, module.response.hertz
    shifted = replace(drawn, c2_pf=drawn.c2_pf * (overlap(shift_mm) + overlap(-shift_mm)) / (2 * overlap(0)))
    return Response(hertz, module.response.s + shifted.s(hertz) - drawn.s(hertz))


def sweep(centre_hz: float) -> Floats:
    return np.round(centre_hz * np.linspace(*SWEEP))


def seen_at(centre_hz: float) -> Floats:
    """The two frequencies at which a chip's elements are read from its response."""
    return np.array([centre_hz / 2, centre_hz])
