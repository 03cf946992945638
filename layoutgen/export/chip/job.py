"""What every file of a chip is written from, and its artwork at each of three sizes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Polygon

from layoutgen.artwork.board import Hole
from layoutgen.artwork.tapes import Tapes, tapes_of
from layoutgen.cache import described
from layoutgen.export.lettering import marks
from layoutgen.export.order import Titled
from layoutgen.geometry.chip import Chip, LtccProcess

BORDER_MM = 6.0  # of a panel, for its marks
HOLE_MM, LABEL_BAND_MM = 1.0, 3.0
CROSS_MM, MARK_MM, STROKE_MM = 2.0, 1.5, 0.15


@dataclass(frozen=True)
class ChipJob(Titled):
    chip: Chip
    process: LtccProcess

    @cached_property
    def artwork(self) -> str:
        return described(self.chip)

    @property
    def growth(self) -> float:
        """The in-plane scale factor from fired size to green size."""
        return 1 / (1 - self.process.plane_shrinkage)

    @property
    def tapes(self) -> range:
        return range(1, len(self.chip.tapes_mm) + 1)

    def green_mm(self, tape: int) -> float:
        return self.chip.tapes_mm[tape - 1] / (1 - self.process.height_shrinkage)

    @cached_property
    def green(self) -> Tapes:
        return _copies(tapes_of(self.chip), self.growth, [(0.0, 0.0)])

    @property
    def pitch_mm(self) -> tuple[float, float]:
        """The pitch of the chips on the green panel."""
        x, y = (round((mm + self.process.street_mm) * self.growth, 4) for mm in self.chip.size_mm[:2])
        return x, y

    @property
    def counts(self) -> tuple[int, int]:
        """The panel's columns and rows."""
        columns, rows = (int((self.process.panel_mm - 2 * BORDER_MM) // mm) for mm in self.pitch_mm)
        return columns, rows

    @cached_property
    def marks(self) -> Tapes:
        """The panel without its chips: a cross on every printed level and a hole in every tape at three corners,
        so that no tape fits turned or upside down, and a dicing mark at each end of each street among the terminals.
        Each screen's name runs along the top.
        """
        half = self.process.panel_mm / 2
        corners = np.array([(-1, -1), (1, -1), (-1, 1)]) * (half - BORDER_MM / 4) * [1, 1 - BORDER_MM / half]
        holes = tuple(Hole(shapely.Point(x, y), HOLE_MM, False) for x, y in corners.round(4).tolist())
        cross = _bar(0, 0, CROSS_MM, STROKE_MM) | _bar(0, 0, STROKE_MM, CROSS_MM)
        crosses = tuple(_moved(cross, 1, (x, y + np.sign(y) * CROSS_MM)) for x, y in corners)
        (across, up), dicing = (np.multiply(self.counts, self.pitch_mm) + MARK_MM + 1) / 2, []
        for side in (-1, 1):
            dicing += [_bar(x, side * up, STROKE_MM, MARK_MM) for x in self._along(0, 1)]
            dicing += [_bar(side * across, y, MARK_MM, STROKE_MM) for y in self._along(1, 1)]
        rim = shapely.box(BORDER_MM - half, half - LABEL_BAND_MM, half - BORDER_MM, half)
        names = (" ".join([*self.marked, f"metal {level}"]) for level in range(len(self.chip.metals)))
        labels = (marks(rim, [(name, (0, half))], (1.5, 1.0)) for name in names)
        metals = [(*crosses, *label) if metal else () for metal, label in zip(self.chip.metals, labels, strict=True)]
        return Tapes(((*metals[0], *dicing), *metals[1:]), (), shapely.box(-half, -half, half, half), holes)

    @property
    def places(self) -> list[tuple[float, float]]:
        return [(x, y) for y in self._along(1, 0) for x in self._along(0, 0)]

    @cached_property
    def panel(self) -> Tapes:
        return self.panel_of([tapes_of(self.chip)])

    def panel_of(self, fired: Sequence[Tapes]) -> Tapes:
        """These take turns, a row each from the bottom."""
        rows = np.reshape(self.places, (-1, self.counts[0], 2))
        parts = [
            _copies(each, self.growth, rows[k :: len(fired)].reshape(-1, 2).tolist()) for k, each in enumerate(fired)
        ]
        metals = (
            sum((each.metals[k] for each in parts if k < len(each.metals)), ()) + own
            for k, own in enumerate(self.marks.metals)
        )
        return replace(self.marks, metals=tuple(metals), vias=tuple(via for each in parts for via in each.vias))

    def _along(self, axis: int, more: int) -> list[float]:
        """The centres of the chips if `more` is 0, or of the dicing streets if it is 1."""
        count = self.counts[axis] + more
        return [round((k - (count - 1) / 2) * self.pitch_mm[axis], 5) for k in range(count)]


def _copies(fired: Tapes, scale: float, places: Sequence[tuple[float, float]]) -> Tapes:
    vias = [
        replace(
            via,
            x_mm=round(via.x_mm * scale + x, 4),
            y_mm=round(via.y_mm * scale + y, 4),
            diameter_mm=round(via.diameter_mm * scale, 4),
        )
        for x, y in places
        for via in fired.vias
    ]
    metals = tuple(tuple(_moved(piece, scale, place) for place in places for piece in metal) for metal in fired.metals)
    return Tapes(metals, tuple(vias), _moved(fired.outline, scale, (0, 0)))


def _moved(shape: Polygon, scale: float, place: tuple[float, float]) -> Polygon:
    return shapely.transform(shape, lambda xy: np.round(xy * scale + place, 4) + 0.0)


def _bar(x: float, y: float, length: float, width: float) -> Polygon:
    return _moved(shapely.box(-length / 2, -width / 2, length / 2, width / 2), 1, (x, y))
