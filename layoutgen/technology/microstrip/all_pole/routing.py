"""The floorplans to try for two coupled strips."""

from collections.abc import Iterator, Mapping
from itertools import product

from layoutgen.arrays import Floats
from layoutgen.technology.microstrip.all_pole.cell import AllPoleCell
from layoutgen.technology.microstrip.all_pole.circuit import Topology
from layoutgen.technology.microstrip.all_pole.floorplan import StripPlan
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import SIDES
from layoutgen.technology.microstrip.shunt.floorplan import Site
from layoutgen.technology.microstrip.shunt.routing import side_plans, smallest

LONG_RESONATOR_WIDTHS = 35  # shorter strips leave a fold no room


def route(kit: Kit, topology: Topology, site: Site, lengths: Mapping[str, float]) -> tuple[AllPoleCell, Floats] | None:
    return smallest((AllPoleCell(kit, plan) for plan in _plans(kit, topology, site, lengths)), lengths)


def _plans(kit: Kit, topology: Topology, site: Site, lengths: Mapping[str, float]) -> Iterator[StripPlan]:
    if topology.opposed:
        mirrored = all(abs(lengths[a] - lengths[b]) < 1e-6 for a, b in zip(*map(topology.names, SIDES), strict=True))
        vias = [(False, True)] if mirrored else [(False, True), (True, False)]
    else:
        vias = [(True, True), (False, False)]
    folds = (False, True) if lengths["resonator"] > LONG_RESONATOR_WIDTHS * kit.strip_mm else (False,)
    for on_top, jog, folded in product(vias, (0, 1, -1) if site.antenna_pitch_mm else (0,), folds):
        options = (side_plans(kit, topology, lengths, side, jog, kit.strip_mm + kit.clearance_mm) for side in SIDES)
        for first, second in product(*options):
            yield StripPlan(site, (first, second), jog, topology, on_top, folded)
