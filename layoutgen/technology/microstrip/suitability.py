"""Whether a spec's band and connectors suit its board, and the kit for them if so."""

from layoutgen.errors import InputError
from layoutgen.inputs.goals import Band
from layoutgen.inputs.spec import Spec
from layoutgen.progress import Progress
from layoutgen.technology.curve import OutsideTableError
from layoutgen.technology.microstrip import launch
from layoutgen.technology.microstrip.kit import Kit, TwoBandKit, kit_for
from layoutgen.technology.microstrip.tables import look_up
from layoutgen.technology.microstrip.tabulation import frequency_range, tables_for

WIDEST_RATIO = 1.6


def kit_of(spec: Spec, progress: Progress) -> Kit:
    lower, *upper = (_kit_in(spec, band, progress) for band in spec.bands)
    return TwoBandKit(**vars(lower), upper=upper[0]) if upper else lower


def _kit_in(spec: Spec, band: Band, progress: Progress) -> Kit:
    process = spec.process
    centre = spec.band_pass.matrix.centre_hz if spec.band_pass else band.centre_hz
    low, high = frequency_range(process)
    if not low <= centre <= high:
        raise InputError(
            f"{spec.source}: bands: the centre of {band} lies outside the tables of {process.name}, "
            f"which cover {low / 1e9:g}-{high / 1e9:g} GHz; a printed network is not built outside them"
        )
    if band.high_hz > WIDEST_RATIO * band.low_hz:
        raise InputError(
            f"{spec.source}: bands: {band} is wider than coupled resonators can serve; "
            f"keep the upper edge within {WIDEST_RATIO:g} times the lower"
        )
    try:
        kit = kit_for(process, look_up(tables_for(process, progress), centre))
    except OutsideTableError:
        raise InputError(
            f"{spec.source}: process: {process.name} has no 50 ohm line within its tables; "
            "use a thicker board, or one of lower permittivity"
        ) from None
    room = 2 * launch.PAD_OFFSET_MM - launch.PAD_WIDTH_MM
    if spec.connectors == "sma" and kit.line_mm + process.stackup.height_mm > room:
        raise InputError(
            f"{spec.source}: connectors: a {kit.line_mm:g} mm line does not fit between an SMA's legs; "
            "use a thinner board"
        )
    return kit
