"""What the rule check reports."""

from collections.abc import Iterable
from dataclasses import dataclass

# Coordinates lie on a 1 um grid, so a length along an axis is exact, and one step under the limit breaks it.
EXACT_MM = 0.0009
# Rounding both ends of an oblique length moves it by up to 1.4 um, and a polygon's sides cut inside its arc.
ROUNDED_MM = 0.002


@dataclass(frozen=True)
class Finding:
    """One broken rule, and where, in the coordinates of the fabrication files."""

    code: str
    message: str
    x_mm: float
    y_mm: float


def in_order(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(sorted(findings, key=lambda finding: (finding.code, finding.x_mm, finding.y_mm, finding.message)))


def found(code: str, message: str, x_mm: float, y_mm: float) -> Finding:
    """A finding with its place in plain floats on the 1 um grid. Adding zero turns -0.0 into 0.0."""
    return Finding(code, message, round(float(x_mm), 3) + 0.0, round(float(y_mm), 3) + 0.0)
