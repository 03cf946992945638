"""The design rule check. It returns findings and raises nothing."""

from collections.abc import Sequence

from layoutgen.artwork.board import BOTTOM, TOP, Artwork, artwork_of, down_to_ground
from layoutgen.drc.connectivity import check_cleared, check_ground, check_nets, check_ports
from layoutgen.drc.edges import edges_of
from layoutgen.drc.etching import check_etching, check_margin
from layoutgen.drc.finding import Finding, found, in_order
from layoutgen.drc.holes import (
    check_drill_offset,
    check_drills,
    check_hole_spacing,
    check_rings,
    check_screws,
    check_within,
    undrilled,
)
from layoutgen.geometry.layout import Layout, Net, Port
from layoutgen.geometry.process import Rules


def check(layout: Layout, rules: Rules) -> tuple[Finding, ...]:
    """Every rule that the layout breaks. A layout with no nets is not checked for opens and shorts."""
    return check_artwork(artwork_of(layout), rules, layout.ports, layout.nets, down_to_ground(layout.stackup))


def check_artwork(
    artwork: Artwork,
    rules: Rules,
    ports: Sequence[Port] = (),
    nets: Sequence[Net] = (),
    under: Sequence[str] = (BOTTOM,),
) -> tuple[Finding, ...]:
    """Every rule that the given layers allow to be checked. With ports, the board is taken to be microstrip.

    `under` then names the copper layers from below the top one down to the ground plane.
    """
    findings = [found("unreadable", message, 0, 0) for message in artwork.unreadable]
    findings += [found("outline", "the outline is open; draw it as a closed loop", *gap) for gap in artwork.gaps]
    layers = {layer: undrilled(copper, artwork.holes or ()) for layer, copper in artwork.copper.items()}
    edges = {layer: edges_of(copper) for layer, copper in layers.items()}
    for layer, copper in layers.items():
        findings += check_etching(layer, copper, edges[layer], rules)
        if artwork.outline is not None:
            findings += check_margin(layer, copper, artwork.outline, rules)
    if artwork.holes:
        findings += check_drills(artwork.holes, rules)
        findings += check_hole_spacing(artwork.holes, rules)
        findings += check_rings(artwork.holes, layers, edges, rules)
        findings += check_within(artwork.holes, artwork)
        findings += check_drill_offset(artwork.holes, artwork.pads)
    top = artwork.copper.get(TOP, ())
    findings += check_ports(top, ports)
    if ports and BOTTOM in artwork.copper:
        *cleared, plane = (artwork.copper.get(layer, ()) for layer in under)
        findings += check_screws(artwork.holes or (), top)
        findings += check_ground(top, plane)
        findings += check_cleared(top, [piece for layer in cleared for piece in layer])
    if nets:
        findings += check_nets(top, artwork.holes or (), ports, nets)
    return in_order(findings)
