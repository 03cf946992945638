"""Searches the lengths of the line model, from the closed-form circuits and from points scattered about them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.synthesis.all_pole import AllPole
from layoutgen.synthesis.decoupling import DecouplingObjective
from layoutgen.synthesis.optimisers import descend_many
from layoutgen.technology.microstrip import launch
from layoutgen.technology.microstrip.all_pole.cell import RESONATOR_RANGE
from layoutgen.technology.microstrip.all_pole.circuit import SIDES, Topology, network
from layoutgen.technology.microstrip.all_pole.dimensioning import first_lengths
from layoutgen.technology.microstrip.all_pole.floorplan import Site
from layoutgen.technology.microstrip.kit import Kit

ALIKE = 0.02  # antennas whose reflections differ by less get a search with both sides the same
DISTINCT = 0.12  # points nearer than this in every variable, as a share of its range, are one solution
LENGTH_COST = 0.12


@dataclass(frozen=True)
class Found:
    cost: float
    topology: Topology
    lengths: dict[str, float]


class Space:
    """The lengths of one topology as a unit cube. A tap counts as a share of its strip, the gap as a logarithm."""

    def __init__(self, kit: Kit, topology: Topology, site: Site, alike: bool) -> None:
        self.kit, self.topology, self.site = kit, topology, site
        self.names = ["resonator", "gap", *topology.names(1), *topology.names(2)]
        per_side, degree = len(topology.names(1)), kit.mm_per_degree
        self.columns = np.r_[0 : 2 + per_side, 2 : 2 + per_side] if alike else np.arange(len(self.names))
        self.size = int(self.columns.max()) + 1
        lead = (launch.PIN_MM + kit.clearance_mm if site.connectors else 0.75 * kit.margin_mm) + kit.strip_mm / 2
        nearest = kit.clearance_mm
        lowest_tap = max(kit.lookup.external_q.x[0], 0.6 * kit.strip_mm / kit.lookup.resonator_mm)
        stub = (kit.strip_mm / 2 + kit.open_end_mm(kit.line_mm, kit.line), 78 * degree)
        ranges = [np.multiply(RESONATOR_RANGE, kit.lookup.resonator_mm), np.log(kit.lookup.even.x[[0, -1]])]
        side = [(lead, lead + 190 * degree), (nearest, nearest + 190 * degree), (lowest_tap, 0.88)]
        side += [(0, 190 * degree), stub]
        side += [(kit.line_mm + kit.clearance_mm, 190 * degree), stub] * (topology.sections - 1)
        self.low, self.high = np.array([*ranges, *side, *side]).T

    def lengths(self, points: Floats) -> dict[str, Floats]:
        values = dict(zip(self.names, (self.low + points[:, self.columns] * (self.high - self.low)).T, strict=True))
        values["gap"] = np.exp(values["gap"])
        return values | {f"tap_{side}": values[f"tap_{side}"] * values["resonator"] for side in SIDES}

    def point(self, lengths: dict[str, float]) -> Floats:
        values = lengths | {f"tap_{side}": lengths[f"tap_{side}"] / lengths["resonator"] for side in SIDES}
        values["gap"] = np.log(values["gap"])
        raw = np.array([values[name] for name in self.names])
        # A 50 ohm line that is too short to build does the same with half a wave more.
        for k, name in enumerate(self.names):
            if "_line_" in name and raw[k] < self.low[k] - 15 * self.kit.mm_per_degree:
                raw[k] += 180 * self.kit.mm_per_degree
        return np.asarray(np.clip((raw - self.low) / (self.high - self.low), 0, 1)[: self.size])

    def misfit(self, lengths: dict[str, Floats]) -> Floats:
        """Residuals for what the floorplan will mind: long lines, and lines too short to reach their taps."""
        wavelength = 360 * self.kit.mm_per_degree
        reach = [lengths[f"antenna_line_{side}"] + lengths[f"feed_{side}"] for side in SIDES]
        across = max(
            (self.site.antenna_pitch_mm or 0) - self.kit.line_mm - 2 * self.kit.strip_mm, 2 * self.kit.clearance_mm
        )
        down = [self.low[2] + lengths[f"tap_{side}"] for side in SIDES]
        if self.topology.opposed:
            needed = np.minimum(down[0] - down[1], down[1] - down[0]) + 2 * self.low[2] + lengths["resonator"]
        else:
            needed = down[0] + down[1]
        short = np.maximum(across + needed - reach[0] - reach[1], 0) / wavelength
        total = sum(value for name, value in lengths.items() if name != "gap") / wavelength
        return np.column_stack([30 * short, np.sqrt(LENGTH_COST) * total])


def search(
    kit: Kit, topology: Topology, site: Site, objective: DecouplingObjective, circuits: Sequence[AllPole], starts: int
) -> list[Found]:
    """Distinct local optima, best first. The scatter is seeded, so the same spec always gives the same ones."""
    probes = objective.sparse_probes()
    alike = bool(np.abs(probes.antennas[:, 0, 0] - probes.antennas[:, 1, 1]).max() < ALIKE)
    space = Space(kit, topology, site, alike)
    usable = [circuit for circuit in circuits if not alike or len(set(circuit.antenna_lines_degrees)) == 1]
    random = np.random.default_rng(0)
    points = random.random((starts, space.size))
    if usable:
        seeds = np.array([space.point(first_lengths(kit, topology, circuit)) for circuit in usable])
        near = seeds[np.arange(starts // 2) % len(seeds)]
        spread = np.where(["antenna" in name for name in space.names[: space.size]], 0.04, 0.2)
        points[: len(near)] = (
            near + random.normal(size=near.shape) * spread * (np.arange(len(near)) >= len(seeds))[:, None]
        )

    def residuals(trials: Floats) -> Floats:
        lengths = space.lengths(trials)
        s = network(kit, topology, lengths, probes.hertz, probes.corners)
        return np.hstack([objective.residuals(s, probes), space.misfit(lengths)])

    points, costs = descend_many(residuals, points, [(6, starts // 3), (10, max(starts // 8, 4)), (22, starts)])
    kept: list[int] = []
    for k, point in enumerate(points):
        if all(np.abs(point - points[other]).max() > DISTINCT for other in kept):
            kept.append(k)
    found = space.lengths(points)
    return [Found(float(costs[k]), topology, {name: float(found[name][k]) for name in found}) for k in kept]
