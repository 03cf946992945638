"""STEP solids in millimetres, with the origin at the body's lower left bottom corner. Threads are at drill size."""

from collections.abc import Iterator

from netgen import occ

from layoutgen.export.file import File
from layoutgen.export.machining.job import Hole, Job
from layoutgen.export.machining.parts_list import screw_length_mm
from layoutgen.export.step import step_bytes
from layoutgen.geometry import housing as parts
from layoutgen.geometry import solids
from layoutgen.geometry.layout import DIRECTIONS
from layoutgen.geometry.solids import Solid


def files(job: Job) -> dict[str, File]:
    made = {"body": body(job), "lid": lid(job)}
    closed = [made["body"], made["lid"].Move(occ.Vec(0, 0, job.body_mm)), *_fittings(job)]
    return {"step": File(f"{job.stem}.step", step_bytes(occ.Compound(closed), job.stem))} | {
        f"{name}_step": File(f"{job.stem}-{name}.step", step_bytes(solid, f"{job.stem}-{name}"))
        for name, solid in made.items()
    }


def body(job: Job) -> Solid:
    housing = job.housing
    hollow = solids.cut(solids.pocket(housing), solids.posts(housing)).Move(occ.Vec(0, 0, housing.sizes.floor_mm))
    return _drilled(occ.Box((0, 0, 0), (*housing.size_mm, job.body_mm)) - hollow, job.body_holes)


def lid(job: Job) -> Solid:
    return _drilled(occ.Box((0, 0, 0), (*job.housing.size_mm, job.housing.sizes.lid_mm)), job.lid_holes)


def _drilled(solid: Solid, holes: list[Hole]) -> Solid:
    def drill(hole: Hole) -> Solid:
        inward = occ.Dir(*(-each for each in DIRECTIONS[hole.facing]), 0) if hole.facing else occ.Dir(0, 0, -1)
        return occ.Cylinder(occ.Pnt(*hole.place, hole.z_mm), inward, hole.drill_mm / 2, hole.depth_mm)

    (whole,) = (solid - solids.fused([drill(hole) for hole in holes])).solids
    return whole


def _fittings(job: Job) -> Iterator[Solid]:
    """What lies inside the closed part. A screw overlaps the lid by the depth of its thread."""
    housing, sizes = job.housing, job.housing.sizes
    made = [solids.cut(wire, solids.posts(housing)) for wire in solids.wires(housing)]
    made += [part for pair in solids.probes(housing) for part in pair]
    for screw in housing.screws:
        tip = sizes.depth_mm - screw.depth_mm
        made.append(solids.upright(screw.centre, parts.SCREW_MM, tip, tip + screw_length_mm(screw, sizes)))
    for feed in housing.feeds:
        pin = solids.along_feed(housing, feed, parts.PIN_MM, housing.reach_mm(feed) - housing.pin_mm(feed))
        sleeve = solids.along_feed(housing, feed, parts.SLEEVE_MM, sizes.cavity_mm / 4) - solids.pocket(housing) - pin
        made += [pin, sleeve]
    return (solid.Move(occ.Vec(0, 0, sizes.floor_mm)) for each in made for solid in each.solids)
