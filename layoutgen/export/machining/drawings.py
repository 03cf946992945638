"""The three sheets: the body, the lid, and the assembly. Heights are from the underside of what is drawn."""

import itertools
from collections.abc import Callable, Sequence

import shapely

from layoutgen.export.drawing.sheet import MARGIN_MM, PAPER_MM, TABLES_MM, Sheet, scale_for
from layoutgen.export.machining import parts_list
from layoutgen.export.machining.job import FACES, Hole, Job
from layoutgen.export.machining.outlines import pocket_rings, section
from layoutgen.geometry import housing as parts
from layoutgen.geometry.housing import Point
from layoutgen.geometry.layout import Facing

GAP_MM = 22.0  # on paper, between views
STEP_MM = 7.0  # on paper, from a view to its dimension line


def body(job: Job) -> Sheet:
    """The plan, a section through its fullest row of cavities, and each face that has a connector."""
    housing, sizes, (width, height) = job.housing, job.housing.sizes, job.housing.size_mm
    sheet = Sheet(scale_for(lambda scale: (width / scale + 1.7 * GAP_MM, _faces(job, scale)[1])))
    x, y = sheet.origin = _corner(sheet, height)
    rows = [cavity.y_mm for cavity in housing.cavities]
    cut = max(rows, key=rows.count)
    _plan(sheet, job)
    connectors = shapely.union_all([housing.jack_holes(feed) for feed in housing.feeds]) - housing.pocket
    sheet.shape(connectors, "HIDDEN")
    cutting = shapely.box(-6 * sheet.scale, cut - 0.3, width + 6 * sheet.scale, cut + 7 * sheet.scale) - housing.outline
    _holes(sheet, job, [hole for hole in job.body_holes if hole.facing is None], housing.pocket | connectors | cutting)
    for window in housing.windows:
        sheet.text(f"W{window.title}", window.at(0), size=0.8)
    for end, way in ((0, -1), (width, 1)):
        tip = end + way * 4 * sheet.scale
        sheet.line([(end + way * sheet.scale, cut), (tip, cut), (tip, cut + 3 * sheet.scale)])
        sheet.text("A", (tip, cut + 5 * sheet.scale))
    _overall(sheet, width, height, "Plan")
    for face, (left, down) in _faces(job, sheet.scale)[0].items():
        sheet.origin = x + left * sheet.scale, (PAPER_MM[1] - MARGIN_MM - down) * sheet.scale
        _face(sheet, job, face)
    sheet.origin = x, y - job.body_mm - 1.3 * GAP_MM * sheet.scale
    _section(sheet, job, cut)

    cutter, widest = job.process.rules.cutter_for(sizes.depth_mm), (sizes.cavity_mm - sizes.post_mm) / 2
    widest = min([widest, *(window.width_mm for window in housing.windows)])
    notes = [
        "X and Y are from the plan's lower left corner, and Z from the underside. Mill the posts from the solid.",
        f"Use a flat end mill of Ø{cutter:g} to Ø{widest:.1f}. The only inside radius is the cavities' own.",
        "Corners at the floor R0.2 at most. Deburr the posts' tops and the top face, but do not chamfer them.",
        "Top face flat to 0.03, and Ra 0.8 there and in the pocket: both carry the current. Plate all over.",
    ]
    _notes(sheet, job, notes)
    sheet.table(
        f"Cavities: Ø{sizes.cavity_mm:.2f}, {sizes.depth_mm:.2f} deep, with posts of Ø{sizes.post_mm:.2f}",
        [("Cavity", "X", "Y", "Post height", "Post top, Z")]
        + [
            (f"C{each.name}", *_mm(*each.centre, each.post_height_mm, each.post_height_mm + sizes.floor_mm))
            for each in housing.cavities
        ],
    )
    if housing.windows:
        rows_of = [(f"W{each.title}", *_mm(each.width_mm)) for each in housing.windows]
        sheet.table(
            "Windows: straight, full depth, on the line between two centres", _folded(("Window", "Width"), rows_of, 4)
        )
    _hole_tables(sheet, job.body_holes)
    return sheet


def lid(job: Job) -> Sheet:
    (width, height), thickness = job.housing.size_mm, job.housing.sizes.lid_mm
    sheet = Sheet(scale_for(lambda scale: (width / scale + 1.7 * GAP_MM, (height + thickness) / scale + 3 * GAP_MM)))
    x, y = sheet.origin = _corner(sheet, height)
    sheet.shape(job.housing.outline)
    _holes(sheet, job, job.lid_holes, shapely.Polygon())
    _overall(sheet, width, height, "Plan, from outside")
    sheet.origin = x, y - GAP_MM * sheet.scale - thickness
    sheet.shape(shapely.box(0, 0, width, thickness))
    sheet.dimension((width, 0), (width, thickness), width + STEP_MM * sheet.scale, upright=True)
    sheet.text("Front", (width / 2, -4 * sheet.scale), size=1.25)
    notes = [
        "X and Y are from the plan's lower left corner.",
        "Underside flat to 0.03 and Ra 0.8. Plate all over, threads too.",
        f"Before plating, engrave the outside 0.1 deep as {job.stem}-engraving.dxf shows.",
    ]
    _notes(sheet, job, notes)
    _hole_tables(sheet, job.lid_holes)
    return sheet


def assembly(job: Job) -> Sheet:
    housing, sizes, (width, height) = job.housing, job.housing.sizes, job.housing.size_mm
    sheet = Sheet(scale_for(lambda scale: ((width + 20) / scale + 2.2 * GAP_MM, (height + 20) / scale + 2 * GAP_MM)))
    x, y = _corner(sheet, height)
    sheet.origin = x + 10 + 10 * sheet.scale, y - 10
    _plan(sheet, job)
    posts = shapely.MultiPoint([each.centre for each in housing.cavities]).buffer(sizes.post_mm / 2)
    bars = [_bar(*window.ends, max(window.wire_mm, parts.PROBE_MM)) for window in housing.windows]
    taken = shapely.union_all([posts, housing.pocket.boundary.buffer(0.4 * sheet.scale), *bars])
    settings: list[tuple[str, ...]] = [("Part", "Set to", "mm")]
    for window in housing.windows:
        if window.wire_height_mm:
            sheet.shape(_bar(*window.ends, window.wire_mm) - posts, "HOLES")
            gauge = window.wire_height_mm - window.wire_mm / 2
            settings.append((f"W{window.title}", "Wire: solder it to both posts, resting on a gauge of", *_mm(gauge)))
        if length := window.probe_length_mm:
            rod = _bar(window.at(-length / 2), window.at(length / 2), parts.PROBE_MM)
            sheet.shape(rod, "HOLES")
            plate = _bar(window.at(-parts.PLATE_MM / 2), window.at(parts.PLATE_MM / 2), window.width_mm)
            sheet.shape(plate - rod, "HOLES", hatched=True)
            taken |= plate
            gap = (sizes.pitch_mm - sizes.post_mm - length) / 2
            settings.append((f"W{window.title}", "Probe: press its plate in, and leave to each post", *_mm(gap)))
        taken = sheet.label(f"W{window.title}", window.at(0), 1.5, taken)
    for k, feed in enumerate(housing.feeds, 1):
        reach = housing.reach_mm(feed)
        sheet.shape(_bar(feed.at(reach - housing.pin_mm(feed)), feed.at(reach), parts.PIN_MM), "HOLES")
        flange = _bar(feed.at(reach), feed.at(reach + 1.7), parts.FLANGE_WIDTH_MM)
        sheet.shape(flange | _bar(feed.at(reach), feed.at(reach + 9.5), 6.35), "HOLES")
        align = {"-x": "MIDDLE_RIGHT", "+x": "MIDDLE_LEFT"}.get(feed.facing, "MIDDLE_CENTER")
        sheet.text(f"J{k} {feed.name}", feed.at(reach + 9.5 + 2.5 * sheet.scale), align)
        how = "Pin: do not solder; leave to the post" if feed.gap_mm else "Pin: solder it in the post, to a depth of"
        settings.append((f"J{k}", how, *_mm(feed.gap_mm or parts.PIN_SEAT_MM)))
    sheet.text("Plan, with the lid off", (width / 2, -14 - 7 * sheet.scale), size=1.25)
    notes = [
        "Warm the whole body to solder. Keep fillets under 0.3, and each sleeve flush with the cavity's wall.",
        f"Heights are from the cavities' floor, ±{job.process.spread.assembly_mm:g}. Tighten the lid before tuning.",
        "Start the screws as below, then tune in the order that report.html gives, and lock each nut.",
    ]
    _notes(sheet, job, notes)
    sheet.table("Fitting", settings)
    screws = [
        (f"S{each.title}", *_mm(each.depth_mm), f"{each.depth_mm / parts.SCREW_PITCH_MM:.1f}")
        for each in housing.screws
    ]
    sheet.table(
        "Screws: tip below the lid's underside, or turns from flush", _folded(("Screw", "mm", "Turns"), screws, 4)
    )
    sheet.table("Parts", [("Qty", "Description", "Where"), *parts_list.rows(job)])
    return sheet


SHEETS: dict[str, Callable[[Job], Sheet]] = {"body": body, "lid": lid, "assembly": assembly}


def _corner(sheet: Sheet, height: float) -> Point:
    """Where a view of this height starts, to lie at the sheet's upper left."""
    return (MARGIN_MM + GAP_MM * 0.6) * sheet.scale, (PAPER_MM[1] - MARGIN_MM - GAP_MM) * sheet.scale - height


def _plan(sheet: Sheet, job: Job) -> None:
    housing, sizes = job.housing, job.housing.sizes
    sheet.shape(housing.outline)
    for ring in pocket_rings(housing):
        sheet.line(ring, close=True)
    for cavity in housing.cavities:
        sheet.circle(cavity.centre, sizes.post_mm)
        sheet.text(f"C{cavity.name}", cavity.centre)


def _overall(sheet: Sheet, width: float, height: float, caption: str) -> None:
    sheet.dimension((0, height), (width, height), height + STEP_MM * sheet.scale)
    sheet.dimension((width, 0), (width, height), width + 1.6 * STEP_MM * sheet.scale, upright=True)
    sheet.text("0, 0", (-sheet.scale, -sheet.scale), "TOP_RIGHT")
    sheet.text(caption, (width / 2, -7 * sheet.scale), size=1.25)


def _holes(sheet: Sheet, job: Job, holes: Sequence[Hole], taken: shapely.Geometry) -> None:
    rounds = shapely.MultiPoint([hole.place for hole in holes]).buffer(parts.LID_HOLE_MM / 2)
    taken = taken | rounds | job.housing.outline.exterior.buffer(0.2)
    for hole in holes:
        sheet.circle(hole.place, hole.drill_mm, "HOLES")
        if hole.callout.startswith("M"):
            sheet.thread(hole.place, parts.SCREW_MM)
        taken = sheet.label(hole.tag, hole.place, parts.LID_HOLE_MM / 2, taken)


def _faces(job: Job, scale: float) -> tuple[dict[Facing, Point], float]:
    """On paper: where each face's view starts, across and down from the sheet's top; and where the last one ends."""
    (width, height), tall = job.housing.size_mm, job.body_mm / scale
    left, down, places = 0.0, 3.2 * GAP_MM + height / scale + 2 * tall, dict[Facing, Point]()
    for face in dict.fromkeys(feed.facing for feed in job.housing.feeds):
        length = (height if face[1] == "x" else width) / scale
        if places and left + length > PAPER_MM[0] - 2 * MARGIN_MM - TABLES_MM - 1.2 * GAP_MM:
            left, down = 0.0, down + tall + 0.6 * GAP_MM
        places[face], left = (left, down), left + length + 1.2 * GAP_MM
    return places, down + 0.4 * GAP_MM


def _face(sheet: Sheet, job: Job, face: Facing) -> None:
    """Upright, as seen from outside."""
    axis = int(face[1] == "x")
    length, connectors = job.housing.size_mm[axis], []
    sheet.shape(shapely.box(0, 0, length, job.body_mm))
    for hole in (each for each in job.body_holes if each.facing == face):
        place = length - hole.place[axis] if face in ("-x", "+y") else hole.place[axis], hole.z_mm
        sheet.circle(place, hole.drill_mm, "HOLES")
        if hole.callout.startswith("M"):
            sheet.thread(place, parts.FLANGE_SCREW_MM)
        elif hole.drill_mm == parts.SLEEVE_MM:
            connectors.append(place)
            sheet.text(hole.tag, (place[0], place[1] + 2.1 + 2 * sheet.scale))
    for place, end, way in zip(sorted(connectors)[:: max(len(connectors) - 1, 1)], (0, length), (-1, 1), strict=False):
        sheet.dimension((end, 0), place, end + way * STEP_MM * sheet.scale, upright=True)
    sheet.text(f"{FACES[face].capitalize()} face, from outside", (length / 2, -4 * sheet.scale), size=1.25)


def _section(sheet: Sheet, job: Job, y: float) -> None:
    housing, sizes, top, step = job.housing, job.housing.sizes, job.body_mm, STEP_MM * sheet.scale
    width, floor = housing.size_mm[0], sizes.floor_mm
    sheet.shape(section(job, y), hatched=True)
    sheet.line([(0, top), (width, top)], "HOLES")
    met = sorted((each for each in housing.cavities if each.y_mm == y), key=lambda each: each.x_mm)
    for cavity in met:
        side = cavity.x_mm + sizes.post_mm / 2
        line_at = side + 0.75 * (sizes.cavity_mm - sizes.post_mm) / 2
        sheet.dimension((side, floor), (side, floor + cavity.post_height_mm), line_at, upright=True)
        sheet.line([(cavity.x_mm, -2 * sheet.scale), (cavity.x_mm, top + sheet.scale)], "CENTRE")
        sheet.text(f"C{cavity.name}", (cavity.x_mm, -4 * sheet.scale))
    x = met[0].x_mm
    for diameter, level, away in ((sizes.post_mm, floor + met[0].post_height_mm, 0.6), (sizes.cavity_mm, top, 1.5)):
        sheet.dimension((x - diameter / 2, level), (x + diameter / 2, level), top + away * step, prefix="%%c")
    sheet.dimension((met[-1].x_mm + sizes.cavity_mm / 2, floor), (width, top), width + step, upright=True)
    sheet.dimension((width, 0), (width, top), width + 2 * step, upright=True)
    sheet.text("Section A-A", (width / 2, -9 * sheet.scale), size=1.25)


def _hole_tables(sheet: Sheet, holes: Sequence[Hole]) -> None:
    for callout, group in itertools.groupby((each for each in holes if each.facing is None), lambda each: each.callout):
        rows = [(hole.tag, *_mm(*hole.place)) for hole in group]
        sheet.table(f"{len(rows)} holes in the top: {callout}", _folded(("Hole", "X", "Y"), rows, 4))
    sideways = [
        (each.tag, FACES[each.facing], *_mm(*each.place, each.z_mm), each.callout) for each in holes if each.facing
    ]
    if sideways:
        sheet.table("Holes in the sides", [("Hole", "Face", "X", "Y", "Z", "Size"), *sideways])


def _notes(sheet: Sheet, job: Job, notes: list[str]) -> None:
    sheet.table("Notes", [(f"{k}. {note}",) for k, note in enumerate([*job.notes, *notes], 1)])


def _folded(heads: tuple[str, ...], rows: Sequence[tuple[str, ...]], most: int) -> list[tuple[str, ...]]:
    """A long table as several, side by side."""
    length = -(-len(rows) // most)
    columns = [[heads, *rows[k : k + length]] for k in range(0, len(rows), length)]
    return [sum(each, ()) for each in itertools.zip_longest(*columns, fillvalue=("",) * len(heads))]


def _bar(start: Point, end: Point, width: float) -> shapely.Polygon:
    return shapely.LineString([start, end]).buffer(width / 2, cap_style="flat")


def _mm(*values: float) -> list[str]:
    return [f"{value:.2f}" for value in values]
