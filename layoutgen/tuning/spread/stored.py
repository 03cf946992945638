"""sensitivities.json: the response of a milled part or of a chip on its carrier, with each error at its limits.

Neither can be solved again from its fabrication files alone, so its build keeps what it found.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from layoutgen.circuit.response import Response
from layoutgen.errors import InputError
from layoutgen.inputs.stored import Entry, read_stored
from layoutgen.inputs.text import one_line
from layoutgen.metrics.goals import Scorecard
from layoutgen.tuning.spread.model import Sweep, Variation

STORED = "sensitivities.json"
POINTS = {False: 15, True: 61}  # in each goal's band: for a network with antennas, and for a filter
_Values = list[Annotated[float, Field(ge=-10, le=10)]]  # S as re and im, by frequency, row and column


class _Error(Entry):
    name: str
    minus: _Values
    plus: _Values


class _Band(Entry):
    hertz: Annotated[list[float], Field(min_length=2)]
    nominal: _Values
    errors: list[_Error]


class _Stored(Entry):
    format: Literal[1]
    ports: Annotated[int, Field(gt=0)]
    bands: Annotated[list[_Band], Field(min_length=1)]


def stored_text(card: Scorecard, nominal: Response, limits: Mapping[str, Response]) -> str:
    """`limits` come in pairs, whose names differ in one sign."""
    bands = []
    for band in dict.fromkeys(goal.band for goal in card.goals):
        hertz = band.sweep(POINTS[not card.antennas])
        values = {
            name: (np.ascontiguousarray(each.at(hertz)).view(float).ravel().round(5) + 0.0).tolist()
            for name, each in {"": nominal, **limits}.items()
        }
        errors = [
            {"name": name.replace("−", "±"), "minus": values[name], "plus": values[name.replace("−", "+")]}
            for name in limits
            if "−" in name
        ]
        bands.append({"hertz": hertz.tolist(), "nominal": values[""], "errors": errors})
    return json.dumps({"format": 1, "ports": nominal.ports, "bands": bands}, separators=(",", ":")) + "\n"


def read_variation(path: Path) -> Variation:
    kept, sweeps = read_stored(path, _Stored, "build's file of sensitivities"), []
    names = tuple(one_line(error.name) for error in kept.bands[0].errors)
    for band in kept.bands:
        hertz, rows = np.array(band.hertz), [band.nominal, *(row for e in band.errors for row in (e.plus, e.minus))]
        sound = len(band.errors) == len(names) and (np.diff(hertz) > 0).all()
        if not sound or {len(row) for row in rows} != {2 * len(hertz) * kept.ports**2}:
            raise InputError(f"{path}: its frequencies, ports and values disagree; build again")
        s = np.array(rows).view(complex).reshape(len(rows), len(hertz), kept.ports, kept.ports)
        changes = (s[1:] - s[0]).swapaxes(0, 1)
        sweeps.append(Sweep(Response(hertz, s[0]), np.zeros(len(names)), hertz, changes[:, ::2], changes[:, 1::2]))
    return Variation(names, tuple(sweeps))
