"""The axes of a machining process's tables, and the solves that fill them."""

from functools import partial

from layoutgen.components.cavity.fixtures import CavityBench
from layoutgen.components.cavity.shapes import sizes_at
from layoutgen.components.cavity.tables import CavityTables, Row
from layoutgen.components.store import TableKind, computed
from layoutgen.geometry.housing import SCREW_MM
from layoutgen.geometry.process import Machining
from layoutgen.progress import Progress

FREQUENCIES = (0.7e9, 1.3e9, 2.3e9, 4.0e9)
LEAST_WALL_MM, LEAST_RIM_MM = 2.0, 7.0


def empty_cavity_tables(process: Machining) -> CavityTables:
    """The rim holds the lid's screws and, behind their threads, the flanges'."""
    rules = process.rules
    rim = max(LEAST_RIM_MM, SCREW_MM + 2 * rules.hole_to_edge_mm + 1, 5 + max(rules.hole_to_edge_mm, rules.wall_mm))
    return CavityTables(wall_mm=max(LEAST_WALL_MM, rules.wall_mm), rim_mm=rim)


def _rows(process: Machining, axes: CavityTables, progress: Progress) -> tuple[Row, ...]:
    benches = [CavityBench(hertz, sizes_at(hertz, axes.wall_mm, axes.rim_mm)) for hertz in FREQUENCIES]
    calls = [partial(CavityBench.tabulate, bench) for bench in benches]
    return tuple(computed(Row, calls, f"the tables of {process.name}", progress))


_KIND = TableKind("cavities", empty_cavity_tables, _rows)
cavity_tables_for = _KIND.fetch
