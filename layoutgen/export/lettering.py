"""Text as polygons, set where a part has room for it."""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
import shapely
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextToPath
from shapely import Geometry, Polygon, affinity

from layoutgen.artwork.board import pieces
from layoutgen.export.contours import Point
from layoutgen.geometry.identity import font_path

CAPITAL = 73.0  # its height in the font's units here
SPACING = 0.25  # of a capital's height, round each mark
PLACES = 25  # that are tried along each axis


@cache
def lettering(text: str) -> Geometry:
    """With capitals 1 high, about its centre."""
    corners, codes = TextToPath().get_text_path(FontProperties(fname=font_path()), text, ismath=False)
    outlines = map(np.asarray, Path(corners, codes).to_polygons() if np.size(corners) else ())
    rings = [Polygon(each) for each in outlines if len(each) > 3]
    # A font draws a counter the other way round from the stroke that holds it.
    ink, counters = ([each.buffer(0) for each in rings if each.exterior.is_ccw == way] for way in (False, True))
    letters = shapely.union_all([each - shapely.union_all([c for c in counters if each.covers(c)]) for each in ink])
    left, bottom, right, top = letters.simplify(0.8).bounds if ink else (0, 0, 0, 0)
    return shapely.transform(
        letters.simplify(0.8), lambda xy: (xy - [(left + right) / 2, (bottom + top) / 2]) / CAPITAL
    )


def marks(
    room: Geometry, items: Iterable[tuple[str, Point]], heights_mm: Sequence[float], mirrored: bool = False
) -> list[Polygon]:
    """Each text as near its point as the `room` and the earlier ones allow, at the greatest height that fits.

    One that fits at no height is shortened in its middle. `mirrored` text is for the back of a board.
    """
    found: list[Polygon] = []
    for text, near in items:
        kept = [
            text,
            *(f"{text[: n // 2]}…{text[-(n // 2) :]}" for n in (40, 24, 16, 10, 6, 4, 2) if n + 1 < len(text)),
        ]
        sized = (affinity.scale(lettering(each), mm, mm, origin=(0, 0)) for each in kept for mm in heights_mm)
        for letters in sized:
            if not letters.is_empty and (at := _place(room, letters.bounds[2:], SPACING * heights_mm[-1], near)):
                placed = shapely.transform(letters, lambda xy, at=at: (xy * [-1 if mirrored else 1, 1] + at).round(3))
                found += pieces(shapely.make_valid(placed))
                room = room - placed.envelope.buffer(SPACING * heights_mm[-1], join_style="mitre")
                break
    return found


def _place(room: Geometry, half: Sequence[float], clear_mm: float, near: Point) -> Point | None:
    if room.is_empty:
        return None
    reach = np.add(half, clear_mm / 2)
    low, high = np.array(room.bounds[:2]) + reach + 1e-3, np.array(room.bounds[2:]) - reach - 1e-3
    if (low > high).any():
        return None
    axes = (
        np.r_[np.linspace(a, b, PLACES), np.clip(c + np.arange(-8, 9) * half[1], a, b)]
        for a, b, c in zip(low, high, near, strict=True)
    )
    centres = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    shapely.prepare(room)
    free = centres[shapely.covers(room, shapely.box(*(centres - reach).T, *(centres + reach).T))]
    return tuple(free[np.hypot(*(free - near).T).argmin()].round(3).tolist()) if len(free) else None
