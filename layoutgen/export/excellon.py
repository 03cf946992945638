"""Holes, in the XNC subset of Excellon. Every number has a decimal point, so no reader has to guess."""

from collections.abc import Sequence

from layoutgen.export.file import File, text_file
from layoutgen.export.plot import Plot
from layoutgen.geometry.layout import Via
from layoutgen.version import __version__


def files(plot: Plot) -> dict[str, File]:
    kinds = ("drill", "PTH", list(plot.vias)), ("unplated_drill", "NPTH", list(plot.holes))
    return {key: drill_file(drill_path(plot, kind), own, drill_span(plot), kind) for key, kind, own in kinds if own}


def drill_file(path: str, vias: Sequence[Via], span: str, kind: str, *comments: str) -> File:
    """Holes of this kind, between the two layers that `span` numbers. All but "NPTH" are plated vias."""
    plating, use = ("NonPlated", "MechanicalDrill") if kind == "NPTH" else ("Plated", "ViaDrill")
    tools, hits = [], []
    for number, drill in enumerate(sorted({via.drill_mm for via in vias}), 1):
        tools += [f"; #@! TA.AperFunction,{plating},{kind},{use}", f"T{number:02}C{drill:.4f}"]
        hits += [f"T{number:02}", *(f"X{via.x_mm:z.4f}Y{via.y_mm:z.4f}" for via in vias if via.drill_mm == drill)]
    header = [
        *(f"; {comment}" for comment in comments),
        f"; #@! TF.GenerationSoftware,layoutgen,layoutgen,{__version__}",
        f"; #@! TF.FileFunction,{plating},{span},{kind}",
        "METRIC",
    ]
    return text_file(path, "M48", *header, *tools, "%", "G05", *hits, "M30")


def drill_span(plot: Plot) -> str:
    """Every hole goes through the whole board."""
    return f"1,{len(plot.stackup.coppers)}"


def drill_path(plot: Plot, kind: str = "PTH") -> str:
    return f"gerber/{plot.stem}-{kind}.drl"
