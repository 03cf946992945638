"""A solid as the bytes of a STEP file, the same every time."""

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from netgen import occ
from shapely import LinearRing, Polygon

from layoutgen.geometry.solids import Solid


def step_bytes(solid: Solid, name: str) -> bytes:
    """Without the time, and without the counts that the writer keeps from one file to the next."""
    with tempfile.TemporaryDirectory() as folder, _silenced():
        solid.WriteStep(str(Path(folder) / "part.step"))
        text = (Path(folder) / "part.step").read_text()
    text = re.sub(r"'\d{4}-\d\d-\d\dT[\d:]+'", "'2000-01-01T00:00:00'", text)
    text = re.sub(r"'Open CASCADE STEP translator [\d.]+ \d+([\d.]*)'", rf"'{name}\1'", text)
    uses = iter(range(1, len(text)))
    return re.sub(r"(NEXT_ASSEMBLY_USAGE_OCCURRENCE\(')\d+", lambda use: f"{use[1]}{next(uses)}", text).encode()


@contextmanager
def _silenced() -> Iterator[None]:
    """OpenCASCADE reports each file on standard output, below Python's reach."""
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def extruded(shape: Polygon, low_mm: float, high_mm: float) -> Solid:
    def prism(ring: LinearRing, low: float, high: float) -> Solid:
        first, *others = (ring if ring.is_ccw else ring.reverse()).coords[:-1]
        pen = occ.WorkPlane(occ.Axes((0, 0, low), occ.Z, occ.X)).MoveTo(*first)
        for corner in others:
            pen = pen.LineTo(*corner)
        return pen.Close().Face().Extrude(high - low)

    solid = prism(shape.exterior, low_mm, high_mm)
    for hole in shape.interiors:
        solid -= prism(hole, low_mm - 1, high_mm + 1)
    return solid
