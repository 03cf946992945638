"""The first half of an array's build: its antennas, from a file or from a search for the dummies' places."""

from dataclasses import replace

import numpy as np

from layoutgen.circuit.constants import LIGHT_MM_PER_S
from layoutgen.circuit.patterns import Patterns
from layoutgen.circuit.response import Response
from layoutgen.components.microstrip.line_models import LineModels
from layoutgen.em import wires
from layoutgen.errors import InputError
from layoutgen.inputs.antennas import Antennas
from layoutgen.inputs.array import MOST_SEARCHED
from layoutgen.inputs.goals import Band
from layoutgen.inputs.spec import ArraySpec
from layoutgen.inputs.sweep import MOST_PORTS
from layoutgen.pipeline.request import Request
from layoutgen.progress import Progress
from layoutgen.report.array import Monopoles
from layoutgen.synthesis.decoupling import REPORTED_BEYOND_BAND
from layoutgen.synthesis.dummy_places import Siting, find_places

HEIGHT, DIAMETER = 0.234, 0.013  # in wavelengths: a monopole that is about resonant, and as stout as is usual
HEIGHTS, STOUTEST = (0.1, 0.5), 0.08  # NEC-2 needs its segments longer than their radius
SPACING_DIAMETERS = 3  # nearer than this, the current is no longer even round a wire


def antennas_of(
    request: Request[ArraySpec], models: LineModels
) -> tuple[ArraySpec, tuple[Antennas, ...], dict[Band, Patterns], Monopoles | None]:
    """After a search, the spec holds the dummies too."""
    spec, array = request.spec, request.spec.array
    if not request.sweeps and not array.dummies:
        if spec.link.patterns or spec.link.radiation_efficiency:
            raise InputError(f"{spec.source}: link: the wire solver gives the patterns and the loss; leave those out")
        spec, antennas, monopoles = _searched(spec, models, request.progress)
        return spec, (antennas,), {spec.bands[0]: monopoles.patterns}, monopoles
    states, patterns = request.antennas(MOST_PORTS)
    array.check_ports(states[0].response.ports, states[0].name, spec.source)
    array.check_spacing(_pad_pitch_mm(models), f"their {models.line_mm:g} mm pads", spec.source)
    return spec, states, patterns, None


def _searched(spec: ArraySpec, models: LineModels, progress: Progress) -> tuple[ArraySpec, Antennas, Monopoles]:
    band, array, wanted = spec.bands[0], spec.array, {goal.name: goal.wanted for goal in spec.goals}
    wavelength, count = LIGHT_MM_PER_S / band.centre_hz, len(array.positions_mm)
    height, diameter = _wire(spec, wavelength)
    spacing = max(SPACING_DIAMETERS * diameter, _pad_pitch_mm(models))
    array.check_spacing(spacing, "their wires or pads", spec.source)
    radiators = np.column_stack([array.positions_mm, np.full(count, height)])
    hertz = band.sweep(121, 1.1 * REPORTED_BEYOND_BAND)
    try:
        alone = Response(hertz, wires.scattering(radiators, diameter, hertz))
    except InputError as error:
        raise InputError(f"{spec.source}: antennas: none are given, and {error}") from None
    progress("Searching for the dummies' places with the wire solver")
    siting = Siting(
        radiators,
        lambda monopoles: wires.scattering(monopoles, diameter, band.sweep(3)),
        wavelength,
        spacing + models.line_mm + models.clearance_mm,
        wanted["isolation"],
        wanted["return_loss"],
    )
    monopoles = np.vstack([radiators, find_places(siting, array.monopoles.dummy_count or (count if count > 3 else 1))])
    found = replace(
        array,
        positions_mm=tuple((x, y) for x, y, _ in monopoles.tolist()),
        dummies=tuple(range(count, len(monopoles))),
    )
    response = Response(hertz, wires.scattering(monopoles, diameter, hertz))
    antennas = Antennas(response, f"{len(monopoles)} monopoles solved by NEC-2", ())
    patterns = (wires.patterns(each, diameter, band.centre_hz) for each in (radiators, monopoles))
    return replace(spec, array=found), antennas, Monopoles(monopoles, diameter, alone, *patterns)


def _wire(spec: ArraySpec, wavelength_mm: float) -> tuple[float, float]:
    """The radiators' height and diameter."""
    asked, count = spec.array.monopoles, len(spec.array.positions_mm)
    height = asked.length or round(HEIGHT * wavelength_mm, 1)
    diameter = asked.diameter or round(DIAMETER * wavelength_mm, 1)
    if count > MOST_SEARCHED:
        raise InputError(
            f"{spec.source}: positions_mm: dummies are sought for up to {MOST_SEARCHED} monopoles, not {count}; "
            "give antennas and dummies for a larger array"
        )
    low, high = (share * wavelength_mm for share in HEIGHTS)
    if not low <= height <= high:
        raise InputError(
            f"{spec.source}: monopoles.length: {height:g} mm is far from a quarter wave in {spec.bands[0]}; "
            f"give {low:.0f} to {high:.0f} mm"
        )
    if diameter > (most := STOUTEST * min(height, wavelength_mm / 4)):
        raise InputError(
            f"{spec.source}: monopoles.diameter: {diameter:g} mm is too stout for the wire solver; "
            f"give at most {np.floor(10 * most) / 10:g} mm"
        )
    return height, diameter


def _pad_pitch_mm(models: LineModels) -> float:
    return models.line_mm + models.clearance_mm / 2
