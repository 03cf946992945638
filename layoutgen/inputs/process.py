"""Process files: a material, a fab's rules and its tolerances. The built-in processes are files of the same format."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import Field, PlainValidator

from layoutgen.errors import InputError
from layoutgen.geometry.chip import LtccProcess
from layoutgen.geometry.process import Machining, Process, Rules, Tolerances
from layoutgen.geometry.stackup import AsMade, Copper, Dielectric, Layer
from layoutgen.inputs.document import Table, check_format, read_toml, suggestion, validate
from layoutgen.inputs.fields import LONGEST_LABEL, choose, label, labels, locate, quantity, tolerance
from layoutgen.inputs.goals import Band
from layoutgen.inputs.keys import ProcessTable
from layoutgen.inputs.ltcc_process import LtccTable
from layoutgen.inputs.machining import MachiningTable
from layoutgen.inputs.quantities import LENGTH, SHARE
from layoutgen.inputs.stackup import LayersTable, MaskTable, TwoLayerTable, overlaid, read_stackup
from layoutgen.inputs.text import one_line, prefixed, quoted
from layoutgen.version import TEMPLATES

FORMAT = 1
USUAL_NICKEL_MM = 0.0045  # the middle of what IPC-4552 allows under immersion gold
ProcessSource = str | os.PathLike[str] | Mapping[str, object]
AnyProcess = TypeVar("AnyProcess", Process, Machining, LtccProcess)
_PURPOSES = {
    Process: ("microstrip", "printed boards"),
    Machining: ("cavity", "milled cavities"),
    LtccProcess: ("ltcc", "ceramic chips"),
}
_BUILT_IN = TEMPLATES / "processes"


class _RulesTable(Table):
    width: Annotated[float, quantity(LENGTH, "0.02 mm", "2 mm"), Field(examples=['"0.2 mm"'])]
    gap: Annotated[float, quantity(LENGTH, "0.02 mm", "2 mm"), Field(examples=['"0.2 mm"'])]
    drill: Annotated[float, quantity(LENGTH, "0.05 mm", "3 mm"), Field(examples=['"0.3 mm"'])]
    annular_ring: Annotated[float, quantity(LENGTH, "0.02 mm", "1 mm"), Field(examples=['"0.15 mm"'])]
    copper_to_edge: Annotated[float, quantity(LENGTH, "0 mm", "5 mm"), Field(examples=['"0.3 mm"'])]
    hole_to_hole: Annotated[float, quantity(LENGTH, "0.05 mm", "5 mm"), Field(examples=['"0.25 mm"'])]


class _ToleranceTable(Table):
    etch: Annotated[float, tolerance(LENGTH, "0 mm", "0.2 mm"), Field(examples=['"0.015 mm"'])]
    permittivity: Annotated[float, tolerance(SHARE, "0 %", "20 %"), Field(examples=['"3 %"'])]
    height: Annotated[float, tolerance(SHARE, "0 %", "25 %"), Field(examples=['"8 %"'])]


class _AsMadeTable(Table):
    permittivity: Annotated[float, quantity(SHARE, "-30 %", "30 %")] = 0.0
    height: Annotated[float, quantity(SHARE, "-30 %", "30 %")] = 0.0
    loss_tangent: Annotated[float, quantity(SHARE, "-90 %", "900 %")] = 0.0
    etch: Annotated[float, quantity(LENGTH, "-0.08 mm", "0.08 mm")] = 0.0


class BoardProcessTable(ProcessTable):
    finish: Annotated[str, PlainValidator(label)] = Process.finish
    nickel: Annotated[float | None, quantity(LENGTH, "0 um", "20 um")] = None
    stackup: TwoLayerTable
    mask: MaskTable = MaskTable.model_construct()
    rules: _RulesTable
    spread: _ToleranceTable
    as_made: _AsMadeTable = _AsMadeTable.model_construct()
    largest_panel: Annotated[float, quantity(LENGTH, "30 mm", "1000 mm")] = Process.largest_panel_mm
    fab: Annotated[str | None, PlainValidator(label)] = None
    order: Annotated[tuple[tuple[str, str], ...], PlainValidator(labels)] = ()
    warnings: Annotated[tuple[tuple[str, str], ...], PlainValidator(labels)] = ()


class LayeredProcessTable(BoardProcessTable):
    stackup: LayersTable  # type: ignore[assignment]


def built_in_processes(technology: str | None = None) -> tuple[str, ...]:
    paths = sorted(_BUILT_IN.glob("*.toml"))
    return tuple(path.stem for path in paths if technology is None or technology == _technology(read_toml(path), path))


def load_process(name_or_path: ProcessSource, relative_to: Path) -> Process:
    """A printed board's process."""
    return load_process_for(Process, name_or_path, relative_to)


def load_process_for(wanted: type[AnyProcess], name_or_path: ProcessSource, relative_to: Path) -> AnyProcess:
    process = load_any_process(name_or_path, relative_to)
    if isinstance(process, wanted):
        return process
    technology, purpose = _PURPOSES[wanted][0], _PURPOSES[type(process)][1]
    offered = ", ".join(built_in_processes(technology))
    raise InputError(
        f"{quoted(process.name)} is a process for {purpose}; for {technology}, use {offered} or one based on it"
    )


def load_any_process(name_or_path: ProcessSource, relative_to: Path) -> Process | Machining | LtccProcess:
    """A built-in process by name, a process file by its path from the folder `relative_to`, or such a file's keys."""
    path, given = _read(name_or_path, relative_to)
    base = _base(given, path)
    values, name = _merged(base, given), one_line(path.stem)[:LONGEST_LABEL]
    if _technology(values, path) == "cavity":
        milled = validate(MachiningTable, values, str(path))
        return milled.process(milled.name or name)
    if _technology(values, path) == "ltcc":
        fired = validate(LtccTable, values, str(path))
        return fired.process(fired.name or name)
    process = _board(values, name, path)
    if "order" in base and not _same_order(process, _board(base, name, path)):
        return replace(process, fab=process.fab if "fab" in given else None, order=labels(given.get("order", {})))
    return process


def tables_of_process(process: ProcessSource, relative_to: Path, band: Band, resonator: str | None) -> dict[str, Any]:
    """The keys that give a filter in this band the first of the process's own tables that suit it, if any do."""
    path, given = _read(process, relative_to)
    for own in validate(ProcessTable, {"tables": given.get("tables", ())}, str(path)).tables:
        if own.band.low_hz <= band.centre_hz <= own.band.high_hz and resonator in (None, own.resonator):
            folder = relative_to if isinstance(process, Mapping) else path.parent
            return {
                "tables": tuple(str(locate(each, folder).absolute()) for each in own.files),
                "resonator": own.resonator,
            }
    return {}


def keys_of_process(name_or_path: ProcessSource, relative_to: Path) -> dict[str, Any]:
    """Those of a file that gives this process, without its tables."""
    path, given = _read(name_or_path, relative_to)
    own = (
        {"based_on": path.stem}
        if path.parent == _BUILT_IN
        else {key: each for key, each in given.items() if key != "tables"}
    )
    return {"format": FORMAT, "name": given.get("name") or one_line(path.stem)[:LONGEST_LABEL]} | own


def _read(name_or_path: ProcessSource, relative_to: Path) -> tuple[Path, dict[str, Any]]:
    if isinstance(name_or_path, Mapping):
        path, given = Path("process"), dict[str, Any](name_or_path)
    else:
        given = read_toml(path := _find(os.fspath(name_or_path), relative_to))
    check_format(given, FORMAT, str(path))
    return path, given


def _board(values: dict[str, Any], name: str, path: Path) -> Process:
    layered = isinstance(values.get("stackup"), dict) and "layers" in values["stackup"]
    if layered and (beside := set(values["stackup"]) & set(TwoLayerTable.model_fields)):
        raise InputError(f"{path}: stackup.{min(beside)}: this cannot be combined with layers; move it into its layer")
    table = validate(LayeredProcessTable if layered else BoardProcessTable, values, str(path))
    rules, spread = table.rules, table.spread
    if 2 * spread.etch >= min(rules.width, rules.gap):
        raise InputError(
            f"{path}: spread.etch: {spread.etch:g} mm on each edge would remove the narrowest line or close the "
            "narrowest gap; it must be under half of rules.width and rules.gap"
        )
    if 3 * abs(table.as_made.etch) >= min(rules.width, rules.gap):
        raise InputError(f"{path}: as_made.etch: it must be under a third of rules.width and rules.gap")
    nickel_mm = usual_nickel_mm(table.finish) if table.nickel is None else table.nickel
    return Process(
        name=table.name or name,
        stackup=read_stackup(table.stackup, table.mask, nickel_mm, str(path)),
        rules=Rules(**{f"{rule}_mm": size for rule, size in rules}),
        spread=Tolerances(etch_mm=spread.etch, permittivity=spread.permittivity, height=spread.height),
        finish=table.finish,
        fab=table.fab,
        order=table.order,
        warnings=tuple(text for _, text in table.warnings),
        largest_panel_mm=table.largest_panel,
        as_made=AsMade(*(share for _, share in table.as_made)),
    )


def _same_order(process: Process, base: Process) -> bool:
    """Whether the base's order form still applies. A laminate within the base's tolerances counts as the same."""

    def alike(layer: Layer, sold: Layer) -> bool:
        if isinstance(layer, Dielectric) and isinstance(sold, Dielectric):
            return (
                layer.material == sold.material
                and abs(layer.thickness_mm / sold.thickness_mm - 1) <= base.spread.height
                and abs(layer.permittivity / sold.permittivity - 1) <= base.spread.permittivity
            )
        return isinstance(layer, Copper) and isinstance(sold, Copper) and layer.thickness_mm == sold.thickness_mm

    layers, sold = process.stackup.layers, base.stackup.layers
    return (
        (process.fab, process.finish, len(layers)) == (base.fab, base.finish, len(sold))
        and process.rules.drill_mm >= base.rules.drill_mm
        and all(map(alike, layers, sold))
    )


def usual_nickel_mm(finish: str) -> float:
    return USUAL_NICKEL_MM if re.search("enig|enepig|nickel|gold", finish, re.IGNORECASE) else 0.0


def _technology(values: dict[str, Any], path: Path) -> str:
    likely = "ltcc" if "ceramic" in values else "cavity" if "metal" in values else "microstrip"
    with prefixed(f"{path}: technology", ValueError):
        return choose(values.get("technology", likely), tuple(name for name, _ in _PURPOSES.values()))


def _find(name_or_path: str, folder: Path) -> Path:
    name = name_or_path.strip().lower()
    if name in built_in_processes():
        return _BUILT_IN / f"{name}.toml"
    path = locate(name_or_path, folder)
    if os.path.lexists(path) or name.endswith(".toml") or "/" in name:
        return path
    raise InputError(
        f"{quoted(name_or_path)} is neither a built-in process nor a file; {suggestion(name, built_in_processes())}"
    )


def _base(given: dict[str, Any], path: Path) -> dict[str, Any]:
    """The values of the built-in process that a file is based on, if any."""
    if "based_on" not in given:
        return {}
    with prefixed(f"{path}: based_on", ValueError):
        return read_toml(_BUILT_IN / f"{choose(given['based_on'], built_in_processes())}.toml")


def _merged(base: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """The file's values laid over the base's. Overriding a key drops the base's warning about that key."""
    stackup = given["stackup"] if isinstance(given.get("stackup"), dict) else {}
    replaced = {*given, *(TwoLayerTable.model_fields if "layers" in stackup else stackup)}
    if "warnings" in base:
        base = base | {"warnings": {key: text for key, text in base["warnings"].items() if key not in replaced}}
    merged = base | given
    for key, table in given.items():
        if isinstance(table, dict) and isinstance(base.get(key), dict):
            merged[key] = overlaid(base[key], table) if key == "stackup" else base[key] | table
    return merged
