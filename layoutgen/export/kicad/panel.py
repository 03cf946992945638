"""A panel as a KiCad board, to look at and to check. Its copper is shapes, on the nets that a meter would find."""

from shapely import Point

from layoutgen.export.contours import keyholed
from layoutgen.export.file import File
from layoutgen.export.kicad.board import board_file, site_for
from layoutgen.export.kicad.project import project_file
from layoutgen.export.kicad.sexpr import node, points, quoted
from layoutgen.export.kicad.shapes import copper_layers, filled, layer, placed, unplated
from layoutgen.export.plot import Plot

COATINGS = {"bottom_mask": "B.Mask", "bottom_legend": "B.SilkS", "top_paste": "F.Paste"}


def files(plot: Plot) -> dict[str, File]:
    site = site_for(plot.outline, dict.fromkeys(net for own in plot.nets.values() for net in own))
    names = copper_layers(plot.stackup)
    keys = ["top_copper", *(f"inner_copper_{k}" for k in range(1, len(names) - 1)), "bottom_copper"]
    items = [
        node(
            "gr_poly",
            points(placed(contour, site.origin)),
            layer(name),
            "(width 0) (fill solid)",
            node("net", site.nets[net]),
        )
        for key, name in zip(keys, names, strict=True)
        for piece, net in zip(plot.layers[key], plot.nets[key], strict=True)
        for contour in keyholed(piece)
    ]
    for via, pad_mm in plot.vias.items():
        sizes = (
            node("at", *placed([(via.x_mm, via.y_mm)], site.origin)[0]),
            node("size", pad_mm),
            node("drill", via.drill_mm),
        )
        net = node("net", site.nets[plot.ground_at(Point(via.x_mm, via.y_mm))])
        items.append(
            node("via", *sizes, '(layers "F.Cu" "B.Cu") (remove_unused_layers yes) (keep_end_layers yes)', net)
        )
    items += [
        each
        for key, name in COATINGS.items()
        for each in filled("gr_poly", plot.layers.get(key, ()), name, site.origin)
    ]
    # Only a footprint may open the solder mask over several nets at once.
    frame = node(
        "footprint",
        quoted("panel"),
        layer("F.Cu"),
        node("at", *site.origin),
        "(attr board_only exclude_from_pos_files exclude_from_bom allow_missing_courtyard allow_soldermask_bridges)",
        *filled("fp_poly", plot.layers["top_mask"], "F.Mask", (0, 0)),
        *(unplated(hole, (0, 0)) for hole in plot.holes),
    )
    return {
        "kicad_project": project_file(plot, plot.process.rules),
        "kicad_board": board_file(plot, plot.process, plot.stackup, plot.outline, site, [frame, *items]),
    }
