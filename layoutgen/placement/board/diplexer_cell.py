"""A placed diplexer as the tuner sees it: each channel's resonators, behind a line from the junction."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.geometry.layout import Layout
from layoutgen.model.cell import Cell, MatrixCell
from layoutgen.placement.board.cells import FilterCell, PlacedCell
from layoutgen.placement.board.placement import Placement
from layoutgen.synthesis.diplexer import joined_at_port


class DiplexerCell(PlacedCell):
    """`filters` are not placed, and each one's group is named after its port."""

    def __init__(self, filters: Sequence[FilterCell], placement: Placement) -> None:
        super().__init__(placement)
        self.filters, self.ports = filters, self.model.netlist.ports
        own = {
            (name := cell.group.key(each.name)): replace(each, name=name)
            for cell in filters
            for each in cell.parameters
        }
        self.parameters = [own.get(each.name, each) for each in placement.parameters]
        self.fixed_mm = {"line_width": self.model.models.line_mm} | {
            cell.group.key(name): mm for cell in filters for name, mm in cell.fixed_mm.items() if name != "line_width"
        }
        self.channels = [Channel(self, cell) for cell in filters]

    def circuit(self, dimensions: Floats, hertz: Floats, corners: Floats) -> Complexes:
        """The channels are in parallel at the junction, whose voltage each port drives through its own."""
        models, lengths = self.model.models, self.lengths(dimensions)
        gamma = models.wave(models.line_mm, hertz, corners).gamma
        drives, own, total = [np.ones((len(dimensions), len(hertz)))], [-np.ones((len(dimensions), len(hertz)))], 1
        for k, channel in enumerate(self.channels, 1):
            s = channel.circuit(dimensions, hertz, corners)
            others = [each.filter.group.target.centre_hz for each in self.channels if each is not channel]
            turns = np.sqrt(channel.filter.group.reflection_beyond(np.array(others)))
            line = (
                np.exp(-gamma * lengths[f"junction_{k}"][:, None]) * turns[np.abs(np.c_[hertz] - others).argmin(axis=1)]
            )
            reflected, through = s[..., 0, 0] * line**2, s[..., 1, 0] * line
            total = total + (1 - reflected) / (1 + reflected)
            drives.append(through / (1 + reflected))
            own.append(s[..., 1, 1] - through**2 / (1 + reflected))
        drive = np.stack(drives, axis=-1)
        s = 2 * drive[..., None] * drive[..., None, :] / np.asarray(total)[..., None, None]
        leads = np.exp(-gamma[:, None] * np.column_stack([lengths[f"{port}_line"] for port in self.ports])[:, None])
        s = s + np.stack(own, axis=-1)[..., None] * np.eye(len(self.ports))
        return np.asarray(s * leads[..., None] * leads[..., None, :])

    def matrix(self, dimensions: Floats) -> CouplingMatrix:
        return joined_at_port([each.matrix(dimensions) for each in self.channels], self.ports)

    def limits(self, dimensions: Floats) -> list[str]:
        return [
            line.replace("The dimension ", f"The dimension {each.filter.group.name}_")
            for each in self.channels
            for line in each.filter.limits(dimensions[each.places])
        ]


class Channel(MatrixCell):
    """One `filter` in the dimensions of the whole board, among which its own have these `places`."""

    def __init__(self, board: Cell, cell: FilterCell) -> None:
        self.board, self.filter, self.parameters, self.effects = board, cell, board.parameters, cell.effects
        self.places = [board.names.index(cell.group.key(name)) for name in cell.names]
        self.controls = {cell.group.key(name): entry for name, entry in cell.controls.items()}

    def matrices(self, dimensions: Floats) -> Floats:
        return self.filter.matrices(dimensions[:, self.places])

    def matrix(self, dimensions: Floats) -> CouplingMatrix:
        return self.filter.matrix(dimensions[self.places])

    def circuit(self, dimensions: Floats, hertz: Floats, corners: Floats) -> Complexes:
        return self.filter.circuit(dimensions[:, self.places], hertz, corners)

    def shape(self, dimensions: Floats) -> Layout:
        layout: Layout = self.board.shape(dimensions)
        return layout
