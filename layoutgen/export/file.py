"""A finished file, held in memory until the whole build is ready to be written."""

from dataclasses import dataclass


@dataclass(frozen=True)
class File:
    """`path` is relative to the output folder, with forward slashes."""

    path: str
    content: bytes


def text_file(path: str, *lines: str) -> File:
    """UTF-8 with Unix line ends, so that every system writes the same bytes."""
    return File(path, "".join(f"{line}\n" for line in lines).encode())
