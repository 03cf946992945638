"""Validators for the values in specs and process files. The first line of each one's docstring goes into the manual."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from pydantic import PlainValidator

from layoutgen.inputs.document import suggestion
from layoutgen.inputs.quantities import Dimension, parse_number, tidy
from layoutgen.inputs.text import one_line, quoted

LONGEST_LABEL = 100


def accepting(words: str, check: Callable[[object], object]) -> PlainValidator:
    check.__doc__ = words
    return PlainValidator(check)


def quantity(dimension: Dimension | None, least: str, most: str) -> PlainValidator:
    return accepting(f"From {least} to {most}.", between(dimension, least, most))


def tolerance(dimension: Dimension, least: str, most: str) -> PlainValidator:
    """A symmetric tolerance, which may be written with ± before it."""
    check = between(dimension, least, most)
    return accepting(
        f"From {least} to {most}, either way.",
        lambda value: check(re.sub(r"^(±|\+ ?/? ?-) ?", "", tidy(value)) or value),
    )


def between(dimension: Dimension | None, least: str, most: str) -> Callable[[object], float]:
    """A value between two others, written as a user would write them. With no dimension, a plain number."""
    parse = dimension.parse if dimension else parse_number

    def check(value: object) -> float:
        number = parse(value)
        if not parse(least) <= number <= parse(most):
            fix = "; write it as a positive number" if number < 0 else ""
            raise ValueError(f"{quoted(value)} lies outside the range {least} to {most}{fix}")
        return number

    return check


def choice(*choices: str) -> PlainValidator:
    return accepting(
        f"{'One of' if choices[1:] else 'Only'} {', '.join(choices)}.", lambda value: choose(value, choices)
    )


def count(most: int) -> PlainValidator:
    def check(value: object) -> int:
        if type(value) is not int or not 1 <= value <= most:
            raise ValueError(f"{quoted(value)} must be a whole number from 1 to {most}, without quotes")
        return value

    return accepting(f"A whole number from 1 to {most}.", check)


def choose(value: object, choices: tuple[str, ...]) -> str:
    word = str(value).strip().lower()
    if word not in choices:
        raise ValueError(f"unknown value {quoted(value)}; {suggestion(word, choices)}")
    return word


def listed(value: object, most: int) -> tuple[object, ...]:
    """A list's items. One item alone counts as a list."""
    items = tuple(value) if isinstance(value, list | tuple) else (value,)
    if len(items) > most:
        raise ValueError(f"the list has {len(items)} items, over the limit of {most}")
    return items


def label(value: object) -> str:
    """One line of text, which ends up in reports and fabrication files."""
    if not isinstance(value, str) or not value.strip():
        raise ValueError("this must be some text in quotes")
    if len(value) > LONGEST_LABEL or one_line(value) != value:
        raise ValueError(f"this must be one line of at most {LONGEST_LABEL} printable characters")
    return value.strip()


def labels(value: object) -> tuple[tuple[str, str], ...]:
    """A table whose keys and values are both free text."""
    if not isinstance(value, dict):
        raise ValueError('this must be a table, with lines such as name = "text" under it')
    pairs = []
    for key, text in value.items():
        try:
            pairs.append((label(key), label(text)))
        except ValueError as error:
            raise ValueError(f"{quoted(key)}: {error}") from None
    return tuple(pairs)


def switch(value: object) -> bool:
    """Either true or false."""
    if not isinstance(value, bool):
        raise ValueError(f"{quoted(value)} must be true or false, without quotes")
    return value


def path_text(value: object) -> str:
    """A path."""
    if not isinstance(value, str | os.PathLike) or not (text := os.fsdecode(value).strip()):
        raise ValueError("this must be a name or a path in quotes")
    if min(text) < " ":
        # In a TOML string, the \n of "data\new.s2p" is a line break.
        raise ValueError(f"{quoted(text)} holds a control character; write a path with / in place of \\")
    return text


def paths(most: int) -> PlainValidator:
    def check(value: object) -> tuple[str, ...]:
        if not (items := listed(value, most)):
            raise ValueError("the list is empty; give a path in quotes")
        return tuple(map(path_text, items))

    return accepting(f"A path or a name, or a list of up to {most}.", check)


def process_source(value: object) -> str | Mapping[str, object]:
    """A process's name, its file, or the keys of such a file."""
    return value if isinstance(value, Mapping) else path_text(value)


def port_numbers(value: object) -> tuple[int, ...]:
    """A list of ports, counted from 1."""
    ports = listed(value, 1000)
    if not ports or not all(type(port) is int for port in ports):
        raise ValueError("give the ports' numbers in the order that you want them, without quotes, like [3, 1]")
    return tuple(port for port in ports if isinstance(port, int))


def locate(text: str, folder: Path) -> Path:
    """A path from a user's file, relative to that file's folder. It may have been written on Windows."""
    path = folder / os.path.expanduser(text)  # noqa: PTH111 (Path.expanduser raises on a name such as "~old.s2p")
    return path if os.path.lexists(path) or "\\" not in text else folder / text.replace("\\", "/")
