"""The plated holes, in the XNC subset of Excellon. Every number has a decimal point, so no reader has to guess."""

from layoutgen.export.file import File, text_file
from layoutgen.export.order import Order
from layoutgen.version import __version__


def files(order: Order) -> dict[str, File]:
    vias = order.layout.vias
    if not vias:
        return {}
    tools, hits = [], []
    for number, drill in enumerate(sorted({via.drill_mm for via in vias}), 1):
        tools += ["; #@! TA.AperFunction,Plated,PTH,ViaDrill", f"T{number:02}C{drill:.4f}"]
        hits += [f"T{number:02}", *(f"X{via.x_mm:z.4f}Y{via.y_mm:z.4f}" for via in vias if via.drill_mm == drill)]
    header = [
        f"; #@! TF.GenerationSoftware,layoutgen,layoutgen,{__version__}",
        "; #@! TF.FileFunction,Plated,1,2,PTH",
        "METRIC",
    ]
    return {"drill": text_file(drill_path(order), "M48", *header, *tools, "%", "G05", *hits, "M30")}


def drill_path(order: Order) -> str:
    return f"gerber/{order.stem}-PTH.drl"
