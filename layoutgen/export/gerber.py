"""Gerber X2: one file a layer, in the layout's own coordinates."""

import math
import re
from collections.abc import Iterable, Iterator

import numpy as np
import shapely
from gerber_writer import Circle, DataLayer, Path, Rectangle
from shapely import Polygon

from layoutgen.export.contours import NANOMETRE, Point, keyholed, rings
from layoutgen.export.file import File, text_file
from layoutgen.export.order import Titled
from layoutgen.export.plot import Plot
from layoutgen.version import __version__

OUTLINE_PEN_MM, WITHIN_MM = 0.05, 0.004


def layers_of(plot: Plot) -> dict[str, tuple[str, str, str]]:
    """By key: the end of the file's name (KiCad's, which fabs recognise), its function, and its polarity."""
    count = len(plot.stackup.coppers)
    known = {
        "top_copper": ("F_Cu", "Copper,L1,Top", "Positive"),
        **{f"inner_copper_{k}": (f"In{k}_Cu", f"Copper,L{k + 1},Inr", "Positive") for k in range(1, count - 1)},
        "bottom_copper": ("B_Cu", f"Copper,L{count},Bot", "Positive"),
        "top_mask": ("F_Mask", "Soldermask,Top", "Negative"),
        "bottom_mask": ("B_Mask", "Soldermask,Bot", "Negative"),
        "bottom_legend": ("B_Silkscreen", "Legend,Bot", "Positive"),
        "outline": ("Edge_Cuts", "Profile,NP", "Positive"),
        "top_paste": ("F_Paste", "Paste,Top", "Positive"),
    }
    return {key: each for key, each in known.items() if key in plot.layers or key == "outline"}


def files(plot: Plot) -> dict[str, File]:
    written, part = {}, "Array" if len(plot.layers["bottom_copper"]) > 1 else "Single"
    for key, (_, function, polarity) in layers_of(plot).items():
        layer = DataLayer(function, polarity == "Negative")
        if key == "outline":
            trace_outline(layer, plot.outline)
        elif key not in plot.nets:
            fill(layer, plot.layers[key])
        # A hole that is closed at one end traps plating chemicals.
        for via, pad_mm in plot.vias.items() if key == "bottom_mask" else ():
            layer.add_pad(Circle(pad_mm, ""), _rounded((via.x_mm, via.y_mm)))
        attributes = list(_copper(layer, plot, key)) if key in plot.nets else []
        written[key] = text_file(layer_path(plot, key), *_attached(commands(plot, layer, part), attributes))
    plane = written.get(f"inner_copper_{plot.stackup.ground_number - 1}")
    return written | ({"ground_copper": plane} if plane else {})


def _copper(layer: DataLayer, plot: Plot, key: str) -> Iterator[list[str]]:
    """Draw a layer, and give each object's attributes in turn. A pad only marks copper, so it lies just within that."""
    for piece, net in zip(plot.layers[key], plot.nets[key], strict=True):
        fill(layer, [piece], "Conductor")
        yield from [[f"%TO.N,{net}*%"]] * len(keyholed(piece))
    for via, pad_mm in plot.vias.items() if key in ("top_copper", "bottom_copper") else ():
        layer.add_pad(Circle(round(pad_mm - WITHIN_MM, 6), "ViaPad"), _rounded((via.x_mm, via.y_mm)))
        yield [f"%TO.N,{plot.ground_at(shapely.Point(via.x_mm, via.y_mm))}*%"]
    for land in plot.lands if key == "top_copper" else ():
        low, high = np.reshape(land.shape.bounds, (2, 2))
        sides = (high - low - WITHIN_MM).clip(WITHIN_MM).round(6).tolist()
        layer.add_pad(Rectangle(*sides, "SMDPad,CuDef"), _rounded(land.shape.centroid.coords[0]))
        yield [f"%TO.N,{plot.net_of(land)}*%", f"%TO.P,{land.reference},{land.pin}*%"]


def _attached(lines: list[str], attributes: list[list[str]]) -> Iterator[str]:
    """gerber-writer has no attributes for objects. Each region and each flash gets the next of these."""
    waiting = attributes[::-1]
    for line in lines:
        if waiting and (line == "G36*" or line.endswith("D03*")):
            yield from waiting.pop()
        yield line


def layer_path(plot: Plot, key: str) -> str:
    return f"gerber/{plot.stem}-{layers_of(plot)[key][0]}.gbr"


def trace_outline(layer: DataLayer, outline: Polygon) -> None:
    for ring in rings(outline):
        layer.add_traces_path(_closed(ring), OUTLINE_PEN_MM, "Profile")


def fill(layer: DataLayer, polygons: Iterable[Polygon], function: str = "") -> None:
    for contour in keyholed(*polygons):
        layer.add_region(_closed(contour), function)


def _closed(points: list[Point]) -> Path:
    path = Path()
    path.moveto(_rounded(points[0]))
    for point in (*points[1:], points[0]):
        path.lineto(_rounded(point))
    return path


def _rounded(point: Point) -> Point:
    """gerber-writer truncates to whole nanometres; half of one more makes that a rounding."""
    x, y = (value + math.copysign(NANOMETRE / 2, value) for value in point)
    return x, y


def commands(order: Titled, layer: DataLayer, part: str = "Single") -> list[str]:
    """The layer without its date, and with attributes as commands: not every reader finds them in comments."""
    header = [
        f"%TF.GenerationSoftware,layoutgen,layoutgen,{__version__}*%",
        f"%TF.ProjectId,{order.stem},{order.project},{order.revision_code}*%",
        f"%TF.Part,{part}*%",
        "%TF.SameCoordinates,Original*%",
    ]
    lines = layer.dumps_gerber().splitlines()
    kept = [line for line in lines if not re.match(r"G04 #@! (TF\.CreationDate|TF\.GenerationSoftware|TAShape)", line)]
    # Regions need no aperture, but gerbv takes a file without one for the obsolete RS-274D.
    if not any(line.startswith("%AD") for line in kept):
        kept.insert(kept.index("G75*") + 1, f"%ADD10C,{OUTLINE_PEN_MM}*%")
    return header + [re.sub(r"^G04 #@! (.*)", r"%\1%", line) for line in kept]
