"""Write a commented starter spec for an antenna file."""

import json
import math
import os
import textwrap
from pathlib import Path
from string import Template

import numpy as np

from layoutgen.commands.inspect import band_inside
from layoutgen.errors import InputError
from layoutgen.geometry.chip import Cofiring
from layoutgen.inputs import fitness, survey
from layoutgen.inputs.antennas import antennas_from_sweep
from layoutgen.inputs.goals import Band
from layoutgen.inputs.process import built_in_processes, load_any_process, load_process
from layoutgen.inputs.sweep import Sweep
from layoutgen.inputs.text import one_line, quoted
from layoutgen.inputs.touchstone import read_touchstone

GUESSED_WIDTH = 0.03
_CARRIER = """
# The process of the board that carries the chip.
carrier = "fr4-0.8mm"
# module = "earlier-build" # keeps that build's chip, and designs only the carrier
"""
_TEMPLATE = Path(__file__).parent.parent / "templates" / "starter.toml.txt"


def new(
    antennas: Path | str, out: Path | str | None = None, *, band: str | None = None, process: str = "ro4003c-0.813mm"
) -> Path:
    """Write the spec and return its path. Nothing is overwritten.

    `out` is a file or an existing folder, by default the current one; in a folder the spec takes the antennas' name.
    """
    antennas = Path(antennas)
    sweep = read_touchstone(antennas)
    if sweep.ports != 2:
        raise InputError(f"{antennas}: this is a {sweep.ports}-port file, but a starter spec is for 2 antennas")
    chosen = _guess_band(sweep) if band is None else band_inside(band, sweep)
    try:
        technology = "ltcc" if isinstance(load_any_process(process, Path()), Cofiring) else "microstrip"
        if technology == "microstrip":
            load_process(process, Path())
    except InputError as error:
        raise InputError(f"process: {error}") from None
    path = Path(out or ".")
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        path /= f"{antennas.stem}.toml"
    built_in = process.strip().lower() in built_in_processes()
    notes, bare = _remarks(sweep, chosen)
    text = Template(_TEMPLATE.read_text(encoding="utf-8")).substitute(
        notes="".join(f"# {line}\n" for note in notes for line in textwrap.wrap(one_line(note), 110)),
        antennas=_path_value(antennas, path.parent),
        band_origin="A guess, from where both antennas match best: put your own band here."
        if band is None
        else "The band in which the goals must hold.",
        band=f'"{chosen.low_hz / 1e6:.15g}-{chosen.high_hz / 1e6:.15g} MHz"',
        technology=technology,
        processes=", ".join(built_in_processes(technology)),
        carrier=_CARRIER * (technology == "ltcc"),
        process=f'"{process.strip().lower()}"' if built_in else _path_value(Path(process), path.parent),
        bare=bare,
    )
    _create(path, text)
    return path


def _guess_band(sweep: Sweep) -> Band:
    """Round edges about the frequency where the worse of the two matches is best, kept inside the data."""
    response, measured = survey.finite_part(sweep.response()), ~fitness.unmeasured(sweep).diagonal()
    above_zero = response.hertz > 0
    hertz, matches = response.hertz[above_zero], np.abs(np.diagonal(response.s[above_zero], axis1=1, axis2=2))
    if len(hertz) < 2 or not measured.any():
        raise InputError(f"{sweep.source}: there is too little data on the match to guess a band from; give the band")
    centre = float(hertz[matches[:, measured].max(axis=1).argmin()])
    digits = 2 - math.floor(math.log10(centre))
    width = GUESSED_WIDTH * centre
    low = max(min(centre - width / 2, hertz[-1] - width), hertz[0])
    band = Band(max(round(low, digits), hertz[0]), min(round(low + width, digits), hertz[-1]))
    return band if band.low_hz < band.high_hz else Band(hertz[0], hertz[-1])


def _remarks(sweep: Sweep, band: Band) -> tuple[list[str], str]:
    """What a build would say of the data, and a sentence with the bare antennas' figures."""
    try:
        data = antennas_from_sweep(sweep, Path(sweep.source).name, [band], 2, False, "To mend before building")
    except InputError as error:
        return [str(error)], ""
    figures = survey.band_figures(data.response, np.ones((2, 2), dtype=np.bool_), band)
    readings = (("isolation", figures.isolation), ("return loss", figures.return_loss))
    levels = " and ".join(f"{reading.loss_db:.1f} dB of {name}" for name, reading in readings if reading)
    return [f"Warning: {warning}" for warning in data.warnings], f" Bare, the antennas have {levels}."


def _path_value(path: Path, folder: Path) -> str:
    """A TOML string that leads from the folder to the path."""
    target = path.parent.resolve() / path.name
    try:
        text = Path(os.path.relpath(target, folder.resolve())).as_posix()
    except ValueError:  # On Windows, no relative path leads to another drive.
        text = target.as_posix()
    if text != one_line(text).strip():
        raise InputError(f"{quoted(path)}: a spec cannot hold this path's unprintable characters; rename the file")
    # JSON's escapes are a subset of TOML's. A leading ~ would be read as a home folder.
    return json.dumps(f"./{text}" if text.startswith("~") else text, ensure_ascii=False)


def _create(path: Path, text: str) -> None:
    created = False
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            created = True
            file.write(text)
    except OSError as error:
        if created:
            path.unlink()
        if os.path.lexists(path):
            raise InputError(f"{path}: this file exists, and is left as it is; give another name") from None
        raise InputError(f"{path}: the spec cannot be written: {error.strerror}") from None
