"""A curved mesh of a solid whose faces are named as in `geometry.solids`, and how it follows a change of height."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import occ
from netgen.meshing import NgException

from layoutgen.arrays import Flags, Floats
from layoutgen.em.dissection import Dissection, across_fewest_sides, dissect
from layoutgen.errors import LayoutgenError
from layoutgen.geometry.solids import FIXED, INNER, SHAFT, UPRIGHT, Solid

GEOMETRY_ORDER = 3
# Shares of the largest element: along the edge of a post's top or a rod's end, where the field is singular.
RIMS = {"post": 0.1, "screw": 0.1, "probe": 0.07}
SHAFT_SHARE = 0.27  # larger elements on a post are nearly flat, and give a wrong Q
# A curvature is elements to a radius. Thin pins take most of the mesh, so the second is for when the first fails.
GRADING, CURVATURES = 0.85, (1.3, 2.0)
LEAF_ELEMENTS = 24
FLATTEST = 0.02  # an element's least Jacobian over its mean


class Grid:
    """`motions` holds, for each named height, how far each vertex rises for a millimetre of it."""

    def __init__(self, solid: Solid, largest_mm: float, heights: tuple[str, ...] = ()) -> None:
        ng.ngsglobals.msg_level = 0
        for face in solid.faces:
            if share := RIMS.get(face.name.partition("_")[0]):
                face.edges.maxh = share * largest_mm
            elif face.name == SHAFT:
                face.maxh = SHAFT_SHARE * largest_mm
        self.mesh: Any = ng.Mesh(_tetrahedra(solid, largest_mm))
        self.mesh.Curve(GEOMETRY_ORDER)
        corners = self.mesh.ngmesh.Elements3D().NumPy()["nodes"][:, :4] - 1
        self.middles: Floats = self.mesh.ngmesh.Coordinates()[corners].mean(axis=1)
        self.scalars = ng.H1(self.mesh, order=1)
        self.motions = self._motions(heights)
        own = np.array([[each.nr for each in (*element.edges, *element.faces)] for element in self.mesh.Elements()])
        edges, faces = own[:, :6], self.mesh.nedge + own[:, 6:]
        touched = np.column_stack([edges, faces, faces.max() + 1 + np.arange(len(own))])
        self._tree = dissect(touched, across_fewest_sides(self.middles, faces, LEAF_ELEMENTS))

    def dissection(self, order: int, free: Flags) -> Dissection:
        """Of the `free` unknowns of H(curl). NGSolve numbers one for each edge, and then the others in turn."""
        counts = self.mesh.nedge, self.mesh.nface, self.mesh.ne
        others = np.repeat([order - 1, order * (order - 1), order * (order - 1) * (order - 2) // 2], counts)
        return self._tree.with_unknowns(np.r_[np.arange(counts[0]), np.repeat(np.arange(len(others)), others)][free])

    def faces(self, *left_out: str) -> str:
        """A pattern for every face whose name does not start with one of these."""
        return "|".join(sorted(name for name in set(self.mesh.GetBoundaries()) if not name.startswith(left_out)))

    def move(self, rises_mm: Mapping[str, float]) -> None:
        """Upright faces slide in themselves, so the moved mesh is exactly of the changed part."""
        shift = ng.GridFunction(ng.VectorH1(self.mesh, order=1))
        shift.components[2].vec.FV().NumPy()[:] = sum(mm * self.motions[name] for name, mm in rises_mm.items())
        self.mesh.SetDeformation(shift)

    def untangled(self) -> Any:
        """1 in each element, but 0 in the few that curving has folded, or nearly so, at one of their faces."""
        flat = np.array(ng.IntegrationRule(ng.TRIG, 4).points)
        weights = np.column_stack([flat, 1 - flat.sum(axis=1)])
        points = np.vstack([np.insert(weights, face, 0, axis=1) for face in range(4)])[:, :3]
        mapped = self.mesh.MapToAllElements(ng.IntegrationRule(list(map(tuple, points)), [1] * len(points)), ng.VOL)
        volumes = ng.Det(ng.specialcf.JacobianMatrix(3))(mapped).reshape(self.mesh.ne, -1)
        sound = ng.GridFunction(ng.L2(self.mesh, order=0))
        sound.vec.FV().NumPy()[:] = (volumes / volumes.mean(axis=1, keepdims=True)).min(axis=1) > FLATTEST
        return sound

    def field(self, values: Floats) -> Any:
        function = ng.GridFunction(self.scalars)
        function.vec.FV().NumPy()[:] = values
        return function

    def _motions(self, heights: tuple[str, ...]) -> dict[str, Floats]:
        """The vertices between hang on springs, the short ones stiff, so that small elements move as a whole."""
        if not heights:
            return {}
        u, v = self.scalars.TnT()
        springs = ng.BilinearForm(ng.grad(u) * ng.grad(v) / ng.specialcf.mesh_size**2 * ng.dx).Assemble().mat
        held = self.scalars.GetDofs(self.mesh.Boundaries(self.faces(UPRIGHT, INNER, "port_") or FIXED))
        inverse, motions = springs.Inverse(~held, inverse="sparsecholesky"), {}
        for name in heights:
            motion = self.field(np.array(list(self.scalars.GetDofs(self.mesh.Boundaries(name))), dtype=float))
            motion.vec.data -= inverse * (springs * motion.vec)
            motions[name] = motion.vec.FV().NumPy().copy()
        return motions


def _tetrahedra(solid: Solid, largest_mm: float) -> Any:
    for curvature in CURVATURES:
        with suppress(NgException):
            return occ.OCCGeometry(solid).GenerateMesh(maxh=largest_mm, grading=GRADING, curvaturesafety=curvature)
    raise LayoutgenError("this housing could not be meshed; change its band a little")
