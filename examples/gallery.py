"""Rebuilds outputs/: each example's folder, and a picture of it.

python examples/gallery.py
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

import layoutgen
from layoutgen.artwork.folder import read_build
from layoutgen.inputs.touchstone import read_touchstone

HERE = Path(__file__).parent


def picture(result):
    figure = Figure(figsize=(10, 3.9), layout="constrained")
    board, plot = figure.subplots(1, 2, width_ratios=[1, 1.3])
    layout, files, goal = read_build(result.folder), result.report["files"], result.report["goals"][0]
    board.fill(*layout.outline.exterior.xy, facecolor="#f1ecdc", edgecolor="#566170")
    for piece in layout.copper:
        board.fill(*piece.exterior.xy, facecolor="#b8652b")
    for via in layout.vias:
        board.add_patch(Circle((via.x_mm, via.y_mm), via.drill_mm / 2, color="black"))
    for port in layout.ports:
        shift = 9 if port.facing == "+y" else -11
        board.annotate(
            port.name, (port.x_mm, port.y_mm), (0, shift), textcoords="offset points", ha="center", va="center"
        )
    board.set(aspect=1, title="{:.0f} × {:.0f} mm on {}".format(*layout.size_mm, result.report["process"]["name"]))
    board.margins(0.1)
    board.set_axis_off()

    plot.axvspan(*np.divide(goal["band_hz"], 1e9), color="#e8f0fa")
    for key, label, colour in (("antennas", "bare", "#8a94a1"), ("system", "with the network", "#0b62c4")):
        response = read_touchstone(result.folder / files[key]).response()
        for row, name, dash in ((1, "S21", "-"), (0, "S11", "--")):
            levels = 20 * np.log10(np.abs(response.s[:, row, 0]))
            plot.plot(response.hertz / 1e9, levels, dash, color=colour, label=f"{name}, {label}")
    limits = np.multiply(goal["band_hz"], [0.92e-9, 1.08e-9])
    plot.set(
        xlim=limits, ylim=(-40, 0), xlabel="Frequency (GHz)", ylabel="dB", title="Full-wave solve, antennas attached"
    )
    plot.legend(loc="lower left", ncols=2)
    plot.grid(alpha=0.3)
    return figure


if __name__ == "__main__":
    for spec in sorted(HERE.glob("*.toml")):
        built = layoutgen.build(spec, HERE.parent / "outputs" / spec.stem, progress=print)
        picture(built).savefig(built.folder.with_suffix(".png"), dpi=110)
        print(built.summary)
