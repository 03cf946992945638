"""The first half of an LTCC build: its chip, new or kept, and the carriers that are worth tuning for it."""

from dataclasses import replace

from layoutgen.em.settings import MeshName
from layoutgen.errors import InputError
from layoutgen.geometry.chip import package_text
from layoutgen.inputs.goals import Band
from layoutgen.inputs.spec import ModuleSpec
from layoutgen.progress import Progress
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.technology.design import Design, LineCell
from layoutgen.technology.ltcc.dimensioning import propose_chip
from layoutgen.technology.ltcc.module import Module
from layoutgen.technology.microstrip.carrier.proposal import board_of, propose
from layoutgen.technology.microstrip.suitability import kit_of
from layoutgen.tuning.chip import tune_chip
from layoutgen.tuning.decoupler.course import REPORTED_BEYOND_BAND

OFF_CENTRE = 0.15  # how far a band's centre may lie from that of a chip which is used again


def chip_and_carriers(
    spec: ModuleSpec, kept: Module | None, objective: DecouplingObjective, mesh: MeshName | None, progress: Progress
) -> tuple[Module, list[Design[LineCell]]]:
    """A draft has no `mesh`. `kept` is the chip of an earlier build."""
    board = board_of(kit_of(spec, progress))
    if spec.module and kept:
        module = _usable(spec, kept, mesh is None)
        notes = [f"The chip is that of {spec.module.name}, unchanged."]
        if module.board.height_mm != board.height_mm:
            notes.append(
                f"Its response was solved on a {module.board.height_mm:g} mm carrier, and is taken to hold here."
            )
        if module.process != spec.cofiring:
            notes.append(f"It keeps the process that it was designed for, {module.process.name} as that then stood.")
        return module, [
            replace(each, notes=(*notes, *each.notes)) for each in propose(spec, module, objective, not mesh, progress)
        ]
    cell, module = propose_chip(spec, board, progress)
    # A draft carrier comes first, so that a pair or a board that will not do is refused before the chip is solved.
    designs = propose(spec, module, objective, True, progress)
    if mesh is None:
        return module, designs
    module = tune_chip(cell, module, progress)
    progress("Choosing the series parts and dimensioning the carrier on the circuit model")
    return module, propose(spec, module, objective, False, progress)


def _usable(spec: ModuleSpec, module: Module, draft: bool) -> Module:
    if not (draft or module.steps):
        raise InputError(
            f"{spec.source}: module: that chip is a draft; build it again without --draft, or leave this out"
        )
    if spec.package and spec.package != module.package:
        raise InputError(
            f"{spec.source}: package: the chip of module is {package_text(module.package)}; leave this out"
        )
    band, centres = spec.bands[0], Band(*(module.centre_hz * (1 + way * OFF_CENTRE) for way in (-1, 1)))
    if not centres.low_hz <= band.centre_hz <= centres.high_hz or not module.response.covers(
        band.sweep(2, REPORTED_BEYOND_BAND)
    ):
        raise InputError(
            f"{spec.source}: bands: the chip of module serves bands centred in {centres}, and not {band}; "
            "leave module out to design a chip for this band"
        )
    return module
