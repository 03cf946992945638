"""A user's own tables, laid over the solver's. The ratio of the two scales a coupling or shifts a resonance."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from layoutgen.arrays import Flags, Floats
from layoutgen.inputs.band_pass import BandPass
from layoutgen.inputs.dimension_table import DimensionTable, Quantity
from layoutgen.inputs.text import joined, quoted
from layoutgen.model.parameter import SPARE_MM, Parameter

Entries = Sequence[tuple[int, int]]
POINTS = 13


def sampled(
    dimension: str, quantity: Quantity, span: Sequence[float], at: Callable[[Floats], Floats]
) -> DimensionTable:
    """One of the solver's curves over this span, as far as it is monotonic."""
    mm = np.geomspace(span[0], span[-1], POINTS)
    steps = np.diff(values := np.abs(at(mm)))
    count = 1 + int(np.cumprod(steps * steps[0] > 0).sum())
    return DimensionTable(dimension, quantity, tuple(mm[:count].tolist()), tuple(values[:count].tolist()))


def value_at(table: DimensionTable, mm: Floats) -> Floats:
    """An optimiser's trial may lie a step outside, and gets the value at that end."""
    curve = scipy.interpolate.PchipInterpolator(np.log(table.mm), np.log(table.values))
    return np.asarray(np.exp(curve(np.log(np.clip(mm, table.mm[0], table.mm[-1])))))


@dataclass(frozen=True, eq=False)
class Use:
    """The dimension at `index` sets these `entries` of the matrix."""

    index: int
    entries: Entries
    solver: DimensionTable
    own: DimensionTable

    @property
    def span(self) -> tuple[float, float]:
        """That both tables cover."""
        return max(self.solver.mm[0], self.own.mm[0]), min(self.solver.mm[-1], self.own.mm[-1])


@dataclass(frozen=True, eq=False)
class Empirical:
    """If they are `followed`, full-wave tuning leaves the dimensions that the tables set."""

    uses: tuple[Use, ...] = ()
    fractional_bandwidth: float = 1.0
    followed: bool = False
    notes: tuple[str, ...] = ()

    def corrected(self, values: Floats, dimensions: Floats) -> Floats:
        """The solver's matrices for these trials, as the user's tables would have them."""
        for use in self.uses:
            mm = dimensions[:, use.index]
            ratio = value_at(use.own, mm) / value_at(use.solver, mm)
            for a, b in use.entries:
                if a == b:
                    values[:, a, a] -= 2 * np.log(ratio) / self.fractional_bandwidth
                else:
                    values[:, a, b] = values[:, b, a] = values[:, a, b] * ratio ** (
                        1 if use.own.quantity == "k" else -0.5
                    )
        return values

    def equivalent(self, dimensions: Floats) -> Floats:
        """For these trials, the dimensions at which the solver's tables give what the user's do."""
        found = dimensions.copy()
        for use in self.uses:
            mm = np.geomspace(use.solver.mm[0], use.solver.mm[-1], 200)
            order = np.argsort(values := value_at(use.solver, mm))
            found[:, use.index] = np.interp(value_at(use.own, dimensions[:, use.index]), values[order], mm[order])
        return found

    def narrowed(self, parameters: Sequence[Parameter]) -> list[Parameter]:
        """No table is extrapolated."""
        found = list(parameters)
        for use in self.uses:
            each, (low, high) = found[use.index], np.array(use.span) / SPARE_MM
            low, high = SPARE_MM * np.ceil(low - 1e-3), SPARE_MM * np.floor(high + 1e-3)
            found[use.index] = replace(each, low=max(each.low, float(low)), high=min(each.high, float(high)))
        return found

    def at_ends(self, names: Sequence[str], dimensions: Floats) -> list[str]:
        """A sentence for each dimension that the end of a user's table holds back."""
        return [
            f"{names[use.index]} is at the end of {use.own.source}, {end:g} mm. Rows beyond that may give more margin."
            for use in self.uses
            for end in (use.own.mm[0], use.own.mm[-1])
            if abs(dimensions[use.index] - end) < 1.1 * SPARE_MM
            and use.solver.mm[0] + SPARE_MM < end < use.solver.mm[-1] - SPARE_MM
        ]

    def free(self, count: int) -> Flags:
        """Those of so many dimensions that full-wave tuning may change."""
        return ~np.isin(np.arange(count), [use.index for use in self.uses if self.followed])


def empirical_for(
    asked: BandPass,
    curves: Mapping[str, DimensionTable],
    tabulated: Mapping[str, tuple[str, Entries]],
    parameters: Sequence[Parameter],
    start: Floats,
) -> Empirical:
    """`curves` are the solver's, and `tabulated` has each dimension's curve and entries. They put the part at `start`.

    Raises ValueError for a table that does not suit the part.
    """
    uses, notes, names = [], [], [each.name for each in parameters]
    for own in asked.tables:
        if (solver := curves.get(own.dimension)) is None or solver.quantity != own.quantity:
            offered = ", ".join(f'"{each.dimension} (mm),{each.shown[1]}"' for each in curves.values())
            raise ValueError(
                f"{own.source}: these resonators have no {own.quantity} against {quoted(own.dimension)}; "
                f"head it as one of {offered}"
            )
        served = {name: entries for name, (curve, entries) in tabulated.items() if curve == own.dimension}
        for name, entries in served.items():
            uses.append(use := Use(names.index(name), entries, solver, own))
            _check_reach(use, parameters[use.index], float(value_at(solver, start[use.index])))
        role = "sets" if asked.follows_tables else "gives the first values of"
        notes.append(
            f"{own.source} {role} {joined(list(served))}."
            if served
            else f"{own.source} is not used: this filter has no {own.dimension}."
        )
    if uses and asked.follows_tables:
        notes.append("The full-wave figures are still the solver's, so they suffer where your tables disagree with it.")
    return Empirical(tuple(uses), asked.matrix.fractional_bandwidth, asked.follows_tables, tuple(notes))


def _check_reach(use: Use, parameter: Parameter, needed: float) -> None:
    own, (scale, heading) = use.own, use.own.shown
    low, high = max(use.span[0], parameter.low), min(use.span[1], parameter.high)
    if high - low < 3 * SPARE_MM:
        raise ValueError(
            f"{own.source}: it covers {own.mm[0]:g} to {own.mm[-1]:g} mm, but {parameter.name} can be built from "
            f"{parameter.low:.3g} to {parameter.high:.3g} mm; check its unit, or add rows there"
        )
    least, most = np.sort(value_at(own, np.array([low, high])))
    if not least <= needed <= most:
        raise ValueError(
            f"{own.source}: {parameter.name} needs {heading} = {needed / scale:.4g}, but this table gives only "
            f"{least / scale:.4g} to {most / scale:.4g} from {low:.3g} to {high:.3g} mm; add rows, or change the band"
        )
