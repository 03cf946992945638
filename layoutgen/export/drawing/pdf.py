"""Drawings as the pages of a PDF."""

import io
import random
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
from ezdxf.addons.drawing import config, frontend, properties
from ezdxf.addons.drawing.matplotlib import MatplotlibBackend
from ezdxf.fonts import fonts
from ezdxf.npshapes import to_matplotlib_path
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

MM_PER_INCH = 25.4
FONT = "DejaVuSans.ttf"

# matplotlib brings this font, so the sheets have their text on a machine with none.
if not fonts.font_manager.has_font(FONT):
    fonts.font_manager.scan_folder(Path(matplotlib.get_data_path(), "fonts", "ttf"))


class _Printer(MatplotlibBackend):
    def draw_filled_paths(self, paths: Iterable[Any], properties: Any) -> None:
        """Letters keep the winding that their font gave them. ezdxf's own search for holes fills half of an Ø."""
        self.ax.add_artist(PathPatch(to_matplotlib_path(paths), color=properties.color, linewidth=0))


def pdf_bytes(pages: list[tuple[Any, tuple[float, float, float, float], float]]) -> bytes:
    """Each page is a drawing, its paper's bounds and its scale."""
    black = config.Configuration(
        background_policy=config.BackgroundPolicy.WHITE,
        color_policy=config.ColorPolicy.BLACK,
        lineweight_scaling=72 / MM_PER_INCH,
    )
    content, state = io.BytesIO(), random.getstate()
    # ezdxf shifts each hatching by a tiny random offset, from the shared generator.
    random.seed(0)
    with PdfPages(content, metadata={"CreationDate": None}) as pdf:
        for drawing, (left, bottom, right, top), scale in pages:
            figure = Figure(figsize=((right - left) / scale / MM_PER_INCH, (top - bottom) / scale / MM_PER_INCH))
            axes = figure.add_axes((0, 0, 1, 1))
            backend = _Printer(axes, adjust_figure=False)
            frontend.Frontend(properties.RenderContext(drawing), backend, black).draw_layout(drawing.modelspace())
            # The letters are outlines, so an invisible copy makes them searchable.
            for each in drawing.modelspace().query("TEXT MTEXT"):
                words = each.plain_text().encode("latin-1", "replace").decode("latin-1")
                axes.text(each.dxf.insert.x, each.dxf.insert.y, words, alpha=0, size=6, parse_math=False)
            axes.set(xlim=(left, right), ylim=(bottom, top), aspect="auto")
            pdf.savefig(figure)
    random.setstate(state)
    return content.getvalue()
