"""A chip and a carrier for tests, made without a solve."""

from functools import cache
from pathlib import Path

from layoutgen.inputs.module import PACKAGE
from layoutgen.inputs.process import load_any_process
from layoutgen.inputs.spec import spec_from_mapping
from layoutgen.progress import silent
from layoutgen.technology.ltcc.cells import draw
from layoutgen.technology.ltcc.dimensioning import propose_chip
from layoutgen.technology.ltcc.floorplan import floorplan
from layoutgen.technology.ltcc.lands import Lands
from layoutgen.technology.microstrip.carrier.cell import CarrierCell
from layoutgen.technology.microstrip.carrier.circuit import Bridge
from layoutgen.technology.microstrip.carrier.proposal import board_of
from layoutgen.technology.microstrip.shunt.floorplan import Plan, SidePlan
from layoutgen.technology.microstrip.shunt.routing import fit
from layoutgen.technology.microstrip.shunt.walk import Site
from layoutgen.technology.microstrip.suitability import kit_of

COFIRING = load_any_process("ltcc-9.2", Path())
CHIP = draw(floorplan(COFIRING, PACKAGE), 6, {"helix": 0.74, "plates": 1.24, "shunt": 0.8})
SPEC = {
    "kind": "s-crdn",
    "technology": "ltcc",
    "process": "ltcc-9.2",
    "carrier": "fr4-0.8mm",
    "antennas": str(Path(__file__).parent / "cases" / "monopole-pair.s2p"),
    "bands": ["2.4-2.4835 GHz"],
    "goals": {"isolation": "19 dB", "return_loss": "10 dB"},
}
LENGTHS = {"antenna_line_{}": 8.0, "feed_{}": 9.0, "match_line_{}a": 6.0, "stub_{}a": 4.0}


@cache
def drafted(carrier="fr4-0.8mm"):
    """The spec, the draft chip, and all that lies between the tees."""
    spec = spec_from_mapping(SPEC | {"carrier": carrier})
    kit = kit_of(spec, silent)
    module = propose_chip(spec, board_of(kit), silent)[1]
    return spec, module, Bridge(kit, Lands(module.chip, module.board), module.response)


def carrier(text="1.2 pF", connectors=False, board="fr4-0.8mm"):
    """A cell and its dimensions."""
    spec, module, bridge = drafted(board)
    side, part = SidePlan(("down",), 0, (0,), False), next(part for part in spec.parts if part.text == text)
    cell = CarrierCell(bridge, module, Plan(Site(None, connectors), (side, side), 0), (part, part))
    dimensions = fit(cell, {name.format(k): mm for name, mm in LENGTHS.items() for k in (1, 2)})[1]
    return cell, (dimensions * 500).round() / 500
