"""One Gerber file, as the area that it draws or as the outline that it traces."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon, affinity

from layoutgen.arrays import Floats
from layoutgen.artwork.apertures import aperture_shape
from layoutgen.artwork.parsing import parsing
from layoutgen.artwork.shapes import (
    MOST_VERTICES,
    arc,
    check_extent,
    enclosed,
    painted,
    quarter_sides,
    swept,
    too_large,
)
from layoutgen.errors import InputError
from layoutgen.inputs.text import quoted

_COMMAND = re.compile(r"\s*(?:G0?4(?!\d)[^*]*\*|%[^%]*%|[^*%]*\*)")
# Commands that change nothing in the image, and that gerbonara trips over or does not know.
_IDLE = re.compile(r"T[FAOD].*|SR(X0*1Y0*1(I.*)?)?|LMN|LR0*\.?0*|LS1(\.0*)?|MI(A0)?(B0)?|I[NJ].*|LN.*", re.DOTALL)
# gerbonara would leave these out, or misplace what follows them.
_REFUSED = {
    "SR": "step and repeat",
    "AB": "block apertures",
    "L[MRS]": "mirrored, rotated or scaled apertures",
    "MI|ASAYBX|IR0*[1-9]": "a mirrored or rotated image",
    "IPNEG": "a negative image",
    "IF": "included files",
    "FS[LTD]?I|G91": "incremental coordinates",
}
_ANY_REFUSED = re.compile("|".join(_REFUSED))


def is_gerber(text: str) -> bool:
    return bool(re.search(r"[%*]\s*FS[LTD]?[AI]", text))


def read_copper(text: str, source: str) -> Geometry:
    with parsing(source, "Gerber"):
        return _image(_objects(text, source), source)


def read_outline(text: str, source: str) -> Geometry | None:
    """The board: within the centre line of the strokes or, with none, the filled regions. None if it is blank."""
    with parsing(source, "Gerber"):
        objects = _objects(text, source)
        if strokes := [_path(item) for item in objects if type(item).__name__ in ("Line", "Arc")]:
            check_extent([LineString(stroke) for stroke in strokes], source)
            return enclosed(strokes, source)
        board = _image([item for item in objects if type(item).__name__ == "Region"], source)
        return None if board.is_empty else board


def _objects(text: str, source: str) -> list[Any]:
    from gerbonara.rs274x import GerberFile

    if not is_gerber(text):
        raise InputError(f"{source}: this is not a Gerber file, as it has no %FS command; export it as RS-274X or X2")
    return list(GerberFile.from_string("".join(_plain_commands(text, source))).objects)


def _plain_commands(text: str, source: str) -> Iterator[str]:
    """The file in the spelling that gerbonara reads correctly, each command on the line that it came from."""
    position, line, ended, in_region = 0, 1, False, False
    while match := _COMMAND.match(text, position):
        position, command, breaks = match.end(), match[0].strip(), match[0].count("\n")
        line += breaks
        yield "\n" * breaks
        if re.match(r"G0?4(?!\d)", command):
            continue
        if ended:
            raise InputError(f"{source}: line {line}: commands follow the end mark M02; keep one layer in each file")
        if command.startswith("%AM"):
            yield command.replace("\n", "")
            continue
        for word in filter(None, "".join(command.strip("%").split()).split("*")):
            if _IDLE.fullmatch(word):
                continue
            if _ANY_REFUSED.match(word):
                feature = next(name for pattern, name in _REFUSED.items() if re.match(pattern, word))
                raise InputError(f"{source}: line {line}: {quoted(word)}: export it without {feature}")
            ended = word.endswith(("M02", "M00", "M2"))
            if in_region and (ended or word == "G36"):
                raise InputError(f"{source}: line {line}: a region has no G37 to end it; export the file again")
            in_region = word == "G36" or (in_region and word != "G37")
            yield f"%{word}*%" if command[0] == "%" else re.sub(r"^G([123])(?!\d)", r"G0\1", word) + "*"
    if not ended:
        raise InputError(f"{source}: line {line}: the file is cut off before its end mark M02; export or copy it again")


def _image(objects: list[Any], source: str) -> Geometry:
    pens: dict[int, Geometry] = {}
    coats, vertices = [], 0
    for item in objects:
        shape = _shape(item, pens)
        coats.append((shape, item.polarity_dark))
        vertices += shapely.get_num_coordinates(shape)
        if vertices > MOST_VERTICES:
            raise too_large(source)
    if coats:
        check_extent([shape for shape, _ in coats], source)
    return painted(coats)


def _shape(item: Any, pens: dict[int, Geometry]) -> Geometry:
    kind, unit_mm = type(item).__name__, _unit_mm(item)
    if kind == "Region":
        contour = _contour(item)
        return Polygon(contour) if len(contour) > 2 else Polygon()
    if id(item.aperture) not in pens:
        pens[id(item.aperture)] = aperture_shape(item.aperture, unit_mm)
    pen = pens[id(item.aperture)]
    if kind == "Flash":
        return affinity.translate(pen, item.x * unit_mm, item.y * unit_mm)
    if kind == "Line":
        return swept(pen, *_path(item))
    radius = item.aperture.equivalent_width() * unit_mm / 2
    return LineString(_path(item)).buffer(radius, quad_segs=quarter_sides(radius))


def _path(stroke: Any) -> Floats:
    def mm(point: tuple[float, float]) -> tuple[float, float]:
        return point[0] * _unit_mm(stroke), point[1] * _unit_mm(stroke)

    if type(stroke).__name__ == "Arc":
        return arc(mm(stroke.p1), mm(stroke.p2), mm(stroke.center), stroke.clockwise)
    return np.array([mm(stroke.p1), mm(stroke.p2)], dtype=float)


def _contour(region: Any) -> Floats:
    corners = [(x * _unit_mm(region), y * _unit_mm(region)) for x, y in region.outline]
    points = corners[:1]
    for start, end, bend in zip(corners, corners[1:], region.arc_centers, strict=False):
        if bend is None:
            points.append(end)
        else:
            clockwise, (x, y) = bend
            points.extend(arc(start, end, (x * _unit_mm(region), y * _unit_mm(region)), clockwise)[1:])
        if len(points) > MOST_VERTICES:
            raise ValueError(f"a region has over {MOST_VERTICES:,} vertices")
    return np.array(points)


def _unit_mm(item: Any) -> float:
    return float(item.unit.convert_to("mm", 1.0))
