"""Numbers with units, as people type them. Each function raises ValueError with the cause and the fix."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from layoutgen.inputs.goals import Band
from layoutgen.inputs.text import quoted

_NUMBER = r"[+-]?(?:[0-9]+(?:[.,][0-9]+)*\.?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,2})?"
_UNIT = r"(?:[^\W\d_]|[%/])*"
_QUANTITY = re.compile(rf"({_NUMBER}) ?({_UNIT})")
_BAND = re.compile(rf"({_NUMBER}) ?({_UNIT}?) ?(?:-{{1,2}}|to|~|\.{{2,3}}) ?({_NUMBER}) ?({_UNIT})")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
# Nothing here is thousands of these units, so "2,412 GHz" and "1,524 mm" can only have decimal commas.
_NEVER_THOUSANDS = ("ghz", "mm")
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-"))
_LONGEST = 80


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity: its units as multiples of the one used inside, and an example for messages."""

    name: str
    units: Mapping[str, float]
    example: str

    def parse(self, value: object) -> float:
        match = _QUANTITY.fullmatch(tidy(value))
        if not match:
            raise ValueError(f'{quoted(value)} is not {self.name}; write it like "{self.example}"')
        return self.scale(match[1], match[2])

    def scale(self, number: str, unit: str) -> float:
        if not unit:
            raise ValueError(f'{number} has no unit; write it like "{self.example}", with the quotes')
        factor = next((size for name, size in self.units.items() if name.casefold() == unit.casefold()), None)
        if factor is None:
            raise ValueError(f"{quoted(unit)} is not a unit of {self.name}; use {', '.join(self.units)}")
        # Decimal arithmetic makes "2.4835 GHz" and "2483.5 MHz" the very same float.
        return float(_decimal(number, unit) * Decimal(str(factor)))


FREQUENCY = Dimension("a frequency", {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1}, "2.4 GHz")
LENGTH = Dimension(
    "a length",
    {"mm": 1, "um": 1e-3, "µm": 1e-3, "cm": 10, "m": 1e3, "mil": 0.0254, "mils": 0.0254, "in": 25.4, "inch": 25.4},
    "1.5 mm",
)
COPPER = Dimension("a copper thickness", {**LENGTH.units, "oz": 0.035}, "35 um")
DELAY = Dimension("a delay", {"ps": 1, "ns": 1e3}, "500 ps")
LEVEL = Dimension("a level", {"dB": 1}, "20 dB")
ANGLE = Dimension("an angle", {"deg": 1, "degrees": 1}, "30 deg")
POWER = Dimension("a power", {"dBm": 1}, "20 dBm")
WATTS = Dimension("a power", {"W": 1, "kW": 1e3, "mW": 1e-3}, "100 W")
TEMPERATURE = Dimension("a temperature", {"C": 1}, "70 C")
EXPANSION = Dimension("an expansion", {"ppm/K": 1e-6}, "23.6 ppm/K")
SHARE = Dimension("a percentage", {"%": 0.01}, "85 %")
CONDUCTIVITY = Dimension("a conductivity", {"MS/m": 1e6, "S/m": 1}, "58 MS/m")


def parse_band(value: object) -> Band:
    """A band.

    Two frequencies. The first may leave its unit to the second.
    """
    match = _BAND.fullmatch(tidy(value))
    if not match:
        raise ValueError(f'{quoted(value)} is not a band; give both edges and a unit, like "2.4-2.4835 GHz"')
    low, low_unit, high, high_unit = match.groups()
    if not high_unit:
        raise ValueError(f'{quoted(value)} has no unit at its end; write it like "2.4-2.4835 GHz"')
    band = Band(FREQUENCY.scale(low, low_unit or high_unit), FREQUENCY.scale(high, high_unit))
    if not 0 < band.low_hz < band.high_hz:
        raise ValueError(f"{quoted(value)} must give the lower edge first, and above zero")
    return band


def parse_number(value: object) -> float:
    """A ratio, which has no unit."""
    text = tidy(value)
    if not re.fullmatch(_NUMBER, text):
        raise ValueError(f"{quoted(value)} is not a plain number; write it like 4.3, with no unit")
    return float(_decimal(text, ""))


def frequency_text(hertz: float) -> str:
    scale, unit = next(((size, name) for name, size in FREQUENCY.units.items() if hertz >= size), (1, "Hz"))
    return f"{hertz / scale:.7g} {unit}"


def span_text(low_hz: float, high_hz: float) -> str:
    low, high = frequency_text(low_hz), frequency_text(high_hz)
    if low == high:
        return low
    number, unit = low.split()
    return f"{number}-{high}" if unit == high.split()[1] else f"{low} to {high}"


def tidy(value: object) -> str:
    """With plain digits, dashes and spaces. Text too long to be a quantity comes back empty."""
    text = " ".join(unicodedata.normalize("NFKC", str(value).replace("°", " deg")).translate(_DASHES).split())
    return text if len(text) <= _LONGEST else ""


def _decimal(number: str, unit: str) -> Decimal:
    if number.count(",") + number.count(".") > 1:
        raise ValueError(f"{number} has more than one separator; write it with no thousands separator")
    if _THOUSANDS.fullmatch(number) and unit.casefold() not in _NEVER_THOUSANDS:
        whole, fraction = number.replace(",", ""), number.replace(",", ".")
        raise ValueError(f"{number} could mean {whole} or {fraction}; write the one you mean")
    return Decimal(number.replace(",", "."))
