"""Advice to change technology, given only where the other one covers the band."""

from layoutgen.components.cavity.tabulation import FREQUENCIES
from layoutgen.components.microstrip.tabulation import HIGHEST_HZ, LOWEST_HZ

_RANGES = {"cavity": (FREQUENCIES[0], FREQUENCIES[-1]), "microstrip": (LOWEST_HZ, HIGHEST_HZ)}


def covers(technology: str, hertz: float) -> bool:
    return _RANGES[technology][0] <= hertz <= _RANGES[technology][1]


def less_loss(technology: str, hertz: float) -> str:
    """The start of a sentence."""
    if technology == "cavity":
        return "A finish that conducts better"
    return f"A {'ceramic' if technology == 'ltcc' else 'laminate'} of lower loss" + ', technology = "cavity"' * covers(
        "cavity", hertz
    )
