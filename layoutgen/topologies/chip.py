"""From a chip's wanted elements to its dimensions, through the tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from layoutgen.arrays import Floats
from layoutgen.circuit.lumped import Elements
from layoutgen.circuit.response import Response
from layoutgen.components.ltcc.cells import HELIX_SIDES, draw, turns_of
from layoutgen.components.ltcc.floorplan import Floorplan, PackageError, floorplan
from layoutgen.components.ltcc.module import Module, sweep
from layoutgen.components.ltcc.pads import Board
from layoutgen.components.ltcc.tables import ChipLookup
from layoutgen.components.ltcc.tabulation import chip_tables_for
from layoutgen.errors import InputError
from layoutgen.geometry.chip import package_text
from layoutgen.inputs.spec import ModuleSpec
from layoutgen.model.parameter import snapped
from layoutgen.progress import Progress
from layoutgen.synthesis.module import elements_of, standard_matrix

# How far the resonance, C2 and L1 may each be off, as logarithms. A carrier makes up for the last two most easily.
ALLOWED = np.array([0.01, 0.06, 0.35])
Sizes = Mapping[str, float]


def errors(found: Elements, wanted: Elements) -> Floats:
    """In the units of `ALLOWED`."""
    ratios = [np.sqrt(wanted.l1_nh * wanted.c1_pf / (found.l1_nh * max(found.c1_pf, 1e-3))), found.c2_pf / wanted.c2_pf]
    return np.asarray(np.log([*ratios, found.l1_nh / wanted.l1_nh]) / ALLOWED)


@dataclass(frozen=True, eq=False)
class ChipCell:
    """A chip whose helices have this many sides, with its three dimensions left open."""

    plan: Floorplan
    sides: int
    lookup: ChipLookup

    def fit(self, wanted: Elements, correct: Callable[[Elements], Elements] = lambda each: each) -> dict[str, float]:
        """The dimensions that come nearest, where `correct` turns what the tables say into what is so."""
        names, (low, high) = list(self.plan.ranges), np.transpose(list(self.plan.ranges.values()))

        def misses(sizes: Floats) -> Floats:
            found = self.lookup.elements(dict(zip(names, sizes, strict=True)), wanted.resonance_hz)
            return errors(correct(found), wanted)

        best = least_squares(misses, (low + high) / 2, bounds=(low, high), ftol=1e-6).x
        return dict(zip(names, snapped(best).round(3).tolist(), strict=True))

    def misfit(self, wanted: Elements) -> float:
        """Over 1 where the elements do not fit the package."""
        return float(np.abs(errors(self.lookup.elements(self.fit(wanted), wanted.resonance_hz), wanted)).max())

    def drawn(self, module: Module, sizes_mm: Sizes) -> Module:
        """As a draft, with the response that the tables give."""
        found, hertz = self.lookup.elements(sizes_mm, module.centre_hz), module.response.hertz
        chip, response = draw(self.plan, self.sides, sizes_mm), Response(hertz, found.s(hertz))
        return replace(
            module, chip=chip, sizes_mm=sizes_mm, realised=found, response=response, coarser=None, limits={}, steps=()
        )


def propose_chip(spec: ModuleSpec, board: Board, progress: Progress) -> tuple[ChipCell, Module]:
    """The standard chip for the spec's band, as a draft."""
    centre = round(spec.bands[0].centre_hz, -5)
    try:
        plan = floorplan(spec.chip_process, spec.package)
    except PackageError as error:
        raise InputError(f"{spec.source}: package: {error}") from None
    tables, wanted = chip_tables_for(plan, progress), elements_of(standard_matrix(centre))
    cells = [ChipCell(plan, sides, ChipLookup(tables, sides)) for sides in HELIX_SIDES]
    # Of those that fit well, the one with the fewest turns needs the fewest screens.
    misfit, cell = min(((each.misfit(wanted), each) for each in cells), key=lambda pair: max(pair[0], 0.5))
    if misfit > 1:
        raise InputError(f"{spec.source}: bands: {_out_of_range(cells, wanted, centre)}")
    sizes, hertz = cell.fit(wanted), sweep(centre)
    found, chip = cell.lookup.elements(sizes, centre), draw(plan, cell.sides, sizes)
    name, response = f"{spec.name} chip", Response(hertz, found.s(hertz))
    return cell, Module(
        name,
        spec.chip_process,
        plan.package,
        board,
        centre,
        chip,
        sizes,
        response,
        turns_of(cell.sides),
        wanted,
        found,
        identity=spec.identity,
    )


def _out_of_range(cells: list[ChipCell], wanted: Elements, centre_hz: float) -> str:
    tried = np.geomspace(0.3e9, 9e9, 50)
    fitting = [hertz for hertz in tried if any(cell.misfit(elements_of(standard_matrix(hertz))) <= 1 for cell in cells)]
    plan = cells[0].plan
    cause = (
        f"at {centre_hz / 1e6:.0f} MHz the chip needs {wanted}, "
        f"which a {package_text(plan.package)} chip of {plan.process.name} cannot give"
    )
    if not fitting:
        return f"{cause}, nor those of any other band; use a larger package, or thinner tapes"
    low, high = np.ceil(fitting[0] / 1e7) / 100, np.floor(fitting[-1] / 1e7) / 100
    fix = "a larger package serves lower bands" if centre_hz < fitting[0] else "a smaller package serves higher bands"
    return f"{cause}; it serves bands centred from {low:g} to {high:g} GHz, and {fix}"
