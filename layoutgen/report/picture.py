"""A matplotlib figure as the bytes of a file, the same every time."""

import io
import warnings

from matplotlib import rc_context
from matplotlib.figure import Figure

# Each format, with the metadata that would otherwise stamp it with the time.
FORMATS: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def rendered(figure: Figure, form: str) -> bytes:
    picture = io.BytesIO()
    with rc_context({"svg.hashsalt": "layoutgen"}), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, which harms nothing.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(picture, format=form, dpi=150, metadata=FORMATS[form])
    return picture.getvalue()
