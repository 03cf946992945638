"""A milled housing of round coaxial cavities. The solver, the rule check and every exporter read this one description.

x and y run from the body's lower left corner, seen through the lid. Heights are above the cavities' floor.
"""

import math
from dataclasses import dataclass

import shapely

from layoutgen.geometry.hardware import JACKS, THREADS, Jack, JackName, Metric, thread_within
from layoutgen.geometry.layout import DIRECTIONS, Facing

Point = tuple[float, float]
SEAT_MM, SEATED_MM = 1.5, 1.0  # the depth of the hole in a post that takes a pin or a wire, and how far that goes in
SLEEVE_INSIDE_MM = 1.0  # how far a sleeve stands out of its cavity's wall, so that it can be cut square


@dataclass(frozen=True)
class Sizes:
    """`cavity_mm`, `post_mm`, `screw_mm`, `probe_mm` and `disc_mm` are diameters. A loaded post has a disc on top.

    `wall_mm` lies between cavities, and `rim_mm` outside them. `plate_mm` is the PTFE that holds a probe.
    """

    cavity_mm: float
    post_mm: float
    depth_mm: float
    probe_height_mm: float
    wall_mm: float = 2.0
    rim_mm: float = 7.0
    floor_mm: float = 4.0
    lid_mm: float = 4.0
    screw_mm: float = 3.0
    probe_mm: float = 3.0
    plate_mm: float = 2.0
    disc_mm: float = 0.0
    disc_thickness_mm: float = 0.0

    @property
    def pitch_mm(self) -> float:
        """Between cavities that have a whole wall between them."""
        return self.cavity_mm + self.wall_mm

    @property
    def top_mm(self) -> float:
        """The diameter of a post's open end."""
        return self.disc_mm or self.post_mm

    @property
    def edge_radius_mm(self) -> float:
        """Of a post's open end. It bounds the peak field, and the housing's solver leaves it out."""
        return round(0.008 * self.cavity_mm, 1)

    @property
    def screw(self) -> Metric:
        return THREADS[self.screw_mm]

    @property
    def post_bolt(self) -> Metric:
        """It holds a turned post, and leaves room in that for a seat."""
        return thread_within(min(self.post_mm - 2 * SEAT_MM - 0.2, self.screw_mm))


@dataclass(frozen=True)
class Cavity:
    """An `inverted` post hangs from the lid, and its screw comes up through the floor."""

    name: str
    x_mm: float
    y_mm: float
    post_height_mm: float
    inverted: bool = False

    @property
    def centre(self) -> Point:
        return self.x_mm, self.y_mm


@dataclass(frozen=True)
class Window:
    """A slot of full depth between two cavities. A wire at this height may join their posts, or a probe lie in it.

    Where the cavities overlap, it trims the edges that they would leave.
    """

    name: str
    ends: tuple[Point, Point]
    width_mm: float
    wire_height_mm: float | None = None
    wire_mm: float = 0.0
    probe_length_mm: float | None = None

    def at(self, along_mm: float, across_mm: float = 0.0) -> Point:
        """From the window's middle, toward its second cavity and to the left of that."""
        (x0, y0), (x1, y1) = self.ends
        dx, dy = (x1 - x0) / self.spacing_mm, (y1 - y0) / self.spacing_mm
        return (x0 + x1) / 2 + along_mm * dx - across_mm * dy, (y0 + y1) / 2 + along_mm * dy + across_mm * dx

    @property
    def spacing_mm(self) -> float:
        return math.dist(*self.ends)

    @property
    def title(self) -> str:
        return self.name.replace("_", "-")

    @property
    def degrees(self) -> float:
        (x0, y0), (x1, y1) = self.ends
        return math.degrees(math.atan2(y1 - y0, x1 - x0))

    @property
    def slot(self) -> shapely.Polygon:
        return shapely.LineString(self.ends).buffer(self.width_mm / 2, cap_style="flat")


@dataclass(frozen=True)
class Screw:
    """As a plain rod, it reaches `depth_mm` below the lid, and may be set from flush to `travel_mm`.

    `reserve_mm` is how far either way it may have to go to make up for the errors of making and of solving.
    An `inverted` one reaches up from the floor.
    """

    name: str
    x_mm: float
    y_mm: float
    depth_mm: float
    travel_mm: float
    reserve_mm: float = 0.0
    inverted: bool = False

    @property
    def centre(self) -> Point:
        return self.x_mm, self.y_mm

    @property
    def title(self) -> str:
        return self.name.replace("_", "-")


@dataclass(frozen=True)
class Feed:
    """A jack whose pin ends in the post at `centre`, or `gap_mm` short of it.

    The solver's reference plane is the body's outer face.
    """

    name: str
    role: str
    centre: Point
    facing: Facing
    height_mm: float
    gap_mm: float = 0.0

    def at(self, outward_mm: float, across_mm: float = 0.0) -> Point:
        dx, dy = DIRECTIONS[self.facing]
        return self.centre[0] + outward_mm * dx - across_mm * dy, self.centre[1] + outward_mm * dy + across_mm * dx


@dataclass(frozen=True)
class Housing:
    """`bolts` are the screws that hold the lid down, and `mounts` the holes in the underside.

    Posts of a `post_metal` are turned and screwed in. With none, they are milled from the body.
    `plating_um` is the least silver that carries the current at this part's frequency.
    """

    sizes: Sizes
    size_mm: tuple[float, float]
    cavities: tuple[Cavity, ...]
    windows: tuple[Window, ...] = ()
    screws: tuple[Screw, ...] = ()
    feeds: tuple[Feed, ...] = ()
    bolts: tuple[Point, ...] = ()
    conductivity_s_per_m: float = 5.8e7
    mounts: tuple[Point, ...] = ()
    connectors: JackName = "sma"
    post_metal: str | None = None
    plating_um: int = 0

    @property
    def jack(self) -> Jack:
        return JACKS[self.connectors]

    @property
    def body_mm(self) -> float:
        """The body's height."""
        return self.sizes.floor_mm + self.sizes.depth_mm

    @property
    def outside_mm(self) -> tuple[float, float, float]:
        """With the lid, and without screws and connectors."""
        return *self.size_mm, round(self.body_mm + self.sizes.lid_mm, 3)

    @property
    def outline(self) -> shapely.Polygon:
        return shapely.box(0, 0, *self.size_mm)

    @property
    def pocket(self) -> shapely.Geometry:
        """All that is milled out to the floor, with the posts still in it."""
        rounds = [self.round_of(each.centre) for each in self.cavities]
        return shapely.union_all([*rounds, *(window.slot for window in self.windows)])

    def round_of(self, centre: Point) -> shapely.Polygon:
        return shapely.Point(centre).buffer(self.sizes.cavity_mm / 2, 64)

    def cavity_at(self, centre: Point) -> Cavity:
        return next(each for each in self.cavities if each.centre == centre)

    def level(self, part: Cavity | Screw, mm: float) -> float:
        """The height that lies this far from the root of a post, or of the post that a screw faces."""
        return self.sizes.depth_mm - mm if part.inverted else mm

    def reach_mm(self, feed: Feed) -> float:
        """From the feed's post to the outer face."""
        axis, forward = "xy".index(feed.facing[1]), feed.facing[0] == "+"
        return self.size_mm[axis] - feed.centre[axis] if forward else feed.centre[axis]

    def pin_mm(self, feed: Feed) -> float:
        """The pin's length from the flange."""
        return self.reach_mm(feed) - self.sizes.post_mm / 2 + (-feed.gap_mm or SEATED_MM)

    def sleeve_mm(self, feed: Feed) -> float:
        """The sleeve's length from the flange."""
        return self.reach_mm(feed) - self.sizes.cavity_mm / 2 + SLEEVE_INSIDE_MM

    def setting_mm(self, screw: Screw) -> float:
        """The depth at which the screw that is bought does what its rod does."""
        return screw.depth_mm + self.sizes.screw.extra_depth_mm

    def spare_mm(self, screw: Screw) -> float:
        """The travel that it has from that setting, in the direction that has less."""
        return min(screw.depth_mm, screw.travel_mm - self.setting_mm(screw))

    @property
    def is_one_row(self) -> bool:
        """Whether every post, screw and pin lies on one line along x, so that each side is the other's mirror image."""
        places = [each.centre for each in self.cavities] + [each.centre for each in self.screws]
        places += [each.at(1) for each in self.feeds]
        return all(abs(y - places[0][1]) < 1e-6 for _, y in places)

    @property
    def heights(self) -> dict[str, float]:
        """Every height that can change while the plan stays as it is, by the name of its dimension."""
        return (
            {f"post_{each.name}": self.level(each, each.post_height_mm) for each in self.cavities}
            | {f"wire_{each.name}": each.wire_height_mm for each in self.windows if each.wire_height_mm}
            | {f"tap_{each.name}": each.height_mm for each in self.feeds}
            | {f"screw_{each.name}": self.level(each, self.sizes.depth_mm - each.depth_mm) for each in self.screws}
        )
