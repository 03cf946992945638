"""A housing's coupling matrix as a function of its dimensions, made to agree with a full-wave solve."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.extraction import extract_like, near_band
from layoutgen.circuit.fitting import Fit
from layoutgen.circuit.response import Response
from layoutgen.components.cavity.cell import CavityCell
from layoutgen.synthesis.objective import Conditions
from layoutgen.tuning.matrix_model import NUDGE_MM, MatrixModel, table_slopes


@dataclass(frozen=True, eq=False)
class HousingModel(MatrixModel):
    """`solved` ends at the flanges, and `network` at the cables' far ends."""

    cell: CavityCell

    @staticmethod
    def of_housing(cell: CavityCell, dimensions: Floats, hertz: Floats) -> "HousingModel":
        model, (phases, periods) = MatrixModel.of_tables(cell, dimensions, hertz), cell.pins(dimensions[None])[:, 0]
        fit = replace(model.fit, phases=phases, turns=np.pi * periods * model.fit.matrix.fractional_bandwidth)
        return HousingModel(cell, dimensions, Response(hertz, fit.s(hertz)), fit, model.beyond, model.effects)

    @property
    def network(self) -> Response:
        return self.cabled(self.solved)

    def cabled(self, housing: Response, longer_mm: Floats | float = 0.0) -> Response:
        return Response(housing.hertz, housing.s * self.cell.cables(self.about + longer_mm, housing.hertz))

    def at(self, conditions: Conditions) -> Callable[[Floats], Complexes]:
        housing, cell, hertz = super().at(conditions), self.cell, conditions.hertz
        solved = cell.lines(self.about[None], hertz)
        return lambda trials: housing(trials) * cell.lines(trials, hertz) / solved * cell.cables(trials, hertz)

    def by_heights(self, hertz: Floats, slopes: Complexes) -> "HousingModel":
        """With the solver's slopes of S by each height. Those of windows and probes stay as the tables have them."""

        def heights(dimensions: Floats) -> Floats:
            return np.array(list(self.cell.shape(dimensions).heights.values()))

        nudged = self.about + NUDGE_MM * np.eye(len(self.about))
        rises = np.array([heights(each) - heights(self.about) for each in nudged]) / NUDGE_MM
        beyond = self.explained(hertz, np.tensordot(rises, slopes, axes=1)) - table_slopes(self.cell, self.about)
        return replace(self, beyond=beyond * (np.abs(rises).max(axis=1) > 0)[:, None, None])

    def _extracted(self, solved: Response, expected: Fit) -> Fit:
        return extract_like(near_band(solved, expected.matrix), expected.matrix, self._spread, expected)
