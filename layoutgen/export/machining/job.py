"""A housing to be made, and the holes of its body and its lid."""

from dataclasses import dataclass
from functools import cached_property

from layoutgen.export.names import safe_name
from layoutgen.export.order import Titled
from layoutgen.geometry import housing as parts
from layoutgen.geometry.housing import Housing, Point
from layoutgen.geometry.layout import Facing
from layoutgen.geometry.process import Machining

FACES: dict[Facing | None, str] = {"-x": "left", "+x": "right", "-y": "front", "+y": "back", None: "top"}


@dataclass(frozen=True)
class Hole:
    """It enters at `place`, `z_mm` above the part's underside: from the top, or from the face that looks `facing`."""

    tag: str
    place: Point
    z_mm: float
    facing: Facing | None
    drill_mm: float
    depth_mm: float
    callout: str


@dataclass(frozen=True)
class Job(Titled):
    """`cables_mm` lead from the last ports to the antennas."""

    housing: Housing
    process: Machining
    cables_mm: tuple[float, ...] = ()

    @property
    def stem(self) -> str:
        return safe_name(self.title, "part")

    @property
    def body_mm(self) -> float:
        """The body's height."""
        return self.housing.sizes.floor_mm + self.housing.sizes.depth_mm

    @cached_property
    def body_holes(self) -> list[Hole]:
        housing, sizes = self.housing, self.housing.sizes
        bolt = _tapped(
            parts.SCREW_MM, parts.SCREW_PITCH_MM, parts.BOLT_THREAD_MM, parts.SCREW_DRILL_MM, parts.BOLT_DRILL_MM
        )
        holes = [
            Hole(f"B{k}", place, self.body_mm, None, parts.SCREW_DRILL_MM, parts.BOLT_DRILL_MM, bolt)
            for k, place in enumerate(housing.bolts, 1)
        ]
        drill = parts.FLANGE_DRILL_MM, parts.FLANGE_DEPTH_MM
        flange = _tapped(parts.FLANGE_SCREW_MM, parts.FLANGE_THREAD_PITCH_MM, parts.FLANGE_THREAD_MM, *drill)
        for k, feed in enumerate(housing.feeds, 1):
            reach, level = housing.reach_mm(feed), (sizes.floor_mm + feed.height_mm, feed.facing)
            through = reach - sizes.cavity_mm / 2 + 1
            holes.append(
                Hole(f"J{k}", feed.at(reach), *level, parts.SLEEVE_MM, through, f"Ø{parts.SLEEVE_MM:g} into cavity")
            )
            if not feed.gap_mm:
                seat = f"Ø{parts.PIN_HOLE_MM:g} in post, {parts.PIN_SEAT_MM:g} deep, through J{k}"
                depth = reach - sizes.post_mm / 2 + parts.PIN_SEAT_MM
                holes.append(Hole(f"J{k}p", feed.at(reach), *level, parts.PIN_HOLE_MM, depth, seat))
            for letter, side in (("a", -1), ("b", 1)):
                holes.append(
                    Hole(f"J{k}{letter}", feed.at(reach, side * parts.FLANGE_PITCH_MM / 2), *level, *drill, flange)
                )
        return holes

    @cached_property
    def lid_holes(self) -> list[Hole]:
        lid, housing = self.housing.sizes.lid_mm, self.housing
        thread = f"M{parts.SCREW_MM:g}×{parts.SCREW_PITCH_MM:g} through, drill Ø{parts.SCREW_DRILL_MM:g}"
        return [
            *(
                Hole(f"S{each.title}", each.centre, lid, None, parts.SCREW_DRILL_MM, lid, thread)
                for each in housing.screws
            ),
            *(
                Hole(f"B{k}", place, lid, None, parts.LID_HOLE_MM, lid, f"Ø{parts.LID_HOLE_MM:g} through")
                for k, place in enumerate(housing.bolts, 1)
            ),
        ]


def _tapped(size: float, pitch: float, thread: float, drill: float, depth: float) -> str:
    return f"M{size:g}×{pitch:g}, {thread:g} deep; drill Ø{drill:g}, {depth:g} deep"
