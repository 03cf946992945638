"""The netlist for a fab's electrical test, in IPC-D-356's fixed columns. Sizes are in ten-thousandths of an inch."""

import shapely

from layoutgen.export.file import File, text_file
from layoutgen.export.plot import Plot

PER_MM = 1e4 / 25.4
LONGEST_NET = 14


def files(plot: Plot) -> dict[str, File]:
    """It lists the nets as a meter finds them, so the shorts that the circuit intends pass."""
    lines = [f"C  {plot.stamp}", f"P  JOB {plot.stem}", "P  UNITS CUST 0", "P  DIM N"]
    for land in plot.lands:
        left, bottom, right, top = land.shape.bounds
        start = f"327{plot.net_of(land)[-LONGEST_NET:]:<17}{land.reference:<6}-{land.pin:<4}{'':7}A01"
        lines.append(start + _place((left + right) / 2, (bottom + top) / 2, right - left, top - bottom))
    for via, pad_mm in plot.vias.items():
        start = (
            f"317{plot.ground_at(shapely.Point(via.x_mm, via.y_mm)):<17}VIA   -    MD{via.drill_mm * PER_MM:04.0f}PA00"
        )
        lines.append(start + _place(via.x_mm, via.y_mm, pad_mm, 0))
    return {"ipc_netlist": text_file(f"gerber/{plot.stem}-netlist.ipc", *lines, "999")}


def _place(x_mm: float, y_mm: float, width_mm: float, height_mm: float) -> str:
    return (
        f"X{x_mm * PER_MM:+z07.0f}Y{y_mm * PER_MM:+z07.0f}X{width_mm * PER_MM:04.0f}Y{height_mm * PER_MM:04.0f}R000 S0"
    )
