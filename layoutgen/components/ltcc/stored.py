"""chip.json: a finished chip, kept whole so that any later version can put the very same one on a new carrier."""

import json
from dataclasses import asdict, astuple
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import shapely
from pydantic import Field

from layoutgen.circuit.lumped import Elements
from layoutgen.circuit.response import Response
from layoutgen.components.ltcc.module import ChipStep, FiredChip, Module
from layoutgen.components.ltcc.pads import Board
from layoutgen.errors import InputError
from layoutgen.geometry.chip import Chip, ChipVia, LtccProcess
from layoutgen.geometry.identity import Identity
from layoutgen.geometry.layout import Gap
from layoutgen.inputs.fields import LONGEST_LABEL
from layoutgen.inputs.stored import CHIP_FILE, Entry, read_stored
from layoutgen.inputs.text import one_line

_Size = Annotated[float, Field(gt=0, le=10)]
_Ring = Annotated[list[tuple[float, float]], Field(min_length=3, max_length=1000)]
_Sweep = list[tuple[float, float, float, float, float, float, float, float]]  # S11, S12, S21, S22 as re, im


class _Kind(Entry):
    kind: str = ""


class _Stored(Entry):
    format: Literal[1]
    name: str
    process: LtccProcess
    package: tuple[_Size, _Size, _Size]
    board: Board
    centre_hz: Annotated[float, Field(gt=0)]
    turns: float
    sizes_mm: dict[str, float]
    wanted: Elements
    realised: Elements
    steps: tuple[ChipStep, ...]
    tapes_mm: Annotated[tuple[_Size, ...], Field(min_length=1, max_length=150)]
    metals: list[list[_Ring]]
    vias: tuple[ChipVia, ...]
    gaps: tuple[Gap, Gap]
    hertz: Annotated[list[float], Field(min_length=4)]
    s: _Sweep
    coarser: _Sweep | None
    limits: dict[str, _Sweep]
    identity: Identity = Identity()


def module_text(module: FiredChip) -> str:
    """Every number is exact, so what is read back writes the same files."""

    def rows(response: Response) -> Any:
        return np.ascontiguousarray(response.s).reshape(-1, 4).view(float).tolist()

    chip, own = module.chip, module if isinstance(module, Module) else None
    values: dict[str, Any] = {
        "format": 1,
        **{key: getattr(module, key) for key in ("name", "package", "centre_hz")},
        **({"turns": own.turns} if own else {"kind": "filter"}),
        **({} if module.identity == Identity() else {"identity": asdict(module.identity)}),
        "sizes_mm": module.sizes_mm,
        **{key: asdict(getattr(module, key)) for key in ("process", "board", *["wanted", "realised"] * bool(own))},
        **({"steps": [asdict(step) for step in own.steps]} if own else {}),
        "tapes_mm": chip.tapes_mm,
        "metals": [[piece.exterior.coords[:-1] for piece in metal] for metal in chip.metals],
        "vias": [asdict(via) for via in chip.vias],
        "gaps": [asdict(gap) for gap in chip.gaps],
        "hertz": module.response.hertz.tolist(),
        "s": rows(module.response),
        "coarser": module.coarser and rows(module.coarser),
        **({"limits": {name: rows(response) for name, response in own.limits.items()}} if own else {}),
    }
    # A chip that was stored without these keeps its very bytes when it is used again.
    for key in ("layer_shift_mm", "print_width_mm"):
        if not getattr(module.process.spread, key):
            del values["process"]["spread"][key]
    return "{\n" + ",\n".join(f' "{key}": {json.dumps(value)}' for key, value in values.items()) + "\n}\n"


def read_module(place: Path) -> Module:
    """From a build's folder, its chip folder, or the file itself."""
    path = next((each for each in (place / CHIP_FILE, place / Path(CHIP_FILE).name, place) if each.is_file()), None)
    if path is None:
        raise InputError(f'{place}: it holds no {CHIP_FILE}; give the folder of a build with technology = "ltcc"')
    if read_stored(path, _Kind, "stored chip").kind:
        raise InputError(f'{path}: this chip is a filter; give the folder of a build with kind = "s-crdn"')
    kept = read_stored(path, _Stored, "stored chip")
    hertz, package = np.array(kept.hertz), kept.package
    sweeps = [kept.s, *kept.limits.values(), *([kept.coarser] if kept.coarser else [])]
    metals = tuple(tuple(shapely.Polygon(ring) for ring in metal) for metal in kept.metals)
    chip = Chip(package[0], package[1], kept.tapes_mm, metals, kept.vias, kept.gaps, kept.process.materials)
    if not (all(len(each) == len(hertz) for each in sweeps) and (np.diff(hertz) > 0).all() and _is_sound(chip, kept)):
        raise InputError(f"{path}: its tapes, metals, vias and responses disagree; take it from the build again")

    def response(rows: _Sweep) -> Response:
        return Response(hertz, np.array(rows).view(complex).reshape(-1, 2, 2))

    return Module(
        one_line(kept.name)[: 2 * LONGEST_LABEL],
        kept.process,
        package,
        kept.board,
        kept.centre_hz,
        chip,
        kept.sizes_mm,
        response(kept.s),
        kept.turns,
        kept.wanted,
        kept.realised,
        kept.steps,
        {name: response(rows) for name, rows in kept.limits.items()},
        coarser=response(kept.coarser) if kept.coarser else None,
        identity=Identity(*(each and one_line(each)[:LONGEST_LABEL] for each in astuple(kept.identity))),
    )


def _is_sound(chip: Chip, kept: _Stored) -> bool:
    process, pieces = kept.process, [piece for metal in chip.metals for piece in metal]
    elements = [value for each in (kept.wanted, kept.realised) for value in (each.l1_nh, each.c1_pf, each.c2_pf)]
    return (
        len(chip.metals) == len(chip.tapes_mm)
        and len(chip.metals[0]) == 3
        and all(piece.is_valid and chip.outline.covers(piece) for piece in pieces)
        and all(0 < via.tape < len(chip.tapes_mm) and 0 < via.diameter_mm < 1 for via in chip.vias)
        and all(gap.width_mm > 0 and chip.outline.covers(shapely.box(*gap.bounds)) for gap in chip.gaps)
        and min(elements) > 0
        and all(0 <= share < 1 for share in (process.plane_shrinkage, process.height_shrinkage))
        and 30 <= process.panel_mm <= 250
        and process.street_mm >= 0
        and min(chip.size_mm[:2]) >= 0.5
    )
