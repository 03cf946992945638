"""Chooses how a netlist lies on its board: its turn, each block's pose, and each line's shape."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from layoutgen.components.component import Block, Component
from layoutgen.components.microstrip.filters.group import PORTS
from layoutgen.components.microstrip.line_models import LineModels
from layoutgen.components.microstrip.lines import Lead, Line
from layoutgen.components.netlist import WAYS, CircuitModel, Instance, Netlist
from layoutgen.errors import InputError
from layoutgen.inputs.spec import Spec
from layoutgen.placement.board.arrangement import Arrangement
from layoutgen.placement.board.placement import Placement
from layoutgen.placement.board.programme import Fitted, fit
from layoutgen.placement.board.routes import backwards, mirrored, shapes_for
from layoutgen.placement.board.site import Site, Turn, no_room, site_of

Wanted = Mapping[str, float]
MOST_TURNS, MOST_POSES = 2, 4


def place(
    circuit: CircuitModel, site: Site, wanted: Wanted, symmetric: bool = False, play_mm: float = 0
) -> Placement | None:
    """The smallest board found with about the `wanted` values. It is `symmetric` as far as its site and blocks are."""
    found = []
    for turn in _turns(circuit, site, wanted):
        own, starts = site.turned(turn.inverse), []
        options = {line.name: _shapes(circuit, own, line, wanted, play_mm) for line in circuit.netlist.of_kind(Line)}
        for posed in _poses(circuit, wanted):
            tied = _mirrored(posed.netlist, own) if symmetric else ()
            starts.append(fit(_plainest(posed, site, turn, options, wanted, tied), wanted, play_mm))
        # Two poses that cost the same at first are each other's mirror images.
        distinct = {round(start.cost, 4): start for start in starts[::-1] if start}
        found += [_descended(distinct[cost], options, wanted, play_mm) for cost in sorted(distinct)[:MOST_POSES]]
    best = min((each for each in found if each.sound), key=lambda each: round(each.cost, 4), default=None)
    if not best and site.screws:
        # The circuit may still fit between them, which is checked once it is drawn.
        return place(circuit, replace(site, screws=()), wanted, symmetric, play_mm)
    return Placement(best.arrangement, best.variables) if best else None


def placed(spec: Spec, circuit: CircuitModel, wanted: Wanted, play_mm: float) -> Placement:
    """On the spec's site. Raises `InputError` with the size that would do."""
    site = site_of(spec, circuit.models, circuit.netlist.ports)
    if placement := place(circuit, site, wanted, play_mm=play_mm):
        return placement
    free = place(circuit, site.freed(), wanted, play_mm=play_mm)
    assert free
    raise InputError(f"{spec.source}: {no_room(site, free.layout(free.start))}")


def between_leads(
    spec: Spec, models: LineModels, block: Block, summary: str, wanted: Wanted | None = None, play_mm: float = 0
) -> Placement:
    """A filter's board."""
    netlist = Netlist(PORTS, summary)
    netlist.add(Lead("input_line"), "input", "first", toward="right")
    netlist.add(block, "first", "last", toward="right")
    netlist.add(Lead("output_line"), "last", "output", toward="right")
    circuit = CircuitModel(netlist, models)
    return placed(spec, circuit, circuit.fixed | dict(wanted or {}), play_mm)


def _descended(
    best: Fitted, options: Mapping[str, list[str]], wanted: Wanted, play_mm: float, persist: bool = False
) -> Fitted:
    """Each line in turn tries its other shapes, alone and with its mirror image, until none gains.

    The line that gains most goes first, since a lesser one could take the room that it needs.
    """
    tried: dict[tuple[str, ...], Fitted | None] = {}

    def improved(start: Fitted, name: str) -> Fitted:
        found = start
        for change in _changes(start.arrangement, options, name):
            shapes = dict(start.arrangement.shapes) | change
            if (key := tuple(shapes.values())) not in tried:
                tried[key] = fit(
                    replace(start.arrangement, shapes=shapes),
                    wanted,
                    play_mm,
                    found.cost - 1e-4,
                    persist and not found.sound,
                )
            if (other := tried[key]) and other.cost < found.cost - 1e-4:
                found = other
        return found

    order, before = list(options)[::-1], None
    order.sort(key=lambda name: improved(best, name).cost)
    while best is not before:
        before = best
        for name in order:
            best = improved(best, name)
    return best if best.sound or persist else _descended(best, options, wanted, play_mm, persist=True)


def _changes(arrangement: Arrangement, options: Mapping[str, list[str]], name: str) -> Iterator[dict[str, str]]:
    netlist, tied = arrangement.circuit.netlist, arrangement.mirrored
    twin = next((each.component.name for each in netlist.instances if each.like == name), None)
    for shape in options[name]:
        if twin:
            images = [mirrored(shape)] + [shape.translate(str.maketrans("RLUD", "LRDU"))] * (twin not in tied)
            yield from ({name: shape, twin: image} for image in images if image in options[twin])
        is_own_image = not netlist[name].like and shape == mirrored(backwards(shape))
        if twin not in tied and (name not in tied or is_own_image):
            yield {name: shape}


def _shapes(circuit: CircuitModel, site: Site, line: Line, wanted: Wanted, play_mm: float) -> list[str]:
    netlist, instance = circuit.netlist, circuit.netlist[line.name]
    way, fixed = WAYS[instance.toward], [site.ports.get(node) for node in instance.nodes]
    start = -fixed[0].facing if fixed[0] else way
    end = None if len(fixed) == 1 else fixed[1].facing if fixed[1] else way
    sizes = _width_mm(circuit, line, wanted), 0 if isinstance(line, Lead) else wanted.get(line.name, 0)
    found = shapes_for(circuit.models, start, end, *sizes)
    if not line.bends or (isinstance(line, Lead) and not (any(fixed) or site.connectors or site.area)):
        return found[:1]
    if play_mm and len(site.ports) == len(netlist.ports):
        # Tuning moves a block's terminals, which no straight line to a fixed port could follow.
        return [shape for shape in found if len(shape) > 1]
    if end is None and not any(each.like == line.name or each is instance for each in _mirror_pairs(netlist)):
        taken = [WAYS[netlist.instances[k].toward] * (-1) ** own for k, own in netlist.meetings()[instance.nodes[0]]]
        found += shapes_for(circuit.models, -start, None, *sizes) * (-start not in taken)
    return found


def _width_mm(circuit: CircuitModel, line: Line, wanted: Wanted) -> float:
    return round(float(line.width_mm(circuit.models, circuit.own(line, circuit.fixed | dict(wanted)))), 3)


def _poses(circuit: CircuitModel, wanted: Wanted) -> Iterator[CircuitModel]:
    poses = (block.poses(circuit.models, circuit.own(block, wanted)) for block in circuit.netlist.of_kind(Block))
    return (CircuitModel(circuit.netlist.with_components(*each), circuit.models) for each in product(*poses))


def _plainest(
    circuit: CircuitModel,
    site: Site,
    turn: Turn,
    options: Mapping[str, list[str]],
    wanted: Wanted,
    tied: tuple[str, ...],
) -> Arrangement:
    shapes = {name: own[0] for name, own in options.items()}
    shapes |= {name: mirrored(shapes[like]) for name in tied if (like := circuit.netlist[name].like) in shapes}
    widths = {line.name: _width_mm(circuit, line, wanted) for line in circuit.netlist.of_kind(Line)}
    return Arrangement(circuit, site, turn, shapes, widths, tied)


def _mirror_pairs(netlist: Netlist) -> list[Instance]:
    """The components that are like others, if all of them run as their mirror images do."""
    twins = [each for each in netlist.instances if each.like]
    images = (-np.conj(WAYS[netlist[each.like].toward]) == WAYS[each.toward] for each in twins if each.like)
    return twins if all(images) else []


def _mirrored(netlist: Netlist, site: Site) -> tuple[str, ...]:
    """The components that can mirror each other or themselves. The lines to a block that is not symmetric cannot."""
    twins, ports, axes = _mirror_pairs(netlist), site.ports, set()
    for each in twins:
        for node, image in zip(each.nodes, netlist[str(each.like)].nodes, strict=True):
            if node in ports and image in ports and ports[node].facing == -np.conj(ports[image].facing):
                axes.add(np.round(ports[node].at + np.conj(ports[image].at), 2))
            elif node in ports or image in ports:
                return ()
    if not twins or len(axes) > 1 or any(axis.imag for axis in axes):
        return ()
    originals, uneven = {each.like for each in twins}, [each for each in netlist.of_kind(Block) if not each.symmetric]
    beside = {node for block in uneven for node in netlist[block.name].nodes}
    own = (each for each in netlist.instances if each.component.name not in originals and beside.isdisjoint(each.nodes))
    return tuple(each.component.name for each in own if each.like or each.toward in ("left", "right"))


def _turns(circuit: CircuitModel, site: Site, wanted: Wanted) -> list[Turn]:
    """Those that bring the ports of the plainest board nearest to the fixed ones. Soldered parts lie along x."""
    quarters = (0, 1, 2, 3) if all(each.turns for each in circuit.netlist.of_kind(Component)) else (0, 2)
    if not site.ports:
        return [Turn(each) for each in quarters if each == 0 or (each == 1 and site.area)]
    options = {line.name: _shapes(circuit, Site(), line, wanted, 0) for line in circuit.netlist.of_kind(Line)}
    if not (free := fit(_plainest(circuit, Site(), Turn(), options, wanted, ()), wanted, 0)):
        return [Turn()]
    nodes = free.arrangement.positions(free.variables).nodes
    own, fixed = np.array([nodes[name] for name in site.ports]), np.array([each.at for each in site.ports.values()])

    def agreement(turn: Turn) -> float:
        facings = np.mean([turn(free.arrangement.facing(name)) / each.facing for name, each in site.ports.items()])
        places, wanted = turn(own - own.mean()), fixed - fixed.mean()
        order = np.vdot(places, wanted) / (np.linalg.norm(places) * np.linalg.norm(wanted) + 1e-9)
        return round(float(np.real(facings + 2 * order)), 3)

    turns = sorted((Turn(each, flip) for flip in (False, True) for each in quarters), key=lambda each: -agreement(each))
    return [each for each in turns[:MOST_TURNS] if agreement(each) > agreement(turns[0]) - 0.7]
