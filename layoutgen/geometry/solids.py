"""A housing as OpenCASCADE solids: the space that the solver meshes, and the metal round it.

Faces are named for the solver. One that a height moves has that height's name; the others are `UPRIGHT`, `FIXED`,
`INNER` between two dielectrics, or a port's.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from netgen import occ

from layoutgen.geometry import housing as parts
from layoutgen.geometry.housing import Feed, Housing, Point, Window

Solid = Any
UPRIGHT, FIXED, INNER = "upright", "fixed", "inner"
SHAFT = f"{UPRIGHT}_post"
AIR, PTFE = "air", "ptfe"


def upright(centre: Point, diameter: float, low: float, high: float) -> Solid:
    return _levelled(occ.Cylinder(occ.Pnt(*centre, low), occ.Z, diameter / 2, high - low))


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
    return fused([*rounds, *(block(each, sizes.pitch_mm, sizes.depth_mm) for each in housing.windows)])


def posts(housing: Housing) -> list[Solid]:
    made = [upright(each.centre, housing.sizes.post_mm, 0, each.post_height_mm) for each in housing.cavities]
    for solid, cavity in zip(made, housing.cavities, strict=True):
        solid.faces[UPRIGHT].name = SHAFT
        solid.faces.Max(occ.Z).name = f"post_{cavity.name}"
    return made


def screws(housing: Housing, above: float = 0.0) -> list[Solid]:
    """Plain rods, which end `above` the lid's underside."""
    top = housing.sizes.depth_mm
    made = [upright((s.x_mm, s.y_mm), parts.SCREW_MM, top - s.depth_mm, top + above) for s in housing.screws]
    for solid, screw in zip(made, housing.screws, strict=True):
        solid.faces.Min(occ.Z).name = f"screw_{screw.name}"
    return made


def wires(housing: Housing) -> list[Solid]:
    """From the middle of one post to the middle of the other."""
    joined = (each for each in housing.windows if each.wire_height_mm)
    return [rod(*each.ends, each.wire_height_mm or 0, each.wire_mm, f"wire_{each.name}") for each in joined]


def probes(housing: Housing) -> list[tuple[Solid, Solid]]:
    """Each one's rod, and the plate that holds it."""
    made = []
    for window in housing.windows:
        if length := window.probe_length_mm:
            metal = rod(window.at(-length / 2), window.at(length / 2), housing.sizes.probe_height_mm, parts.PROBE_MM)
            made.append((metal, block(window, parts.PLATE_MM, housing.sizes.depth_mm) - metal))
    return made


def along_feed(housing: Housing, feed: Feed, diameter: float, start: float = 0.0) -> Solid:
    """A rod on the feed's axis, from this far off the post's middle to the outer face."""
    return rod(feed.at(start), feed.at(housing.reach_mm(feed)), feed.height_mm, diameter, f"tap_{feed.name}")


def interior(housing: Housing) -> Solid:
    """The air and the PTFE inside the closed part."""
    hollow, held = pocket(housing), probes(housing)
    starts = [feed.gap_mm and feed.gap_mm + housing.sizes.post_mm / 2 for feed in housing.feeds]
    pins = [along_feed(housing, feed, parts.PIN_MM, start) for feed, start in zip(housing.feeds, starts, strict=True)]
    sleeves = []
    for k, (feed, pin) in enumerate(zip(housing.feeds, pins, strict=True)):
        sleeve = along_feed(housing, feed, parts.SLEEVE_MM, housing.sizes.cavity_mm / 4) - hollow - pin
        sleeve.faces.Nearest(occ.Pnt(*feed.at(housing.reach_mm(feed) + 1, 1.3), feed.height_mm)).name = f"port_{k}"
        sleeves.append(sleeve)
    air = cut(hollow, [*posts(housing), *screws(housing), *wires(housing), *pins, *(a for pair in held for a in pair)])
    air.solids.name = AIR
    plastics = [*sleeves, *(plate for _, plate in held)]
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
