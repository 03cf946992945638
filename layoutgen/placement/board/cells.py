"""Placed boards as the tuner sees them: a netlist of lines, and a filter."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.matrix import CouplingMatrix, scattering
from layoutgen.circuit.variation import as_made_corner
from layoutgen.components.component import Component
from layoutgen.components.microstrip.filters.group import ResonatorGroup
from layoutgen.components.netlist import CircuitModel
from layoutgen.geometry.layout import Layout
from layoutgen.model.cell import Cell, LineCell, MatrixCell, large_steps
from layoutgen.model.empirical import Empirical
from layoutgen.model.parameter import GRID_MM, SPARE_MM, Values, snapped
from layoutgen.placement.board.drawing import callouts
from layoutgen.placement.board.placement import Placement

Reading = Callable[[CircuitModel, Values], CouplingMatrix | None]  # the matrix of the values of one trial


class PlacedCell(Cell):
    """Its dimensions are all those that its placement leaves free."""

    def __init__(self, placement: Placement) -> None:
        self.placement, self.model = placement, placement.arrangement.circuit
        self.parameters, self.summary = placement.parameters, self.model.netlist.summary
        self._rows = np.array(list(placement.lengths.values()))

    def constraints(self) -> tuple[Floats, Floats]:
        return self.placement.slack[:, :-1], self.placement.slack[:, -1]

    @cached_property
    def half_perimeter(self) -> Floats:
        return self.placement.half_perimeter / (360 * self.model.models.mm_per_degree)

    def readouts(self) -> tuple[Sequence[str], Floats, Floats]:
        rows = np.array(list(self.placement.readouts.values()))
        return list(self.placement.readouts), rows[:, :-1], rows[:, -1]

    def lengths(self, dimensions: Floats, longer_mm: Floats | float = 0.0) -> dict[str, Floats]:
        """The circuit's values, for trials that lie one to a row."""
        values = dimensions @ self._rows[:, :-1].T + self._rows[:, -1] + longer_mm
        return dict(zip(self.placement.lengths, values.T, strict=True))

    def shape(self, dimensions: Floats) -> Layout:
        return self.placement.layout(dimensions)

    def callouts(self, dimensions: Floats) -> dict[str, list[complex]]:
        return callouts(self.placement.arrangement, self.placement.variables(dimensions))


class BoardCell(PlacedCell, LineCell):
    def __init__(self, placement: Placement, reading: Reading) -> None:
        super().__init__(placement)
        self.reading, models = reading, self.model.models
        self.fixed_mm = {"line_width": models.line_mm}
        self.fixed_mm |= {
            name: mm for each in self.model.netlist.of_kind(Component) for name, mm in each.fixed_mm(models).items()
        }
        self.error_scale = np.array([self.model.parameters[name].error for name in placement.lengths])

    def circuit(self, dimensions: Floats, hertz: Floats, corners: Floats, errors: Floats | float = 0.0) -> Complexes:
        return self.model.s(self.lengths(dimensions, errors * self.error_scale), hertz, corners)

    def matrix(self, dimensions: Floats) -> CouplingMatrix | None:
        return self.reading(self.model, self.lengths(dimensions[None]))

    def limits(self, dimensions: Floats) -> list[str]:
        least = dimensions[self.among("gap") & (dimensions <= self.region.low + SPARE_MM)]
        name = self.model.models.process.name
        return [f"The resonators' gap is the least that {name} allows, {mm:g} mm." for mm in least[:1]]


class FilterCell(MatrixCell):
    """Only the resonators' dimensions are tuned. Their leads follow them, and until it is placed it has none.

    Its large steps are sized for the dimensions `about`.
    """

    def __init__(
        self,
        group: ResonatorGroup,
        about: Floats | None = None,
        placement: Placement | None = None,
        empirical: Empirical = MatrixCell.empirical,
    ) -> None:
        self.group, self.placement, self.controls, self.empirical = group, placement, group.controls, empirical
        self.parameters = empirical.narrowed(group.parameters(group.feeds.models))
        self.summary, self.fixed_mm = group.summary, group.fixed_mm(group.feeds.models)
        self._as_made: Floats | float = 0.0
        if about is not None:
            large = zip(self.parameters, large_steps(group.matrices, about, group.ranges[1], GRID_MM), strict=True)
            self.parameters = [replace(each, step=min(step, each.step / 3)) for each, step in large]
            self.effects = group.effects(about)
            self._as_made = np.tensordot(as_made_corner(group.feeds.models.process), self.effects, axes=1)

    def evened(self, dimensions: Floats) -> Floats:
        """Each takes the mean with the one that sets the same entry, counted from the other port."""
        nodes, setting = len(self.group.target.nodes), defaultdict(list)
        images, even = [1, 0, *range(nodes - 1, 1, -1)], dimensions.copy()
        for name, entry in self.controls.items():
            setting[frozenset(entry)].append(self.names.index(name))
        for pair, own in setting.items():
            if len(twins := setting.get(frozenset(images[k] for k in pair), [])) != len(own):
                return dimensions
            even[own] = (dimensions[own] + dimensions[twins]) / 2
        return snapped(even)

    def placed(self, dimensions: Floats) -> Floats:
        """The placement's own dimensions."""
        assert self.placement
        own = dict(zip(self.names, dimensions, strict=True))
        return np.array(
            [own.get(each.name, mm) for each, mm in zip(self.placement.parameters, self.placement.start, strict=True)]
        )

    def constraints(self) -> tuple[Floats, Floats]:
        if not (self.placement and (self.placement.arrangement.site.area or self.placement.arrangement.site.ports)):
            return super().constraints()
        trials = np.array([np.append(self.placed(each), 1) for each in np.eye(len(self.names) + 1, len(self.names))])
        slack = self.placement.slack @ trials.T
        rows = slack[:, :-1] - slack[:, -1:]
        return rows[np.abs(rows).max(axis=1) > 1e-9], slack[np.abs(rows).max(axis=1) > 1e-9, -1]

    def matrices(self, dimensions: Floats) -> Floats:
        return self.empirical.corrected(self.group.matrices(dimensions), dimensions) + self._as_made

    def matrix(self, dimensions: Floats) -> CouplingMatrix:
        return replace(self.group.target, values=self.matrices(dimensions[None])[0])

    def circuit(self, dimensions: Floats, hertz: Floats, corners: Floats) -> Complexes:
        values, target = (
            self.matrices(dimensions)[:, None] + np.tensordot(corners, self.effects, axes=1),
            self.group.target,
        )
        s = scattering(values, 2, 1j * target.lowpass(hertz)[:, None] + target.loss)
        if not self.placement:
            return s
        models, leads = self.group.feeds.models, self.placement.arrangement.lines
        rows = np.array([self.placement.lengths[each.name] for each in leads])
        mm = np.array([rows @ np.append(self.placed(each), 1) for each in dimensions])
        through = np.exp(-models.wave(models.line_mm, hertz, corners).gamma[:, None] * mm[:, None])
        return np.asarray(s * through[..., :, None] * through[..., None, :])

    def shape(self, dimensions: Floats) -> Layout:
        assert self.placement
        return self.placement.layout(self.placed(dimensions))

    def callouts(self, dimensions: Floats) -> dict[str, list[complex]]:
        assert self.placement
        return callouts(self.placement.arrangement, self.placement.variables(self.placed(dimensions)))

    def limits(self, dimensions: Floats) -> list[str]:
        return [
            f"The dimension {each.name} is the {'least' if mm < each.low + 0.005 else 'most'} that "
            f"{self.group.feeds.models.process.name} and its tables allow, {mm:.3f} mm."
            for each, mm in zip(self.parameters, dimensions, strict=True)
            if not each.low + 0.005 <= mm <= each.high - 0.005
        ]
