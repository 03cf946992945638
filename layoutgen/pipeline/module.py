"""The first half of an LTCC build: its chip, new or kept, and the carriers that are worth tuning for it."""

from dataclasses import replace

from layoutgen.components.ltcc.module import Module
from layoutgen.components.ltcc.pads import board_of
from layoutgen.components.ltcc.soldered import MountedChip
from layoutgen.components.microstrip.suitability import line_models_of
from layoutgen.components.netlist import port_names
from layoutgen.errors import InputError
from layoutgen.geometry.chip import package_text
from layoutgen.inputs.goals import Band
from layoutgen.inputs.spec import ModuleSpec
from layoutgen.pipeline.proposal import Proposal
from layoutgen.pipeline.stored import StoredDesign, label_of
from layoutgen.placement.board.cells import BoardCell
from layoutgen.placement.board.site import site_of
from layoutgen.progress import silent
from layoutgen.synthesis.decoupling import REPORTED_BEYOND_BAND, DecouplingObjective
from layoutgen.topologies.carrier import Carrier, propose_carriers
from layoutgen.topologies.chip import propose_chip

DRAFT_CHIP = "module: that chip is a draft; build it again without --draft, or leave this out"
OFF_CENTRE = 0.15  # how far a band's centre may lie from that of a chip which is used again


def chip_and_carriers(proposal: Proposal, stored: StoredDesign | None) -> Proposal:
    """A new chip is a draft, on draft carriers. So a pair or a board that will not do is refused before any solve."""
    request, spec, chip, notes = proposal.request, proposal.request.spec, None, []
    board = board_of(line_models_of(spec, request.progress))
    if spec.module and request.module:
        module = _usable(spec, request.module, request.mesh is None)
        notes = [f"The chip is that of {spec.module.name}, unchanged."]
        if module.board.height_mm != board.height_mm:
            notes.append(
                f"Its response was solved on a {module.board.height_mm:g} mm carrier, and is taken to hold here."
            )
        if module.process != spec.chip_process:
            notes.append(f"It keeps the process that it was designed for, {module.process.name} as that then stood.")
    else:
        chip, module = propose_chip(spec, board, request.progress)
        module = request.module or module
    if stored:
        given = {"Module": module} | {label_of(part): part for part in spec.parts}
        carriers = [stored.board_of(_carrier(proposal, module), given)]
    else:
        found = propose_carriers(spec, _carrier(proposal, module), quick=bool(chip) or not request.mesh)
        carriers = [replace(each, notes=(*notes, *each.notes)) for each in found]
    return replace(proposal, candidates=carriers, module=module, chip=chip)


def with_chip(proposal: Proposal, module: Module, afresh: bool = False) -> Proposal:
    """With another chip on the same carrier, or if it may, on carriers that are sought `afresh`."""
    if afresh and not proposal.kept:
        proposal.request.progress("Choosing the series parts and dimensioning the carrier on the circuit model")
        return replace(
            proposal,
            module=module,
            candidates=propose_carriers(proposal.request.spec, _carrier(proposal, module), quick=False),
        )
    own = proposal.candidates[0]
    chips = (replace(each, module=module) for each in own.cell.model.netlist.of_kind(MountedChip))
    cell = BoardCell(own.cell.placement.with_components(*chips), _carrier(proposal, module).matrix)
    return replace(proposal, module=module, candidates=[replace(own, cell=cell)])


def _carrier(proposal: Proposal, module: Module) -> Carrier:
    spec, models = proposal.request.spec, line_models_of(proposal.request.spec, silent)
    assert isinstance(proposal.objective, DecouplingObjective)
    return Carrier(
        models,
        site_of(spec, models, port_names(2)),
        proposal.objective,
        "the one that the chip holds",
        module,
        spec.parts,
    )


def _usable(spec: ModuleSpec, module: Module, draft: bool) -> Module:
    if not (draft or module.steps):
        raise InputError(f"{spec.source}: {DRAFT_CHIP}")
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
