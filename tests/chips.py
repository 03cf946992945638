"""A chip and a carrier for tests, made without a solve."""

from functools import cache
from pathlib import Path

from layouts import placed

from layoutgen.components.ltcc.cells import draw
from layoutgen.components.ltcc.floorplan import floorplan
from layoutgen.components.ltcc.pads import board_of
from layoutgen.components.microstrip.suitability import line_models_of
from layoutgen.geometry.chip import PACKAGE
from layoutgen.inputs.process import load_any_process
from layoutgen.inputs.spec import spec_from_mapping
from layoutgen.placement.board.site import Site
from layoutgen.progress import silent
from layoutgen.topologies.carrier import Carrier
from layoutgen.topologies.chip import propose_chip

LTCC = load_any_process("ltcc-9.2", Path())
CHIP = draw(floorplan(LTCC, PACKAGE), 6, {"helix": 0.74, "plates": 1.24, "shunt": 0.8})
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
    """The spec, the draft chip, and its carrier's line models."""
    spec = spec_from_mapping(SPEC | {"carrier": carrier})
    models = line_models_of(spec, silent)
    return spec, propose_chip(spec, board_of(models), silent)[1], models


def carrier(text="1.2 pF", connectors=False, board="fr4-0.8mm"):
    """A cell and its dimensions."""
    spec, module, models = drafted(board)
    topology = Carrier(
        models, Site(connectors), None, "", module, tuple(each for each in spec.parts if each.text == text)
    )
    return placed(
        topology,
        topology.netlists(1)[0],
        {name.format(k): mm for name, mm in LENGTHS.items() for k in (1, 2)},
        symmetric=True,
    )
