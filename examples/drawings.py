"""Draws the manual's pictures, from the gallery's folders and from the components themselves.

python examples/drawings.py
"""

import re
import tempfile
from dataclasses import replace

import numpy as np
from gallery import HERE, draw_board, draw_housing, draw_own_board, rod_of
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from shapely import box, get_parts
from shapely.affinity import translate
from shapely.geometry.polygon import orient
from shapely.plotting import patch_from_polygon

import layoutgen
from layoutgen.artwork.folder import read_build
from layoutgen.components.cavity.fixtures import CavityBench
from layoutgen.components.ltcc.cells import HELIX_SIDES, Half, draw
from layoutgen.components.ltcc.combline import BRIDGE_LEVEL, PLATE_LEVEL, Combline
from layoutgen.components.ltcc.floorplan import floorplan
from layoutgen.components.microstrip.filters.families import FAMILIES
from layoutgen.export.machining.outlines import post_section, section
from layoutgen.inputs.process import load_any_process
from layoutgen.report.pictures.design import circuit_picture

DOCS = HERE.parent / "docs"
# For the manual: the pictures to take from each example's report, by their titles.
PICTURES = {
    "monopole-pair": {
        "schematic": "Schematic",
        "dimensions": "Dimensions",
        "smith": "Smith chart",
        "stack-up": "The stack-up",
    },
    "product-pair": {"ladder": "Schematic", "ladder-parts": "The parts"},
    "quadruplet-filter": {"couplings": "The couplings", "filter-dimensions": "Dimensions"},
    "ltcc-pair": {"chip": "The chip's metal"},
}


def save_pictures(folder):
    report, found = (folder / "report.html").read_text(encoding="utf-8"), {}
    for name, title in PICTURES.get(folder.name, {}).items():
        found[name] = re.search(f'<svg [^>]*aria-label="{title}.*?</svg>', report, flags=re.DOTALL)[0]
    if folder.name == "monopole-pair":
        code, names = re.search("```python(.*?)spec =", (DOCS / "own-topology.md").read_text(), flags=re.DOTALL)[1], {}
        exec(code, names)
        found["neutraliser"] = circuit_picture(names["netlist"])
    for name, svg in found.items():
        size = re.search(r'viewBox="\S+ \S+ (\S+) (\S+)"', svg).groups()
        start, rest = svg.split(">", 1)
        start = re.sub(r' (style|width|height)="[^"]*"', "", start)
        size = size if float(size[0]) > 50 else [round(480 * float(each) / float(size[0])) for each in size]
        white = f'{start} width="{size[0]}" height="{size[1]}" style="background: white">{rest}'
        (DOCS / "pictures" / f"{name}.svg").write_text(white + "\n", encoding="utf-8")


def families_picture():
    """A three-pole draft in each family, to one scale."""
    figure, spec = Figure(figsize=(11, 4), layout="constrained"), {"kind": "filter", "technology": "microstrip"}
    spec |= {"process": "ro4003c-0.813mm", "bands": ["1.96-2.04 GHz"], "order": 3, "goals": {"return_loss": "14 dB"}}
    axes, left = figure.subplots(), 0
    for style in FAMILIES:
        with tempfile.TemporaryDirectory() as folder:
            layout = read_build(layoutgen.build(spec | {"resonator": style}, folder, draft=True).folder)
        x0, y0, x1, y1 = layout.outline.bounds
        shift = np.array([left - x0, -(y0 + y1) / 2])
        for shape, colour in [(layout.outline, "#f1ecdc"), *((piece, "#b8652b") for piece in layout.copper)]:
            axes.fill(*(np.array(shape.exterior.coords) + shift).T, facecolor=colour)
        for via in layout.vias:
            axes.add_patch(Circle(np.add((via.x_mm, via.y_mm), shift), 0.4, color="black"))
        axes.annotate(style, (left + (x1 - x0) / 2, (y0 - y1) / 2 - 2), ha="center", va="top")
        left += x1 - x0 + 6
    axes.set_aspect(1)
    axes.set_axis_off()
    return figure


def side_by_side_picture():
    """The same antennas' two networks, to one scale."""
    figure, outputs = Figure(figsize=(9, 4.6), layout="constrained"), HERE.parent / "outputs"
    axes, parts = figure.subplots(), layoutgen.load(outputs / "product-pair")
    draw_board(axes, outputs / "monopole-pair")
    left, bottom, right, top = read_build(outputs / "monopole-pair").outline.bounds
    inset = axes.inset_axes((right + 12, (top + bottom) / 2 - 14, 40, 28), transform=axes.transData)
    draw_own_board(inset, outputs / "product-pair" / "board" / "product.kicad_pcb")
    inset.set(xlim=(0, 40), ylim=(0, 28), title=f"{len(parts.values)} chip parts in a product's board")
    axes.set(aspect=1, xlim=(left - 2, right + 54), ylim=(bottom - 5, top + 5))
    axes.annotate("Printed resonators", ((left + right) / 2, top + 5), ha="center", size=12)
    dimension(axes, "10 mm", (right + 12, bottom), (right + 22, bottom))
    for each in (axes, inset):
        each.set_axis_off()
    return figure


def couplings_picture():
    """A pair of cavities with each kind of coupling: through the lid, and in section."""
    figure, bench = Figure(figsize=(11, 3.6), layout="constrained"), CavityBench(0.2, 26.0)
    ways = {"window": 12, "combline": 19, "interdigital": 17, "wire": 7, "probe": 15}
    for (joint, mm), (plan, side) in zip(ways.items(), figure.subplots(2, 5).T, strict=True):
        housing = bench.pair(6.0, joint, mm)
        (window,), sizes, middle = housing.windows, housing.sizes, housing.size_mm[1] / 2
        draw_housing(plan, housing)
        metal = section(replace(housing, post_metal="aluminium"), [], (0, middle), (housing.size_mm[0], middle))
        lid = box(0, housing.body_mm, housing.size_mm[0], housing.outside_mm[2])
        posts = [translate(post_section(housing, each, each.x_mm), 0, sizes.floor_mm) for each in housing.cavities]
        for piece in (*get_parts(metal), lid, *posts):
            side.fill(*piece.exterior.xy, facecolor="#c9ced6", edgecolor="#566170")
        for screw in housing.screws:
            ends = [sizes.floor_mm + housing.level(screw, sizes.depth_mm + mm) for mm in (-screw.depth_mm, 6)]
            side.plot([screw.x_mm] * 2, ends, color="#b7791f", linewidth=4, solid_capstyle="butt")
        if level := window.wire_height_mm or sizes.probe_height_mm * bool(window.probe_length_mm):
            side.plot(rod_of(window)[0], [sizes.floor_mm + level] * 2, color="#b8652b", linewidth=4, zorder=0)
        plan.set_title(joint)
        name_dimensions(plan, side, housing, joint)
        for axes in (plan, side):
            axes.set(aspect=1, xlim=(-2, 70))
            axes.set_axis_off()
    return figure


def name_dimensions(plan, side, housing, joint):
    (window,), sizes, (first, second) = housing.windows, housing.sizes, housing.cavities
    floor, lid = sizes.floor_mm, sizes.floor_mm + sizes.depth_mm
    if joint == "window":
        dimension(plan, "window_1_2", *(window.at(0, way * window.width_mm / 2) for way in (-1, 1)), (0, 20))
        dimension(side, "post_1", *((first.x_mm, floor + mm) for mm in (0, first.post_height_mm)), (0, -1))
        screw = next(each for each in housing.screws if each.centre == second.centre)
        dimension(side, "screw_2", *((second.x_mm - 3, lid - mm) for mm in (0, screw.depth_mm)), (0, 16))
    elif joint == "wire":
        dimension(side, "wire_1_2", *((window.at(0)[0], floor + mm) for mm in (0, window.wire_height_mm)), (0, -12))
    elif joint == "probe":
        dimension(plan, "probe_1_2", *(window.at(way * window.probe_length_mm / 2, 3) for way in (-1, 1)), (0, 18))
    else:
        dimension(plan, "spacing_1_2", *(np.add(each.centre, (0, 6)) for each in housing.cavities))
    if joint == "combline":
        side.plot([0, first.x_mm - sizes.post_mm / 2], [floor + 9] * 2, color="#b7791f", linewidth=2.5)
        dimension(side, "tap_input", *((first.x_mm - 8, floor + mm) for mm in (0, 9)), (0, -14))


def dimension(axes, name, start, end, shift=(0, 4)):
    """An arrow between two points, with its name this many typographic points from its middle."""
    arrow = {"arrowstyle": "<->", "color": "#0b62c4", "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", start, end, arrowprops=arrow, zorder=9)
    label = {"ha": ("center", "left", "right")[np.sign(shift[0])], "va": ("center", "bottom", "top")[np.sign(shift[1])]}
    white = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
    axes.annotate(
        name, np.add(start, end) / 2, shift, textcoords="offset points", color="#0b62c4", bbox=white, zorder=10, **label
    )


def draw_levels(axes, chip, levels, title):
    """From above. The first of the `levels` is the darkest."""
    axes.add_patch(Rectangle((-chip.length_mm / 2, -chip.width_mm / 2), chip.length_mm, chip.width_mm, color="#f1ecdc"))
    for level, colour in reversed(list(zip(levels, ("#b8652b", "#dcb394"), strict=False))):
        for piece in chip.metals[level]:
            axes.add_patch(patch_from_polygon(orient(piece), facecolor=colour, linewidth=0))
    for via in (each for each in chip.vias if each.tape == levels[0]):
        axes.add_patch(Circle((via.x_mm, via.y_mm), via.diameter_mm / 2, color="black"))
    axes.set(aspect=1, title=title)
    axes.autoscale_view()
    axes.set_axis_off()


def module_picture():
    figure, plan = Figure(figsize=(11, 3.2), layout="constrained"), floorplan(load_any_process("ltcc-9.2", HERE), None)
    sizes = {name: round(0.3 * low + 0.7 * high, 2) for name, (low, high) in plan.ranges.items()}
    chip, (shunt, plates, helix) = draw(plan, HELIX_SIDES[1], sizes), figure.subplots(1, 3)
    for axes, name, title in (
        (shunt, "shunt", "C1, over the ground terminal"),
        (plates, "plates", "One of C2's four layers"),
    ):
        own = getattr(Half(plan).rise(plan.helix_at), name)(sizes[name]).shapes
        level, plate = max(
            ((level, each) for level, shapes in own.items() for each in shapes), key=lambda each: each[1].area
        )
        draw_levels(axes, chip, [level], title)
        dimension(axes, name, *((x, plate.centroid.y) for x in plate.bounds[::2]))
    draw_levels(helix, chip, [plan.helix_at + 1, plan.helix_at], "The two helices, L1")
    dimension(helix, "helix", (plan.track_x, 0), (plan.track_x + sizes["helix"], 0))
    return figure


def chip_filter_picture():
    figure, process = Figure(figsize=(9, 3.4), layout="constrained"), load_any_process("dupont-951", HERE)
    plan = Combline(process, (4.5, 3.2, 1.0), (0.04, 0.04, 0.2, 0.2, 0.2), 3, 4, 1.1, 2.4, (0, 2), False)
    sizes = {name: round((low + high) / 2, 2) for name, (low, high) in plan.ranges.items()} | {
        "input_tap": 1.7,
        "output_tap": 1.7,
    }
    chip, (lower, upper) = plan.drawn(sizes), figure.subplots(1, 2)
    draw_levels(lower, chip, [BRIDGE_LEVEL, PLATE_LEVEL], "The plates, and the bridge over them")
    draw_levels(upper, chip, [plan.top], "The strips and the taps")
    plate, bridge = plan.plates(sizes)[1], max(chip.metals[BRIDGE_LEVEL], key=lambda each: each.area)
    dimension(lower, "plate_2", *((plate.centroid.x, y) for y in plate.bounds[1::2]), (4, 0))
    left, y = bridge.bounds[0], bridge.bounds[3] - sizes["bridge"] - 0.08
    dimension(lower, "bridge", (left, y), (left + sizes["bridge"], y), (0, -4))
    first = min(via.x_mm for via in chip.vias if via.tape == plan.top and abs(via.y_mm) > 0.8)
    dimension(upper, "gap_1_2", *((first + plan.track / 2 + mm, 0) for mm in (0, sizes["gap_1_2"])))
    dimension(upper, "input_tap", *((first - 0.2, mm - plan.strip_mm / 2) for mm in (0, sizes["input_tap"])), (-3, -14))
    return figure


if __name__ == "__main__":
    for name in PICTURES:
        save_pictures(HERE.parent / "outputs" / name)
    figures = {
        "families": families_picture,
        "side-by-side": side_by_side_picture,
        "cavity-couplings": couplings_picture,
        "ltcc-dimensions": module_picture,
        "chip-filter-dimensions": chip_filter_picture,
    }
    for name, made in figures.items():
        made().savefig(DOCS / "pictures" / f"{name}.png", dpi=100, bbox_inches="tight")
