"""Goals set against what was reached."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import CEILINGS, SHARES, Band, Goal
from layoutgen.metrics.decoupling import attach, bare, loss_db

Figures = Mapping[str, float]  # by each column's key
FILTER_POINTS = 241


@dataclass(frozen=True)
class Column:
    """A figure that reports show, whether or not it has a goal. `key` is its name in report.json."""

    key: str
    title: str
    name: str
    band: Band
    goal: Goal | None

    def text(self, value: float, digits: int = 1) -> str:
        if self.name in SHARES:
            return f"{100 * value:.{digits}f} %"
        return f"{value:.{digits + (self.name in CEILINGS)}f} dB"


@dataclass(frozen=True, eq=False)
class Scorecard:
    """Judges a network with `antennas` behind it, or else a filter. A "response" goal is to follow `own`.

    `dummies` are the antennas, counted from 0, that have no radio.
    """

    bands: tuple[Band, ...]
    goals: tuple[Goal, ...]
    antennas: Response | None = None
    own: CouplingMatrix | None = None
    dummies: tuple[int, ...] = ()

    @property
    def band(self) -> Band:
        """From the lowest edge to the highest."""
        return Band.spanning(self.bands)

    @property
    def where(self) -> str:
        return " and ".join(map(str, self.bands))

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        always = ("isolation", "return_loss", "efficiency") if self.antennas else ("return_loss", "insertion_loss")
        columns = []
        for name in dict.fromkeys([*always, *(goal.name for goal in self.goals)]):
            asked: list[tuple[Band, Goal | None]] = [(goal.band, goal) for goal in self.goals if goal.name == name]
            asked = asked or [(band, None) for band in self.bands]
            for k, (band, goal) in enumerate(asked, 1):
                key = name + f"_{k}" * (len(asked) > 1) + "_db" * (name not in SHARES)
                words = title(name) + f" {band}" * (name == "rejection" or len(self.bands) > 1)
                columns.append(Column(key, words, name, band, goal))
        return tuple(columns)

    def figures(self, network: Response | None) -> dict[str, float]:
        """Those whose bands the network covers; with no network, those of the bare antennas."""
        covered = [each for each in self.columns if network is None or network.covers(each.band.sweep(2))]
        return {column.key: self._figure(column, network) for column in covered}

    def brief(self, figures: Figures) -> str:
        """In one line, which gives only the worst of several bands."""
        found = [each for each in self.columns if each.key in figures]
        found.sort(key=lambda each: figures[each.key] * (1 if each.name in CEILINGS else -1))
        worst = {each.name: each.text(figures[each.key]) for each in found}
        names = dict.fromkeys(each.name for each in self.columns if each.name in worst)
        return ", ".join(f"{title(name)} {worst[name]}" for name in names)

    def efficiency(self, figures: Figures) -> float:
        return float(np.mean([figures[each.key] for each in self.columns if each.name == "efficiency"]))

    def missed(self, figures: Figures) -> list[tuple[Column, Goal]]:
        """A figure that is not known counts as missed."""
        wanted = [(each, each.goal) for each in self.columns if each.goal]
        return [(each, goal) for each, goal in wanted if not goal.met_by(figures.get(each.key, np.nan))]

    def meets(self, network: Response | None) -> bool:
        return not self.missed(self.figures(network))

    def _figure(self, column: Column, network: Response | None) -> float:
        if self.antennas:
            hertz = column.band.sweep()
            load = self.antennas.at(hertz)
            system = bare(load, self.dummies) if network is None else attach(network.at(hertz), load)
            return system.figure(column.name)
        if network is None:
            raise ValueError("a filter has no bare figures")
        hertz = column.band.sweep(FILTER_POINTS)
        s = network.at(hertz)
        if column.name == "response" and self.own:
            return float(np.abs(np.abs(s) - np.abs(self.own.s(hertz))).max())
        if column.name == "return_loss":
            return float(loss_db(np.diagonal(s, axis1=1, axis2=2)).min())
        through = loss_db(s[:, 1, 0])
        return float(through.max() if column.name == "insertion_loss" else through.min())


def title(name: str) -> str:
    return "response error" if name == "response" else name.replace("_", " ")
