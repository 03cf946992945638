"""What tells one part from another of the same name."""

import unicodedata
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class Identity:
    """`marking` is what the part bears in place of its name."""

    revision: str = "1"
    marking: str | None = None


FIRST = Identity()


def font_path() -> Path:
    """That of the marks. matplotlib brings it, so it is the same on every machine."""
    import matplotlib

    return Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf")


def unmarkable(text: str) -> str:
    """The characters that the font lacks, or that run from right to left and would need shaping."""
    foreign = (each for each in dict.fromkeys(text) if not each.isascii())
    return "".join(c for c in foreign if ord(c) not in _characters() or unicodedata.bidirectional(c) in ("R", "AL"))


@cache
def _characters() -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    return frozenset(FT2Font(str(font_path())).get_charmap())
