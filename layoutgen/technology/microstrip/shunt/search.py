"""Searches the lengths of a line model, from closed-form circuits and from points scattered about them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np

from layoutgen.arrays import Complexes, Floats
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.synthesis.matching import Section
from layoutgen.synthesis.optimisers import descend_many
from layoutgen.technology.microstrip import launch
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import Lengths, Matching
from layoutgen.technology.microstrip.shunt.floorplan import Site

ALIKE = 0.02  # antennas whose reflections differ by less get a search with both sides the same
DISTINCT = 0.12  # points nearer than this in every variable, as a share of its range, are one solution
LENGTH_COST = 0.12
Range = Sequence[float] | Floats


class Space(ABC):
    """The variables of one topology as a unit cube: those that the sides share, then each side's."""

    def __init__(self, kit: Kit, names: list[str], shared: list[Range], side: list[Range], alike: bool) -> None:
        self.kit, self.names = kit, names
        own = np.arange(len(shared), len(shared) + len(side))
        self.columns = np.r_[0 : len(shared), own, own] if alike else np.arange(len(names))
        self.size = int(self.columns.max()) + 1
        self.low, self.high = np.array([*shared, *side, *side]).T

    @abstractmethod
    def network(self, lengths: Lengths, hertz: Floats, corners: Floats) -> Complexes: ...

    @abstractmethod
    def short_mm(self, lengths: Lengths) -> Floats:
        """By how much the lines are too short to reach the core."""

    def lengths(self, points: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, (self.low + points[:, self.columns] * (self.high - self.low)).T, strict=True))

    def point(self, lengths: Mapping[str, float]) -> Floats:
        raw = np.array([lengths[name] for name in self.names])
        # A 50 ohm line that is too short to build does the same with half a wave more.
        for k, name in enumerate(self.names):
            if "_line_" in name and raw[k] < self.low[k] - 15 * self.kit.mm_per_degree:
                raw[k] += 180 * self.kit.mm_per_degree
        return np.asarray(np.clip((raw - self.low) / (self.high - self.low), 0, 1)[: self.size])

    def misfit(self, lengths: Lengths) -> Floats:
        """Residuals for what the floorplan will mind: long lines, and lines that are too short."""
        total = sum(value for name, value in lengths.items() if not name.startswith(("gap", "part")))
        short = np.maximum(self.short_mm(lengths), 0)
        return np.asarray(np.column_stack([30 * short, np.sqrt(LENGTH_COST) * total]) / (360 * self.kit.mm_per_degree))


def antenna_range(kit: Kit, site: Site, feed_mm: float) -> Range:
    lead = (launch.PIN_MM + kit.clearance_mm if site.connectors else 0.75 * kit.margin_mm) + feed_mm / 2
    return lead, lead + 190 * kit.mm_per_degree


def matching_ranges(kit: Kit, matching: Matching) -> list[Range]:
    degree = kit.mm_per_degree
    stub = (kit.strip_mm / 2 + kit.open_end_mm(kit.line_mm, kit.line), 78 * degree)
    return [(0, 190 * degree), stub, *[(kit.line_mm + kit.clearance_mm, 190 * degree), stub] * (matching.sections - 1)]


def matching_lengths(kit: Kit, matching: Matching, side: int, section: Section) -> dict[str, float]:
    """The first stub does it all, and any other is left empty."""
    degrees = [section.line_degrees, section.stub_degrees, *[90, 0] * (matching.sections - 1)]
    return {name: each * kit.mm_per_degree for name, each in zip(matching.matching_names(side), degrees, strict=True)}


def are_alike(objective: DecouplingObjective) -> bool:
    antennas = objective.sparse_probes().antennas
    return bool(np.abs(antennas[:, 0, 0] - antennas[:, 1, 1]).max() < ALIKE)


def search(
    space: Space, objective: DecouplingObjective, seeds: Sequence[Mapping[str, float]], starts: int
) -> list[tuple[float, dict[str, float]]]:
    """Distinct local optima with their costs, best first. The scatter is seeded, so a spec always gives the same."""
    probes, random = objective.sparse_probes(), np.random.default_rng(0)
    points = random.random((starts, space.size))
    if seeds:
        near = np.array([space.point(lengths) for lengths in seeds])[np.arange(starts // 2) % len(seeds)]
        spread = np.where(["antenna" in name for name in space.names[: space.size]], 0.04, 0.2)
        points[: len(near)] = (
            near + random.normal(size=near.shape) * spread * (np.arange(len(near)) >= len(seeds))[:, None]
        )

    def residuals(trials: Floats) -> Floats:
        lengths = space.lengths(trials)
        s = space.network(lengths, probes.hertz, probes.corners)
        return np.hstack([objective.residuals(s, probes), space.misfit(lengths)])

    points, costs = descend_many(residuals, points, [(6, starts // 3), (10, max(starts // 8, 4)), (22, starts)])
    kept: list[int] = []
    for k, point in enumerate(points):
        if all(np.abs(point - points[other]).max() > DISTINCT for other in kept):
            kept.append(k)
    found = space.lengths(points)
    return [(float(costs[k]), {name: float(found[name][k]) for name in found}) for k in kept]
