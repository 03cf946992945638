"""Maxwell's equations on a layout, as the matrices of A(k) = stiffness − k²·mass + jk·absorber + loss.

The substrate and ground are endless, and first-order absorbing walls stand a quarter of a wavelength away at the
sides and above, so the box has no modes of its own and radiation counts as loss. A lid takes the place of
the upper wall, and its own walls are perfect metal from there down to the ground.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from layoutgen.arrays import Complexes, Flags, Floats
from layoutgen.circuit.constants import LIGHT_MM_PER_S
from layoutgen.em.metal import loss_factor, plated_ohm, rough_ohm
from layoutgen.em.operator import Operator
from layoutgen.em.plane import CURL_SQUARED, E_SQUARED, PHI_SQUARED, W_SQUARED, Plane
from layoutgen.em.recession import bonded_faces, outer_faces
from layoutgen.em.settings import Resolution, check_triangles, wavenumber
from layoutgen.em.triangulation import Sizes, rings_of, triangulate
from layoutgen.em.vertical import VerticalBasis, vertical_basis
from layoutgen.errors import LayoutgenError
from layoutgen.geometry.layout import DIRECTIONS, Layout, Port, Via
from layoutgen.geometry.mirror import Mirror
from layoutgen.geometry.stackup import Copper, Stackup

HEXAGON_RADIUS = 0.9204  # a regular hexagon acts as a round post of this share of its corner radius
LONGEST_PER_HEIGHT = 40  # beside a longer edge, the triangles are too large to follow the fringing field
THINNEST_MM = 0.012  # Wheeler's rule needs copper several skin depths thick, so a thinner film is solved as this
STEEPEST_PER_ORDER = 0.75  # the fastest decay with height that the band's elements can follow, per band


Term = tuple[Operator, Callable[[Floats], Complexes | Floats]]  # a matrix, and its weight at each frequency


@dataclass(frozen=True, eq=False)
class Model:
    """A(k) is the sum of the `terms`, and of the `absorber` times jk.

    `free` marks the unknowns that no conductor holds at zero; `ports` has a column for each port's voltage.
    `band_mm` is the width of the elements along the copper's edges. With a `mirror` it is the left half of the board,
    and the columns of the ports on the right are zero.
    """

    layout: Layout
    plane: Plane
    vertical: VerticalBasis
    terms: tuple[Term, ...]
    absorber: Operator
    ports: Floats
    free: Flags
    band_mm: float
    mirror: Mirror | None

    @property
    def operators(self) -> list[Operator]:
        return [*(operator for operator, _ in self.terms), self.absorber]

    def weights(self, hertz: Floats) -> Complexes:
        """Shaped (frequency, operator)."""
        return np.stack([*(weight(hertz) for _, weight in self.terms), 1j * wavenumber(hertz)], axis=1)


def discretise(layout: Layout, centre_hz: float, resolution: Resolution, mirror: Mirror | None = None) -> Model:
    """The model of a layout, meshed for frequencies near `centre_hz`."""
    stackup, wavelength = layout.stackup, LIGHT_MM_PER_S / centre_hz
    drawn, copper_mm = outline_of(layout), _thickness_mm(stackup)
    band = min(resolution.band_per_height * stackup.height_mm, _narrowest(drawn) / 2 - abs(stackup.etch_mm))
    # Finite elements overstate the field at a sharp edge just as if the copper were wider, by a share of the band.
    # A square edge is less singular than a knife's, and takes less.
    inset = resolution.inset_per_band * band * (0.4 if copper_mm else 1)
    copper = drawn.buffer(stackup.etch_mm - inset, join_style="mitre")
    posts = [_hexagon(via) for via in layout.vias]
    along = resolution.along_per_wavelength * wavelength / np.sqrt(stackup.permittivity)
    along = min(along, LONGEST_PER_HEIGHT * stackup.height_mm)
    sizes = Sizes(band, min(resolution.corner_per_height * stackup.height_mm, along), along, wavelength / 7)
    walls = shapely.MultiPolygon(layout.lid.lands if layout.lid else [])
    outlines = [ring for piece in walls.geoms for ring in rings_of(piece.segmentize(along / 2))]
    box = np.add((drawn | walls).bounds, np.array([-1, -1, 1, 1]) * wavelength / 4)
    check_triangles(2 * shapely.box(*box).area / sizes.largest_mm**2)
    grid = triangulate(copper, posts + outlines, tuple(box), sizes, bool(mirror))
    check_triangles(len(grid.triangles))

    plane = Plane(grid, resolution.order)
    steepest = STEEPEST_PER_ORDER * resolution.order / band
    coat_mm = stackup.mask.thickness_mm if layout.mask and copper_mm else 0
    depths = stackup.height_mm, copper_mm, coat_mm, layout.lid.height_mm - copper_mm if layout.lid else wavelength / 4
    vertical = vertical_basis(depths, steepest, resolution.decay_ratio, bool(layout.lid))

    centres = grid.points[grid.triangles].mean(axis=1).T
    on_copper = shapely.contains_xy(copper, *centres)
    in_via = shapely.contains_xy(shapely.union_all([shapely.Polygon(post) for post in posts]), *centres)
    free = np.ones((len(plane.is_scalar), vertical.size), dtype=bool)
    free[plane.unknowns_on(on_copper) & ~plane.is_scalar, 0] = False
    free[np.ix_(plane.unknowns_on(on_copper), np.array(vertical.in_copper, dtype=int))] = False
    free[plane.unknowns_on(in_via), : vertical.in_substrate] = False
    if vertical.on_lid is not None:
        free[~plane.is_scalar, vertical.on_lid] = False
        free[plane.unknowns_on(shapely.contains_xy(walls, *centres))] = False
    beyond, none = mirror.x_mm if mirror else np.inf, np.zeros(len(free))
    voltages = [_voltage(plane, port, inset, stackup.etch_mm) if port.x_mm < beyond else none for port in layout.ports]
    # A gap reaches past the meshed edges on both sides, and no further across than they do.
    short = inset + max(-stackup.etch_mm, 0)
    spans = [np.add(gap.bounds, np.array([[-2, 1, 2, -1], [1, -2, -1, 2]][gap.axis]) * short) for gap in layout.gaps]
    for gap, span in zip(layout.gaps, spans, strict=True):
        voltages.append(gap.sense * plane.mean_along(gap.axis, span) if span[0] < beyond else none)
    ports = np.zeros((*free.shape, len(voltages)))
    ports[:, 0, :] = np.column_stack(voltages)
    terms, absorber = _lossless(stackup, plane, vertical)
    mask = shapely.union_all(layout.mask)
    if coat_mm:
        terms.append(_mask(stackup, plane, vertical, shapely.contains_xy(mask, *centres), on_copper))
    if copper_mm:
        # A triangle's share of the loss is that of the copper nearest to it.
        nearest = shapely.get_coordinates(shapely.shortest_line(copper, shapely.points(*centres)))[::2]
        terms += _metal(stackup, plane, vertical, [on_copper, in_via], shapely.contains_xy(mask, *nearest.T))
    return Model(layout, plane, vertical, tuple(terms), absorber, ports, free, band, mirror)


def _thickness_mm(stackup: Stackup) -> float:
    return max(stackup.top.thickness_mm, THINNEST_MM) if stackup.top.thickness_mm else 0.0


def _lossless(stackup: Stackup, plane: Plane, vertical: VerticalBasis) -> tuple[list[Term], Operator]:
    """The terms of a bare board with perfect copper, and its absorbing walls."""
    below, above = vertical.substrate, (vertical.mass_above, vertical.stiffness_above)
    curl, w, e, phi = map(plane.square, (CURL_SQUARED, W_SQUARED, E_SQUARED, PHI_SQUARED))
    mass, lid = below.mass + above[0], vertical.air.value_at_far_face
    terms: list[Term] = [
        (Operator.of((curl, mass), (w, below.stiffness + above[1])), np.ones_like),
        (
            Operator.of((e, below.mass), (phi, below.stiffness)),
            lambda f: -(wavenumber(f) ** 2) * stackup.substrate.at(f),
        ),
        (Operator.of((e, above[0]), (phi, above[1])), lambda f: -(wavenumber(f) ** 2)),
    ]
    (along, upright), loaded = plane.rim_squares(), stackup.permittivity * below.stiffness + above[1]
    return terms, Operator.of((e, np.outer(lid, lid)), (along, mass), (upright, loaded))


def _mask(stackup: Stackup, plane: Plane, vertical: VerticalBasis, masked: Flags, on_copper: Flags) -> Term:
    """The mask fills the spaces between the copper to its top, and coats the copper."""
    terms = []
    for layer, where in ((vertical.copper, masked), (vertical.coat, masked & on_copper)):
        terms += [(plane.square(E_SQUARED, where), layer.mass), (plane.square(PHI_SQUARED, where), layer.stiffness)]
    return Operator.of(*terms), lambda f: -(wavenumber(f) ** 2) * (stackup.mask.at(f) - 1)


def _metal(stackup: Stackup, plane: Plane, vertical: VerticalBasis, metals: list[Flags], masked: Flags) -> list[Term]:
    """Copper is rough where it is bonded to the laminate, and elsewhere plated unless it is under the mask."""
    top, copper_mm = stackup.top, _thickness_mm(stackup)
    plated = ~masked if stackup.nickel_mm else np.ones_like(masked)
    faces: list[Term] = [
        (bonded_faces(plane, vertical, stackup.height_mm, copper_mm), lambda f: loss_factor(f, rough_ohm(f, top)))
    ]
    for chosen, nickel_mm in ((plated, stackup.nickel_mm), (~plated, 0.0)):
        if chosen.any():
            operator = outer_faces(plane, vertical, copper_mm, metals, chosen)
            faces.append((operator, partial(_plated_factor, top, nickel_mm)))
    return faces


def _plated_factor(copper: Copper, nickel_mm: float, hertz: Floats) -> Complexes:
    return loss_factor(hertz, plated_ohm(hertz, copper, nickel_mm))


def outline_of(layout: Layout) -> shapely.Geometry:
    """The top copper with no needless vertex."""
    return shapely.union_all(layout.copper).simplify(2e-4)


def _narrowest(copper: shapely.Geometry) -> float:
    """The least distance between two edges that face each other."""
    ends = np.concatenate([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings_of(copper)])
    middles = shapely.points(ends.mean(axis=1))
    distance = shapely.distance(middles[:, None], shapely.linestrings(ends)[None, :])
    direction = np.diff(ends, axis=1)[:, 0]
    direction /= np.linalg.norm(direction, axis=1, keepdims=True)
    return float(distance[direction @ direction.T < -0.9].min(initial=np.inf))


def _hexagon(via: Via) -> Floats:
    angles = np.arange(6) * np.pi / 3
    radius = via.drill_mm / 2 / HEXAGON_RADIUS
    return np.column_stack([via.x_mm + radius * np.cos(angles), via.y_mm + radius * np.sin(angles)])


def _voltage(plane: Plane, port: Port, inset: float, etch_mm: float) -> Floats:
    outward = np.array(DIRECTIONS[port.facing], dtype=float)
    centre, half = (
        np.array([port.x_mm, port.y_mm]) + (etch_mm - inset) * outward,
        outward[::-1] * (port.width_mm / 2 + etch_mm),
    )
    if (weights := plane.mean_between(centre - half, centre + half, inset + 2e-3)) is None:
        raise LayoutgenError(f"port {port.name} at ({port.x_mm:g}, {port.y_mm:g}) mm is not on a line's end")
    return weights
