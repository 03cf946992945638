"""The numbers on a line of a Touchstone file, as instruments, locales and spreadsheets write them."""

import re

from layoutgen.inputs.text import quoted

_NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|nan|inf|infinity)")
_WINDOWS_NAN = re.compile(r"[+-]?(?:1\.#(?:ind|qnan|snan)0*|nan\(\w*\))")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?")


def numbers(text: str) -> list[float]:
    """Raises ValueError, with the cause, for anything that is not a number."""
    if "_" not in text:  # Python alone reads 1_000 as a number.
        try:
            return [float(word) for word in text.split()]
        except ValueError:
            pass
    values: list[float] = []
    has_points = "." in text
    for word in text.replace(";", " ").replace('"', " ").replace("−", "-").split():
        word = word.strip(",")
        if has_points and _THOUSANDS.fullmatch(word):
            raise ValueError(f"the comma in {quoted(word)} is ambiguous; write numbers with no thousands separator")
        if word.count(",") == 1 and "." not in word:
            values.append(_number(word.replace(",", ".")))
        else:
            values.extend(_number(part) for part in word.split(",") if word)
    return values


def _number(word: str) -> float:
    plain = word.lower()
    if _WINDOWS_NAN.fullmatch(plain):
        return float("nan")
    plain = plain.replace("d", "e")  # Fortran's exponent
    if not _NUMBER.fullmatch(plain):
        raise ValueError(f'{quoted(word)} is not a number; correct it, or start the line with "!" if it is a comment')
    return float(plain)
