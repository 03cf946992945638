"""Turning what a third-party parser raises, or only warns of, into one message."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from layoutgen.errors import InputError
from layoutgen.inputs.text import one_line, quoted

# gerbonara opens each message with the file's name, the line and its text.
_PLACED = re.compile(r'<unknown>:(\d+) "(.*?)": (.*)', re.DOTALL)
# These warnings mean that something drawn was left out. The others are about old but harmless usage.
_LOSSES = ("Unknown statement", "before first tool", "Bare coordinate", "following end of program")


@contextmanager
def parsing(source: str, kind: str, lines: Sequence[int] = ()) -> Iterator[None]:
    """`lines` gives the file's own number for each line, if the parser was handed a rewritten text."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.filterwarnings("error", f"(?s).*({'|'.join(_LOSSES)})")
            yield
    except InputError:
        raise
    except Exception as error:  # The parsers raise a dozen kinds on a damaged file.
        place, cause = "", str(error)
        while placed := _PLACED.match(cause):
            line = lines[min(int(placed[1]), len(lines)) - 1] if lines else placed[1]
            place, cause = f"line {line}: {quoted(placed[2])}: ", placed[3]
        if "Unknown statement" in cause or "Unknown excellon" in cause:
            cause = "the command is unknown"
        cause = one_line(cause.split(". ")[0][:120]).rstrip(".")
        raise InputError(f"{source}: {place}this cannot be read as {kind} ({cause}); export it again") from None
