"""The stack-up drawing: the tapes and the terminals, then every level, then the panel."""

import io
import textwrap
import warnings

from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from shapely import Polygon

from layoutgen.export.chip.job import ChipJob
from layoutgen.export.chip.notes import facts
from layoutgen.export.contours import corners, keyholed
from layoutgen.export.file import File

A4_INCHES = (11.69, 8.27)
CERAMIC, METAL, INK = "#f1ecdc", "#8b95a3", "#1c2430"
COLUMNS = 4


def files(job: ChipJob) -> dict[str, File]:
    content, sheets = io.BytesIO(), (_stack_up, _levels, _panel)
    with PdfPages(content, metadata={"CreationDate": None}) as pdf, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        for number, draw in enumerate(sheets, 1):
            figure = Figure(figsize=A4_INCHES)
            heading = f"{job.title}: {draw(figure, job)}. Millimetres, not to scale. Sheet {number} of {len(sheets)}."
            figure.text(0.04, 0.96, heading, weight="bold", va="top", wrap=True, parse_math=False)
            figure.text(0.04, 0.02, "\n".join(job.notes), color="#b42318", size=8, wrap=True, parse_math=False)
            pdf.savefig(figure)
    return {"stack_up": File(f"chip/{job.stem}-stack-up.pdf", content.getvalue())}


def _stack_up(figure: Figure, job: ChipJob) -> str:
    chip, levels, half = job.chip, job.chip.levels_mm, job.chip.length_mm / 2
    side = figure.add_axes((0.04, 0.36, 0.52, 0.54))
    side.set(xlim=(-1.15 * half, 2.5 * half), ylim=(-0.1 * levels[-1], 1.1 * levels[-1]))
    side.set_axis_off()
    side.set_title("Seen through the long side, FIRED", size=9, loc="left")
    for tape in job.tapes:
        low, thick = levels[tape - 1], chip.tapes_mm[tape - 1]
        side.add_patch(Rectangle((-half, low), 2 * half, thick, facecolor=CERAMIC, edgecolor="#c9c1a5", lw=0.5))
        words = f"Tape {tape}: {thick:g} fired, {job.green_mm(tape):.3f} green"
        side.text(1.05 * half, low + thick / 2, words, size=min(8, 110 / len(job.tapes)), va="center")
    for via in chip.vias:
        corner = via.x_mm - via.diameter_mm / 2, levels[via.tape - 1]
        side.add_patch(Rectangle(corner, via.diameter_mm, chip.tapes_mm[via.tape - 1], facecolor=METAL))
    for level, metal in enumerate(chip.metals):
        for piece in metal:
            side.plot(piece.bounds[::2], [levels[level]] * 2, color=INK, lw=1.5, solid_capstyle="butt")
    _dimension(side, (-1.08 * half, 0), (-1.08 * half, levels[-1]))

    plan = _plan(figure.add_axes((0.58, 0.36, 0.39, 0.54)), chip.outline, chip.metals[0], 0.2)
    plan.set_title("Terminals, seen through the top, FIRED", size=9, loc="left")
    for number, terminal in enumerate(chip.terminals, 1):
        plan.text(
            terminal.centroid.x, terminal.centroid.y, f"{number}" + ": ground" * (number == 3), ha="center", va="center"
        )
    (left, low, right, high), ground, top = chip.terminals[1].bounds, chip.terminals[2].bounds, chip.width_mm / 2
    step = 0.12 * half
    _dimension(plan, (-half, top + step), (half, top + step))
    _dimension(plan, (-half - step, -top), (-half - step, top))
    _dimension(plan, (half + step, low), (half + step, high))
    _dimension(plan, (half + 2.4 * step, ground[1]), (half + 2.4 * step, ground[3]))
    for row, (start, end) in enumerate([(left, right), (-left, left), (-right, right)]):
        _dimension(plan, (start, -top - (1 + 1.2 * row) * step), (end, -top - (1 + 1.2 * row) * step))
    gap = abs(chip.gaps[0].live_x_mm - chip.gaps[0].return_x_mm)
    lines = [*facts(job), f"The ground stands {gap:.3g} mm clear of terminals 1 and 2"]
    words = "\n".join(textwrap.fill(line, 150) for line in lines)
    figure.text(0.04, 0.31, words, size=9, va="top", linespacing=1.6, parse_math=False)
    return "stack-up and terminals"


def _levels(figure: Figure, job: ChipJob) -> str:
    chip = job.chip
    printed = [level for level, metal in enumerate(chip.metals) if metal]
    columns = max(COLUMNS, round(len(printed) ** 0.5))
    grid = figure.add_gridspec(-(-len(printed) // columns), columns, left=0.04, right=0.97, top=0.88, bottom=0.07)
    for k, level in enumerate(printed):
        axes = _plan(figure.add_subplot(grid[k]), chip.outline, chip.metals[level], 0.02)
        axes.set_title(f"Tape {level}: metal {level} and vias" if level else "Under tape 1: terminals", size=8)
        for via in (via for via in chip.vias if via.tape == level):
            axes.add_patch(Circle((via.x_mm, via.y_mm), via.diameter_mm / 2, color=INK, lw=0))
    return "printed levels from above, FIRED"


def _panel(figure: Figure, job: ChipJob) -> str:
    panel = job.panel
    axes = _plan(figure.add_axes((0.04, 0.06, 0.92, 0.85)), panel.outline, panel.metals[0], 0.06)
    for hole in panel.alignment:
        axes.add_patch(Circle((hole.path.centroid.x, hole.path.centroid.y), hole.drill_mm / 2, color=INK, lw=0))
    half = job.process.panel_mm / 2
    _dimension(axes, (-half, 1.04 * half), (half, 1.04 * half))
    return "panel of {} x {} with its alignment and dicing marks, GREEN".format(*job.counts)


def _plan(axes: Axes, outline: Polygon, metal: tuple[Polygon, ...], margin: float) -> Axes:
    axes.add_collection(PolyCollection([corners(outline.exterior)], facecolor=CERAMIC, edgecolor=INK, lw=0.6))
    axes.add_collection(PolyCollection(keyholed(*metal), facecolor=METAL, lw=0))
    axes.margins(margin)
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.set_axis_off()
    return axes


def _dimension(axes: Axes, start: tuple[float, float], end: tuple[float, float]) -> None:
    arrow = {"arrowstyle": "<->", "lw": 0.6, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 6}
    axes.annotate("", start, end, arrowprops=arrow, annotation_clip=False)
    x, y, upright = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2, start[0] == end[0]
    size = abs(end[0] - start[0]) + abs(end[1] - start[1])
    axes.text(x, y, f"{size:.3f}", size=8, ha="center", va="bottom", rotation=90 * upright, rotation_mode="anchor")
