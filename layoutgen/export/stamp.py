"""A part's name and revision, and whether it is a draft, as a comment in each file whose format has one."""

from collections.abc import Mapping
from pathlib import PurePosixPath

from layoutgen.export.file import File

# The count of lines that must stay ahead of the comment, and its form.
COMMENTS = {".gbr": (1, "G04 {}*"), ".drl": (1, "; {}"), ".step": (1, "/* {} */"), ".dxf": (0, "999\n{}")}


def stamped(files: Mapping[str, File], stamp: str, draft: bool) -> dict[str, File]:
    """`stamp` is plain ASCII. A list has no comments, so only a draft's gains a column."""

    def one(file: File) -> File:
        suffix = PurePosixPath(file.path).suffix
        if suffix == ".csv" and draft:
            heading, *rows = file.content.splitlines()
            lines = [heading + b",Status", *(row + f',"{stamp}"'.encode() for row in rows)]
            return File(file.path, b"".join(line + b"\r\n" for line in lines))
        if suffix not in COMMENTS:
            return file
        ahead, form = COMMENTS[suffix]
        *first, rest = file.content.split(b"\n", ahead)
        return File(file.path, b"\n".join([*first, form.format(stamp).encode(), rest]))

    return {key: one(file) for key, file in files.items()}
