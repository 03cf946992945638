"""A spec's [parts]: the chip parts that a lumped network may use, from built-in series and from makers' files."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from layoutgen.circuit.chip_parts import ListedPart, LumpedPart, PartKind
from layoutgen.errors import InputError
from layoutgen.inputs.document import Table, read_toml, suggestion
from layoutgen.inputs.fields import accepting, choose, locate, paths
from layoutgen.inputs.goals import Band
from layoutgen.inputs.part_files import part_from_file
from layoutgen.inputs.quantities import FREQUENCY
from layoutgen.inputs.text import prefixed, quoted
from layoutgen.version import TEMPLATES

SIZES = ("0402", "0201")
MOST_FILES, MOST_ANTENNAS = 1000, 8
SERVED = Band(0.1e9, 7.2e9)
# Of the highest frequency. Nearer to its self-resonance, a part depends too much on its pads.
LEAST_RESONANCE: dict[PartKind, float] = {"capacitor": 1.15, "inductor": 2.0}
ASSUMED = (
    "The parts in {} are taken to be of size {}, and within 2 %, 0.05 pF or 0.1 nH, whichever is more. "
    "Check both against their part numbers, and add their maker to the bill of materials."
)


class PartsTable(Table):
    size: Annotated[str, accepting(f"One of {', '.join(SIZES)}.", lambda value: choose(str(value).zfill(4), SIZES))] = (
        SIZES[0]
    )
    inductors: Annotated[tuple[str, ...], paths(8)] = ()
    capacitors: Annotated[tuple[str, ...], paths(8)] = ()


class PartsKeys(Table):
    parts: PartsTable = PartsTable.model_construct()


@dataclass(frozen=True, eq=False)
class Series:
    kind: PartKind
    size: str
    parts: tuple[ListedPart, ...]
    caution: str


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The parts of one `size` that are of use in a design's bands. `cautions` are about the series that they are of."""

    size: str
    parts: tuple[LumpedPart, ...]
    cautions: tuple[str, ...] = ()

    def nearest(self, kind: PartKind, value: float) -> LumpedPart:
        return min((each for each in self.parts if each.kind == kind), key=lambda each: abs(each.value - value))


@cache
def built_in_series() -> dict[str, Series]:
    found = {}
    for path in sorted((TEMPLATES / "parts").glob("*.toml")):
        own = read_toml(path)
        at: dict[str, Any] = {"q_hz": FREQUENCY.parse(own["q_at"]), "value_hz": FREQUENCY.parse(own["value_at"])}
        parts = (
            ListedPart(own["kind"], value, q, 1e9 * ghz, maker=own["maker"], number=name, stated_tolerance=within, **at)
            for name, value, within, q, ghz in own["parts"]
        )
        found[path.stem] = Series(own["kind"], own["size"], tuple(parts), own.get("caution", ""))
    return found


def read_catalogue(table: PartsTable, bands: Band, span: Band, folder: Path, source: str) -> Catalogue:
    """`bands` holds the pass bands, and `span` all that is solved. Of two parts with one value, the later counts."""
    parts, cautions = dict[tuple[str, float], LumpedPart](), []
    kinds: dict[PartKind, tuple[str, ...]] = {"inductor": table.inductors, "capacitor": table.capacitors}
    for kind, names in kinds.items():
        offered = {
            name: each for name, each in built_in_series().items() if (each.kind, each.size) == (kind, table.size)
        }
        with prefixed(f"{source}: parts.{kind}s"):
            found: list[LumpedPart] = []
            for name in names or offered:
                if series := offered.get(name.lower()):
                    found += series.parts
                    cautions += [f"Series {name.lower()}: {series.caution}"] * bool(series.caution)
                elif locate(name, folder).is_dir():
                    found += (own := _in_folder(locate(name, folder), bands, span))
                    if all(each.kind != kind for each in own):
                        raise InputError(f"{quoted(name)} holds no {kind} that works in {bands}; give another folder")
                    cautions.append(ASSUMED.format(quoted(name), table.size))
                else:
                    fix = suggestion(name, offered)
                    raise InputError(f"{quoted(name)} is neither a folder nor a series of {table.size} {kind}s; {fix}")
            least_hz = LEAST_RESONANCE[kind] * bands.high_hz
            usable = [each for each in found if each.kind == kind and each.self_resonance_hz > least_hz]
            if not usable:
                raise InputError(
                    f"there is no {kind} that resonates above {least_hz / 1e9:.3g} GHz; add smaller values"
                )
        parts |= {(kind, each.value): each for each in usable}
    return Catalogue(table.size, tuple(parts.values()), tuple(dict.fromkeys(cautions)))


def _in_folder(folder: Path, bands: Band, span: Band) -> list[LumpedPart]:
    files = sorted(each for each in folder.iterdir() if re.fullmatch(r"[^.].*\.s[12]p", each.name, re.IGNORECASE))
    if not 0 < len(files) <= MOST_FILES:
        raise InputError(f"{folder}: it holds {len(files)} .s1p or .s2p files; give a folder of 1 to {MOST_FILES}")
    return [part for each in files if (part := part_from_file(each, bands, np.array([span.low_hz, span.high_hz])))]
