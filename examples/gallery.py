"""Builds the examples, and writes a picture of each to outputs/, with its folder or its report.json.

python examples/gallery.py [NAME...]
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from shapely import Point
from shapely.affinity import translate
from shapely.geometry.polygon import orient
from shapely.plotting import patch_from_polygon

import layoutgen
from layoutgen.artwork.board import pieces
from layoutgen.artwork.folder import read_build
from layoutgen.artwork.kicad.board import read_kicad
from layoutgen.inputs.report import read_housing
from layoutgen.inputs.touchstone import read_touchstone
from layoutgen.metrics.decoupling import bare

HERE = Path(__file__).parent
# These keep every file. The others keep their picture and report.json.
WHOLE = "monopole-pair", "pooled-pair", "product-pair", "quadruplet-filter", "own-matrix", "ltcc-pair", "duplexer"


def picture(result):
    figure, report = Figure(figsize=(10, 3.9), layout="constrained"), result.report
    bands = [goal["band_hz"] for goal in report["goals"] if goal["name"] == "return_loss"]
    bands = np.divide([[np.min(bands), np.max(bands)]] if report["kind"] in ("c-crdn", "diplexer") else bands, 1e9)
    part, *plots = figure.subplots(1, 1 + len(bands), width_ratios=[len(bands), *[1.3] * len(bands)])
    if report["technology"] == "cavity":
        draw_housing(part, read_housing(result.folder)[0])
    elif "board" in report["files"]:
        draw_own_board(part, result.folder / report["files"]["board"])
    else:
        draw_board(part, result.folder)
    for each in report.get("parts", ()) if "chip" in report else ():
        length, width = report["chip"]["size_mm"][:2] if each["kind"] == "chip" else (1.0, 0.5)
        part.add_patch(Rectangle((each["x_mm"] - length / 2, each["y_mm"] - width / 2), length, width, color="#1c2430"))
    size = " × ".join(f"{mm:.0f}" for mm in report["size_mm"])
    where = "In a product's board" if "board" in report["files"] else f"{size} mm"
    part.set(aspect=1, title=f"{where}, {report['process']['name']}")
    part.margins(0.16, 0.1)
    part.set_axis_off()

    for plot, band in zip(plots, bands, strict=True):
        draw_response(plot, result, band)
    return figure


def draw_response(plot, result, band):
    report = result.report
    files, goals = report["files"], report["goals"]
    passed = [np.divide(goal["band_hz"], 1e9) for goal in goals if goal["name"] == "return_loss"]
    for each in passed if report["kind"] == "diplexer" else [band]:
        plot.axvspan(*each, color="#e8f0fa")
    if "antennas" in files:
        dummies = [each["port"] - 1 for each in report.get("elements", ()) if each["role"] == "dummy"]
        curves(plot, result.folder / files["antennas"], ", bare", "#8a94a1", dummies)
        curves(plot, result.folder / files["system"], ", network", "#0b62c4")
        floor = -10 * round(goals[0]["wanted_db"] / 5)
        plot.set(xlim=band * [0.92, 1.08], ylim=(floor, 0), title="Full-wave, antennas attached")
    else:
        if report["kind"] == "diplexer":
            network = result.network
            for (a, b), style in {(1, 0): "C0", (2, 0): "C2", (0, 0): "C0--", (2, 1): "C7"}.items():
                plot.plot(network.f / 1e9, network.s_db[:, a, b], style, label=f"S{a + 1}{b + 1}")
        else:
            curves(plot, result.folder / files["network"], "", "#0b62c4")
        for k, goal in enumerate(goals):
            plot.plot(np.divide(goal["band_hz"], 1e9), [-goal["wanted_db"]] * 2, "#b42318", label="Goals" * (k == 0))
        plot.set(ylim=(-70 if max(goal["wanted_db"] for goal in goals) < 50 else -100, 0), title="Full-wave solve")
        plot.margins(x=0)
    plot.set(xlabel="Frequency (GHz)", ylabel="dB")
    plot.legend(loc="lower right", ncols=1 if "antennas" in files else 3, fontsize="small", columnspacing=1)
    plot.grid(alpha=0.3)


def draw_board(axes, folder):
    layout = read_build(folder)
    axes.fill(*layout.outline.exterior.xy, facecolor="#f1ecdc", edgecolor="#566170")
    for piece in layout.copper:
        axes.fill(*piece.exterior.xy, facecolor="#b8652b")
    for via in layout.vias:
        axes.add_patch(Circle((via.x_mm, via.y_mm), via.drill_mm / 2, color="black"))
    for port in layout.ports:
        if layout.outline.exterior.distance(Point(port.x_mm, port.y_mm)) < 1:
            name_port(axes, port.name, (port.x_mm, port.y_mm), port.facing)
        else:
            axes.add_patch(Circle((port.x_mm, port.y_mm), port.width_mm, fill=False))


def draw_own_board(axes, path, left=0.0):
    """With its lower left corner at `left`, and the network's parts in black."""
    board = read_kicad(path)[0]
    shift = left - board.outline.bounds[0], -board.outline.bounds[1]
    parts = [pads.envelope for name, pads in board.parts if board.numbers[name]]
    for shapes, colour in (([board.outline], "#f1ecdc"), (pieces(board.top), "#b8652b"), (parts, "#1c2430")):
        for shape in shapes:
            axes.add_patch(patch_from_polygon(orient(translate(shape, *shift)), facecolor=colour, linewidth=0))
    axes.autoscale_view()


def rod_of(window):
    """The x and the y of a wire's or a probe's ends."""
    half = (window.probe_length_mm or window.spacing_mm) / 2
    return np.transpose([window.at(-half), window.at(half)])


def draw_housing(axes, housing):
    metal = {"facecolor": "#c9ced6", "edgecolor": "#566170"}
    axes.fill(*housing.outline.exterior.xy, **metal)
    axes.fill(*housing.pocket.exterior.xy, facecolor="white", edgecolor="#566170")
    for island in housing.pocket.interiors:
        axes.fill(*island.xy, **metal)
    for window in (each for each in housing.windows if each.wire_height_mm or each.probe_length_mm):
        axes.plot(*rod_of(window), color="#b8652b", linewidth=4, zorder=2)
    for feed in housing.feeds:
        face = feed.at(housing.reach_mm(feed))
        axes.plot(*np.transpose([feed.centre, face]), color="#b7791f", linewidth=2.5, zorder=2)
        name_port(axes, feed.name, face, feed.facing)
    for cavity in housing.cavities:
        axes.add_patch(Circle(cavity.centre, housing.sizes.top_mm / 2, zorder=3, **metal))
    for bolt in housing.bolts:
        axes.add_patch(Circle(bolt, 1.25, color="black"))


def name_port(axes, name, place, facing):
    shift = {"+y": (0, 9), "-y": (0, -11), "-x": (-28, 0), "+x": (26, 0)}[facing]
    axes.annotate(name, place, shift, textcoords="offset points", ha="center", va="center", size=8)


def curves(plot, path, suffix, colour, dummies=()):
    """Of the worst pair and the worst port."""
    response = read_touchstone(path).response()
    system = bare(response.s, dummies)
    for figure, name, dash in (("isolation", "Coupling", "-"), ("return_loss", "Match", "--")):
        plot.plot(response.hertz / 1e9, -system.levels(figure), dash, color=colour, label=name + suffix)


if __name__ == "__main__":
    for spec in [HERE / f"{name}.toml" for name in sys.argv[1:]] or sorted(HERE.glob("*.toml")):
        kept = HERE.parent / "outputs" / spec.stem
        shutil.rmtree(kept, ignore_errors=True)
        with tempfile.TemporaryDirectory() as scratch:
            built = layoutgen.build(spec, kept if spec.stem in WHOLE else scratch, progress=print)
            picture(built).savefig(kept.with_suffix(".png"), dpi=110)
            if spec.stem not in WHOLE:
                kept.mkdir()
                shutil.copy(built.folder / "report.json", kept)
        print(built.summary)
