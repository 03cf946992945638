"""Boards for tests, placed from given or random values with no search."""

from pathlib import Path

from layoutgen.components.microstrip.line_models import line_models
from layoutgen.components.microstrip.tables import Lookup
from layoutgen.components.microstrip.tabulation import tables_for
from layoutgen.components.netlist import CircuitModel
from layoutgen.inputs.process import load_process
from layoutgen.model.parameter import snapped
from layoutgen.placement.board.cells import BoardCell
from layoutgen.placement.board.search import place
from layoutgen.placement.board.site import FixedPort, Site
from layoutgen.topologies.search import Space


def models_at(name, hertz):
    process = load_process(name, Path())
    return line_models(process, Lookup(tables_for(process, print), hertz))


def pitched(mm, connectors=False):
    """A site with the antennas' ports this far apart, or free."""
    ports = {f"antenna{k}": FixedPort(complex(hand * mm / 2), 1j) for k, hand in ((1, -1), (2, 1))} if mm else {}
    return Site(connectors, ports)


def scattered(topology, netlist, random, alike=False):
    space = Space(CircuitModel(netlist, topology.models), alike)
    return space.sizes(random.random(len(space.axes)))


def placed(topology, netlist, sizes, symmetric=False):
    """A cell and its dimensions."""
    circuit = CircuitModel(netlist, topology.models)
    placement = place(topology.settled(circuit, circuit.fixed | sizes), topology.site, sizes, symmetric)
    return BoardCell(placement, topology.matrix), snapped(placement.start)
