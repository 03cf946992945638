"""An Excellon drill file: round holes and straight slots, plated or not."""

import re

from shapely import LineString, Point

from layoutgen.artwork.board import Hole
from layoutgen.artwork.parsing import parsing
from layoutgen.artwork.shapes import check_extent
from layoutgen.errors import InputError

_MOST_HOLES = 100_000
_FUNCTION = re.compile(r"^;\s*#@!\s*T[FA]\.(?:File|Aper)Function,(Plated|NonPlated).*$", re.MULTILINE)
_SLOT = re.compile(r"^([XY][-+.\dXY]*)G85([XY][-+.\dXY]*)$", re.MULTILINE)


def is_excellon(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(M48|T\d+(?:[FS]\d+)*C[\d.]+)[ \t]*$", text, re.MULTILINE))


def read_holes(text: str, source: str, plated: bool | None = None) -> tuple[Hole, ...]:
    """`plated` applies where the file itself does not say."""
    from gerbonara.excellon import ExcellonFile
    from gerbonara.utils import MM

    text = "\n".join(line.strip() for line in text.split("\n"))
    if not is_excellon(text):
        raise InputError(f"{source}: this is not an Excellon drill file, as it has no M48 header; export it again")
    if not re.search(r"^M[03]0$", text, re.MULTILINE):
        raise InputError(f"{source}: the file is cut off before its end mark M30; export or copy it again")
    if not re.search(r"^(METRIC|INCH|M7[12])", text, re.MULTILINE):
        raise InputError(f"{source}: the header gives no unit; add a line METRIC or INCH after M48")
    if re.search(r"^G0[23][XY]", text, re.MULTILINE):
        raise InputError(f"{source}: curved slots are not supported; draw them in the board's outline")
    # gerbonara knows plating only in Altium's spelling, and slots only as routed paths.
    text = _FUNCTION.sub(lambda match: ";TYPE=PLATED" if match[1] == "Plated" else ";TYPE=NON_PLATED", text)
    text = re.sub(r"^;(?!TYPE=|FILE_FORMAT=).*$", _format_only, text, flags=re.MULTILINE)
    lines = [number for number, line in enumerate(text.split("\n"), 1) for _ in range(5 if _SLOT.match(line) else 1)]
    text = _SLOT.sub(r"G00\1\nM15\nG01\2\nM16\nG05", text)
    with parsing(source, "Excellon", lines):
        if text.count("\n") + sum(map(int, re.findall(r"^R(\d+)", text, re.MULTILINE))) > _MOST_HOLES:
            raise InputError(f"{source}: it has over {_MOST_HOLES:,} holes, which is the limit; check one board alone")
        holes = []
        for item in ExcellonFile.from_string(text).objects:
            drawn = item.converted(MM)
            path = Point(drawn.x, drawn.y) if type(item).__name__ == "Flash" else LineString([drawn.p1, drawn.p2])
            tool = item.aperture
            holes.append(
                Hole(
                    path if path.length else Point(path.coords[0]),
                    float(tool.equivalent_width(MM)),
                    plated if tool.plated is None else tool.plated,
                )
            )
    if holes:
        check_extent([hole.path for hole in holes], source)
    return tuple(holes)


def _format_only(comment: re.Match[str]) -> str:
    """KiCad states the digits of fixed-point coordinates in a comment. Other comments mean nothing to the drill."""
    digits = re.match(r";\s*FORMAT=\{(\d:\d)", comment[0])
    return f";FILE_FORMAT={digits[1]}" if digits else ""
