"""A spec: the network that a user asks for, from a TOML file or a mapping."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from layoutgen.errors import InputError
from layoutgen.geometry.process import Process
from layoutgen.inputs.document import check_format, read_toml, validate
from layoutgen.inputs.fields import LONGEST_LABEL, choose, locate
from layoutgen.inputs.goals import Band, Goal
from layoutgen.inputs.kinds import KIND_NAMES, KINDS, TECHNOLOGY_NAMES, TOPOLOGY_NAMES
from layoutgen.inputs.process import load_process
from layoutgen.inputs.text import one_line

FORMAT = 1


@dataclass(frozen=True)
class Spec:
    """A checked spec. `source` names it in messages; `name` is a user's free text, and no safe file name."""

    source: str
    name: str
    kind: str
    technology: str
    process: Process
    antennas: Path | None
    antenna_pitch_mm: float | None
    bands: tuple[Band, ...]
    topology: str | None
    symmetric: bool
    connectors: Literal["none", "sma"]
    goals: tuple[Goal, ...]


def load_spec(path: Path) -> Spec:
    """Read a spec file. The paths in it are relative to its folder."""
    name = one_line(path.stem)[:LONGEST_LABEL]
    return spec_from_mapping(read_toml(path), relative_to=path.parent, source=str(path), name=name)


def spec_from_mapping(
    values: Mapping[str, object], *, relative_to: Path = Path(), source: str = "spec", name: str = "network"
) -> Spec:
    """Take the keys and values of a spec file from Python. A key whose value is None counts as left out."""
    values = _without_none(values)
    check_format(values, FORMAT, source)
    # With no kind given, any model will report the missing or misspelt key.
    kind = KINDS[_buildable(values, "kind", KIND_NAMES, tuple(KINDS), source) or next(iter(KINDS))]
    _buildable(values, "technology", TECHNOLOGY_NAMES, kind.technologies, source)
    _buildable(values, "topology", TOPOLOGY_NAMES, kind.topologies, source)
    table = validate(kind.model, values, source)
    if len(table.bands) > kind.most_bands:
        raise InputError(
            f'{source}: bands: this version does not build "{table.kind}" for {len(table.bands)} bands; '
            f"give at most {kind.most_bands}"
        )
    try:
        process = load_process(table.process, relative_to)
    except InputError as error:
        raise InputError(f"{source}: process: {error}") from None
    antennas = getattr(table, "antennas", None)
    return Spec(
        source=source,
        name=table.name or name,
        kind=table.kind,
        technology=table.technology,
        process=process,
        antennas=locate(antennas, relative_to) if antennas else None,
        antenna_pitch_mm=getattr(table, "antenna_pitch", None),
        bands=table.bands,
        topology=table.topology,
        symmetric=getattr(table, "symmetric", False),
        connectors=table.connectors,
        goals=tuple(
            Goal(goal, band, wanted) for goal, wanted in table.goals if wanted is not None for band in table.bands
        ),
    )


def _without_none(values: Mapping[str, object], depth: int = 1) -> dict[str, object]:
    return {
        str(key): _without_none(value, depth - 1) if depth and isinstance(value, Mapping) else value
        for key, value in values.items()
        if value is not None
    }


def _buildable(
    values: Mapping[str, object], key: str, names: tuple[str, ...], built: tuple[str, ...], source: str
) -> str | None:
    """Checked ahead of the model, to which another kind's keys would be unknown."""
    if key not in values:
        return None
    try:
        word = choose(values[key], names)
    except ValueError as error:
        raise InputError(f"{source}: {key}: {error}") from None
    if word not in built:
        offered = ", ".join(f'"{name}"' for name in built)
        raise InputError(f'{source}: {key}: this version does not build "{word}"; it builds {offered}')
    return word
