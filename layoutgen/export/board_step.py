"""A board as a solid, for the mechanical designer: in the Gerbers' coordinates, with its underside at z = 0."""

from shapely import Polygon

from layoutgen.export.file import File
from layoutgen.export.order import Order

SHEET_MM = 0.2  # of a lid


def files(order: Order) -> dict[str, File]:
    """The laminate with its holes, the top copper, and any lid. Connectors and parts are left out."""
    from netgen import occ

    from layoutgen.export.step import extruded, step_bytes

    layout, top = order.layout, order.thickness_mm
    laminate = top - layout.stackup.top.thickness_mm
    body = extruded(layout.outline, 0, laminate)
    for hole in (*layout.holes, *layout.vias):
        body -= occ.Cylinder(occ.Pnt(hole.x_mm, hole.y_mm, -1), occ.Z, hole.drill_mm / 2, top + 2)
    solids = [body, *(extruded(piece.simplify(1e-4), laminate, top) for piece in layout.copper)]
    if lid := layout.lid:
        frame, roof = lid.inside.buffer(SHEET_MM, join_style="mitre"), laminate + lid.height_mm
        walls = ((frame - lid.inside) & each for each in lid.lands)
        solids += [extruded(each, top, roof) for each in walls if isinstance(each, Polygon) and each.area]
        solids.append(extruded(frame, roof, roof + SHEET_MM))
    return {"board_step": File(f"{order.stem}.step", step_bytes(occ.Compound(solids), order.stem))}
