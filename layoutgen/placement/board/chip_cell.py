"""A chip filter on its test carrier, as the tuner sees it. Only the chip's dimensions change."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.algebra import behind, incident_on_load
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.response import Response
from layoutgen.circuit.variation import nominal
from layoutgen.components.ltcc.admittances import Admittances
from layoutgen.components.ltcc.combline import kind_of
from layoutgen.components.ltcc.module import FiredChip
from layoutgen.components.ltcc.soldered import MountedChip
from layoutgen.components.microstrip.line_models import Waves
from layoutgen.geometry.chip import package_text
from layoutgen.geometry.layout import Layout
from layoutgen.inputs.dimension_table import DimensionTable
from layoutgen.model.cell import MatrixCell, large_steps
from layoutgen.model.empirical import Empirical, sampled
from layoutgen.model.parameter import GRID_MM, Parameter
from layoutgen.placement.board.placement import Placement

BESIDE = np.array([0.995, 1, 1.005])  # of the centre, for a resonator's slope


@dataclass(frozen=True, eq=False)
class ChipFilterCell(MatrixCell):
    """`carrier` is the solved board without its chip. Until there is one, the `placement`'s lines stand in."""

    name: str
    tables: Admittances
    target: CouplingMatrix
    placement: Placement | None = None
    empirical: Empirical = MatrixCell.empirical
    carrier: Response | None = None

    def __post_init__(self) -> None:
        plan = self.tables.plan
        low, high = np.transpose(list(plan.ranges.values()))
        steps = np.minimum(large_steps(self._tabulated, (low + high) / 2, high, GRID_MM), (high - low) / 4)
        ranges = zip(plan.ranges, low.tolist(), high.tolist(), steps.tolist(), strict=True)
        bridged = f", with a bridge from {plan.bridge[0] + 1} to {plan.bridge[1] + 1}" if plan.bridge else ""
        vars(self).update(
            controls=plan.controls,
            parameters=self.empirical.narrowed([Parameter(name, "length", *sizes) for name, *sizes in ranges]),
            summary=f"a chip of {plan.order} resonators{bridged}",
            fixed_mm={"strip_width": plan.track, "strip_length": plan.strip_mm, "plate_width": plan.plate_mm},
        )

    def sizes(self, dimensions: Floats) -> dict[str, float]:
        return dict(zip(self.names, dimensions.round(3).tolist(), strict=True))

    def fired(self, dimensions: Floats, hertz: Floats) -> FiredChip:
        """With the response that the tables give."""
        plan, sizes = self.tables.plan, self.sizes(dimensions)
        s = self.tables.s(self.empirical.equivalent(dimensions[None]), hertz, nominal(len(hertz)))[0]
        own = plan.process, plan.package, self.tables.board, self.target.centre_hz
        return FiredChip(self.name, *own, plan.drawn(sizes), sizes, Response(hertz, s))

    def circuit(self, dimensions: Floats, hertz: Floats, corners: Floats) -> Complexes:
        return self.mounted(self.tables.s(self.empirical.equivalent(dimensions), hertz, corners), hertz)

    def mounted(self, chip: Complexes, hertz: Floats) -> Complexes:
        """S at the carrier's ports, from that at the chip's terminals."""
        if self.carrier:
            board = self.carrier.at(hertz)
            return board[:, :2, :2] + board[:, :2, 2:] @ chip @ incident_on_load(board, chip)
        if not self.placement:
            return chip
        circuit, start = self.placement.arrangement.circuit, np.append(self.placement.start, 1)
        mm = {name: np.array(row @ start) for name, row in self.placement.lengths.items()}
        (mounted,), waves = circuit.netlist.of_kind(MountedChip), Waves(circuit.models, hertz, nominal(len(hertz)))
        feeds = zip(self.placement.arrangement.lines, mounted.tails(waves, circuit.own(mounted, mm)), strict=True)
        line = waves.of(circuit.models.line_mm)
        return behind(chip, np.stack([(line.line(mm[lead.name]) @ tail).s() for lead, tail in feeds], axis=1))[0]

    def matrices(self, dimensions: Floats) -> Floats:
        return self._tabulated(self.empirical.equivalent(dimensions))

    def matrix(self, dimensions: Floats) -> CouplingMatrix:
        """Its Q is the mean of the resonators, with the terminals open."""
        y = self.tables.y(dimensions[None], self.target.centre_hz * BESIDE, nominal(3))[0]
        unloaded = np.trace(_at_plates(y, 0), axis1=1, axis2=2)
        q = np.ptp(unloaded.imag) / np.ptp(BESIDE) / 2 / unloaded[1].real
        return replace(self.target, values=self.matrices(dimensions[None])[0], unloaded_q=float(q))

    def curves(self, about: Floats) -> dict[str, DimensionTable]:
        """The first resonator's, with the other dimensions at `about`."""

        def entry(name: str, mm: Floats) -> Floats:
            trials = np.where(np.array(self.names) == name, mm[:, None], about)
            return np.asarray(self._tabulated(trials)[:, *self.controls[name]])

        fraction, ranges = self.target.fractional_bandwidth, self.tables.plan.ranges
        found = (
            sampled("gap", "k", ranges["gap_1_2"], lambda mm: fraction * entry("gap_1_2", mm)),
            sampled("tap", "external Q", ranges["input_tap"], lambda mm: entry("input_tap", mm) ** -2 / fraction),
            sampled("plate", "frequency", ranges["plate_1"], lambda mm: self.target.hertz(-entry("plate_1", mm))),
        )
        return {each.dimension: each for each in found}

    @cached_property
    def _layout(self) -> Layout:
        assert self.placement
        return self.placement.layout(self.placement.start)

    def shape(self, dimensions: Floats) -> Layout:
        return self._layout

    def limits(self, dimensions: Floats) -> list[str]:
        package = package_text(self.tables.plan.package)
        return [
            f"The dimension {each.name} is the {'least' if mm < each.low + 0.005 else 'most'} that the package, "
            f"{package}, allows: {mm:.3f} mm." + " A larger package gives more room." * (kind_of(each.name) != "tap")
            for each, mm in zip(self.parameters, dimensions, strict=True)
            if not each.low + 0.005 <= mm <= each.high - 0.005
        ]

    def _tabulated(self, dimensions: Floats) -> Floats:
        """With the terminals loaded, what is left between the plates' ports is the matrix, over their slopes."""
        y, target = self.tables.y(dimensions, self.target.centre_hz * BESIDE, nominal(3)), self.target
        inner = _at_plates(y, 1).imag
        slopes = np.diagonal(inner[:, 2] - inner[:, 0], axis1=1, axis2=2) / np.ptp(BESIDE) / 2
        scales = 1 / np.sqrt(np.abs(slopes) * target.fractional_bandwidth)
        # Which way round each resonator counts is free, and is chosen to give the main line the target's signs.
        turned = np.sign(np.diagonal(inner[:, 1], 1, axis1=1, axis2=2) * np.diagonal(target.values, 1)[2:])
        signed = scales * np.cumprod(np.hstack([np.ones((len(y), 1)), turned]), axis=1)
        values = np.pad(inner[:, 1] * signed[:, :, None] * signed[:, None, :], ((0, 0), (2, 0), (2, 0)))
        feeds = np.abs(np.linalg.solve(y[:, 1, :2, :2] + np.eye(2), y[:, 1, :2, 2:])) * scales[:, None]
        for port, k in ((0, 0), (1, target.order - 1)):
            values[:, port, k + 2] = values[:, k + 2, port] = np.copysign(feeds[:, port, k], target.values[port, k + 2])
        return values


def _at_plates(y: Complexes, load: float) -> Complexes:
    """With this admittance on each terminal."""
    return y[..., 2:, 2:] - y[..., 2:, :2] @ np.linalg.solve(y[..., :2, :2] + load * np.eye(2), y[..., :2, 2:])
