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
    layout = read_build(result.folder)
    board.fill(*layout.outline.exterior.xy, facecolor="#f1ecdc", edgecolor="#566170")
    for piece in layout.copper:
        board.fill(*piece.exterior.xy, facecolor="#b8652b")
    for via in layout.vias:
        board.add_patch(Circle((via.x_mm, via.y_mm), via.drill_mm / 2, color="black"))
    for port in layout.ports:
        shift = {"+y": (0, 9), "-y": (0, -11), "-x": (-22, 0), "+x": (26, 0)}[port.facing]
        board.annotate(port.name, (port.x_mm, port.y_mm), shift, textcoords="offset points", ha="center", va="center")
    board.set(aspect=1, title="{:.0f} × {:.0f} mm on {}".format(*layout.size_mm, result.report["process"]["name"]))
    board.margins(0.16, 0.1)
    board.set_axis_off()

    files, goals = result.report["files"], result.report["goals"]
    band = np.divide(goals[0]["band_hz"], 1e9)
    plot.axvspan(*band, color="#e8f0fa")
    if "antennas" in files:
        curves(plot, result.folder / files["antennas"], ", bare", "#8a94a1")
        curves(plot, result.folder / files["system"], ", with the network", "#0b62c4")
        plot.set(xlim=band * [0.92, 1.08], ylim=(-40, 0), title="Full-wave solve, antennas attached")
    else:
        curves(plot, result.folder / files["network"], "", "#0b62c4")
        for k, goal in enumerate(goals):
            plot.plot(np.divide(goal["band_hz"], 1e9), [-goal["wanted_db"]] * 2, "#b42318", label="Goals" * (k == 0))
        plot.set(ylim=(-70, 0), title="Full-wave solve")
        plot.margins(x=0)
    plot.set(xlabel="Frequency (GHz)", ylabel="dB")
    plot.legend(loc="lower center", ncols=2 if "antennas" in files else 3)
    plot.grid(alpha=0.3)
    return figure


def curves(plot, path, suffix, colour):
    response = read_touchstone(path).response()
    for row, name, dash in ((1, "S21", "-"), (0, "S11", "--")):
        levels = 20 * np.log10(np.abs(response.s[:, row, 0]))
        plot.plot(response.hertz / 1e9, levels, dash, color=colour, label=name + suffix)


if __name__ == "__main__":
    for spec in sorted(HERE.glob("*.toml")):
        built = layoutgen.build(spec, HERE.parent / "outputs" / spec.stem, progress=print)
        picture(built).savefig(built.folder.with_suffix(".png"), dpi=110)
        print(built.summary)
