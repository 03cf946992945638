"""A housing as OpenCASCADE solids: the space that the solver meshes, and the metal round it.

Faces are named for the solver. One that a height moves has that height's name; the others are `UPRIGHT`, `FIXED`,
`INNER` where they are no metal, or a port's.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from netgen import occ

from layoutgen.geometry.hardware import PIN_MM, SLEEVE_MM
from layoutgen.geometry.housing import Cavity, Feed, Housing, Point, Screw, Window

Solid = Any
UPRIGHT, FIXED, INNER = "upright", "fixed", "inner"
SHAFT = f"{UPRIGHT}_post"
AIR, PTFE = "air", "ptfe"


def upright(centre: Point, diameter: float, start: float, end: float) -> Solid:
    return _levelled(occ.Cylinder(occ.Pnt(*centre, min(start, end)), occ.Z, diameter / 2, abs(end - start)))


def rod(start: Point, end: Point, height: float, diameter: float, name: str = FIXED) -> Solid:
    way = occ.Vec(end[0] - start[0], end[1] - start[1], 0)
    solid = occ.Cylinder(occ.Pnt(*start, height), occ.Dir(way.x, way.y, 0), diameter / 2, way.Norm())
    solid.faces.name = name
    return solid


def block(window: Window, length: float, depth: float) -> Solid:
    """As wide as the window, and this long about its middle."""
    solid = occ.Box(occ.Pnt(-length / 2, -window.width_mm / 2, 0), occ.Pnt(length / 2, window.width_mm / 2, depth))
    return _levelled(solid.Rotate(occ.Axis((0, 0, 0), occ.Z), window.degrees).Move(occ.Vec(*window.at(0), 0)))


def pocket(housing: Housing) -> Solid:
    """What is milled out of the body, with the posts still in it."""
    sizes = housing.sizes
    rounds = [upright(each.centre, sizes.cavity_mm, 0, sizes.depth_mm) for each in housing.cavities]
    return fused([*rounds, *(block(each, each.spacing_mm, sizes.depth_mm) for each in housing.windows)])


def post(housing: Housing, cavity: Cavity) -> Solid:
    sizes, name, height = housing.sizes, f"post_{cavity.name}", cavity.post_height_mm
    root, neck, top = (housing.level(cavity, mm) for mm in (0, height - sizes.disc_thickness_mm, height))
    shaft = upright(cavity.centre, sizes.post_mm, root, neck)
    shaft.faces[UPRIGHT].name = SHAFT
    if not sizes.disc_mm:
        _end(shaft, cavity.centre, top).name = name
        return shaft
    disc = upright(cavity.centre, sizes.disc_mm, neck, top)
    disc.faces[FIXED].name = name
    return shaft + disc


def posts(housing: Housing) -> list[Solid]:
    return [post(housing, each) for each in housing.cavities]


def screw(housing: Housing, own: Screw, length_mm: float) -> Solid:
    """A plain rod."""
    tip, end = (housing.level(own, housing.sizes.depth_mm - own.depth_mm + mm) for mm in (0, length_mm))
    solid = upright(own.centre, housing.sizes.screw_mm, tip, end)
    _end(solid, own.centre, tip).name = f"screw_{own.name}"
    return solid


def wire(window: Window, length_mm: float) -> Solid:
    ends = window.at(-length_mm / 2), window.at(length_mm / 2)
    return rod(*ends, window.wire_height_mm or 0, window.wire_mm, f"wire_{window.name}")


def probe(housing: Housing, window: Window) -> tuple[Solid, Solid]:
    """Its rod, and the plate that holds it."""
    sizes, half = housing.sizes, (window.probe_length_mm or 0) / 2
    metal = rod(window.at(-half), window.at(half), sizes.probe_height_mm, sizes.probe_mm)
    for side in (-half, half):
        metal.faces.Nearest(occ.Pnt(*window.at(side), sizes.probe_height_mm)).name = f"probe_{window.name}"
    return metal, block(window, sizes.plate_mm, sizes.depth_mm) - metal


def feed_line(housing: Housing, feed: Feed) -> tuple[Solid, Solid]:
    """A jack's pin and its sleeve, from the outer face inward."""
    reach = housing.reach_mm(feed)
    pin, sleeve = (
        rod(feed.at(reach - length), feed.at(reach), feed.height_mm, diameter, f"tap_{feed.name}")
        for diameter, length in ((PIN_MM, housing.pin_mm(feed)), (SLEEVE_MM, housing.sleeve_mm(feed)))
    )
    return pin, sleeve - pin


def interior(housing: Housing, half: bool = False) -> Solid:
    """The air and the PTFE inside the closed part, or the `half` of them on one side of its row of cavities."""
    lines = [feed_line(housing, feed) for feed in housing.feeds]
    for k, (feed, (_, sleeve)) in enumerate(zip(housing.feeds, lines, strict=True)):
        sleeve.faces.Nearest(occ.Pnt(*feed.at(housing.reach_mm(feed) + 1, 1.3), feed.height_mm)).name = f"port_{k}"
    held = [*lines, *(probe(housing, each) for each in housing.windows if each.probe_length_mm)]
    metal = [*posts(housing), *(screw(housing, each, each.depth_mm) for each in housing.screws)]
    metal += [wire(each, each.spacing_mm) for each in housing.windows if each.wire_height_mm]
    air = cut(pocket(housing), [*metal, *(part for pair in held for part in pair)])
    plastics = [plastic for _, plastic in held]
    if half:
        reach = 2 * max(*housing.size_mm, housing.sizes.depth_mm)
        side = occ.Box(occ.Pnt(-reach, housing.cavities[0].y_mm, -reach), occ.Pnt(reach, reach, reach))
        side.faces.name = INNER
        air, *plastics = (each * side for each in (air, *plastics))
    air.solids.name = AIR
    for plastic in plastics:
        plastic.solids.name = PTFE
    whole = occ.Glue([air, *plastics]) if plastics else air
    of_air = {face for solid in whole.solids if solid.name == AIR for face in solid.faces}
    for face in (face for solid in whole.solids if solid.name == PTFE for face in solid.faces if face in of_air):
        face.name = INNER
    return whole


def fused(solids: Sequence[Solid]) -> Solid:
    return sum(solids[1:], solids[0])


def cut(solid: Solid, tools: Iterable[Solid]) -> Solid:
    for tool in tools:
        solid = solid - tool
    return solid


def _levelled(solid: Solid) -> Solid:
    solid.faces.name = UPRIGHT
    solid.faces.Min(occ.Z).name = solid.faces.Max(occ.Z).name = FIXED
    return solid


def _end(solid: Solid, centre: Point, height: float) -> Any:
    return solid.faces.Nearest(occ.Pnt(*centre, height))
