"""The antennas' S-parameters, from a file or a scikit-rf network, checked for being fit to design with."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from layoutgen.circuit.response import Response
from layoutgen.errors import InputError
from layoutgen.inputs import fitness
from layoutgen.inputs.goals import Band
from layoutgen.inputs.sweep import Sweep, check_size, ordered_sweep
from layoutgen.inputs.text import one_line
from layoutgen.inputs.touchstone import read_touchstone

if TYPE_CHECKING:
    from skrf import Network

# How far beside a band the data is held to account, as a share of frequency.
NEAR_BAND = 0.1


@dataclass(frozen=True)
class Antennas:
    """Finite, reciprocal data at 50 ohm. `name` is the file's or the network's; each warning begins with it."""

    response: Response
    name: str
    warnings: tuple[str, ...]


def read_sweep(source: "str | os.PathLike[str] | Network", spec_source: str) -> Sweep:
    try:
        return read_touchstone(Path(source)) if isinstance(source, str | os.PathLike) else _from_network(source)
    except InputError as error:
        raise InputError(f"{spec_source}: antennas: {error}") from None


def load_states(
    sweeps: Sequence[Sweep], bands: Sequence[Band], most_ports: int, symmetric: bool, spec_source: str
) -> tuple[Antennas, ...]:
    """Refuse data that would give a wrong design, and warn of data that may give a poorer one."""
    if not sweeps:
        raise InputError(f'{spec_source}: antennas: this is missing; add a line such as antennas = "pair.s2p"')
    if odd := next((each for each in sweeps if each.ports != sweeps[0].ports), None):
        raise InputError(
            f"{spec_source}: antennas: {odd.source} has {odd.ports} ports and {sweeps[0].source} has "
            f"{sweeps[0].ports}; each file of the list must hold the same antennas, in another state"
        )
    return tuple(
        antennas_from_sweep(each, Path(each.source).name, bands, most_ports, symmetric, spec_source) for each in sweeps
    )


def antennas_from_sweep(
    sweep: Sweep, name: str, bands: Sequence[Band], most_ports: int, symmetric: bool, spec_source: str
) -> Antennas:
    place = f"{spec_source}: antennas: {sweep.source}"
    if sweep.faults:
        raise InputError(f"{place}: {sweep.faults[0]}")
    if not 2 <= sweep.ports <= most_ports:
        raise InputError(f"{place}: {_wrong_ports(sweep.ports, most_ports)}")
    for band in bands:
        if outside := fitness.outside_text(band, sweep):
            raise InputError(f"{spec_source}: bands: {outside}")
    sweep = _completed(sweep, symmetric, place)
    response = sweep.response()
    if lost := fitness.not_finite_text(response):
        raise InputError(f"{place}: {lost}; remove those rows, or measure again")
    warnings = [*sweep.warnings]
    for band in bands:
        if sparse := fitness.too_sparse_text(response, band):
            raise InputError(f"{place}: {sparse}")
        if rough := fitness.rough_text(response, band):
            warnings.append(rough)
    warnings += _check_physics(response, bands, place)
    reciprocal = Response(response.hertz, (response.s + response.s.swapaxes(1, 2)) / 2)
    name = one_line(name)
    return Antennas(reciprocal, name, tuple(f"{name}: {warning}" for warning in warnings))


def _from_network(network: "Network") -> Sweep:
    from skrf import Network

    if not isinstance(network, Network):
        raise InputError(f"give the path of a Touchstone file or an skrf.Network, not a {type(network).__name__}")
    name, hertz = str(network.name or "the network"), np.array(network.f, dtype=np.float64)
    if not len(hertz) or not np.all(np.isfinite(hertz) & (hertz >= 0)):
        raise InputError(f"{name} needs frequencies, all finite and none negative")
    if len(hertz) != len(network.s):
        raise InputError(f"{name} has {len(hertz)} frequencies for {len(network.s)} S-matrices")
    check_size(name, network.nports, len(hertz))
    mixed = any(mode != "S" for mode in network.port_modes)
    faults = ("the data is mixed-mode; pass single-ended S-parameters",) if mixed else ()
    s, reference = np.array(network.s, dtype=np.complex128), np.array(network.z0, dtype=np.complex128)
    return ordered_sweep(name, hertz, s, reference, network.s_def, faults=faults)


def _wrong_ports(found: int, most: int) -> str:
    if found < 2:
        return "the data has 1 port, but 2 are needed; measure the antennas together, so that their coupling is in it"
    return (
        f"the data has {found} ports, and this network serves at most {most} antennas; "
        'a microstrip "s-crdn" serves 3, and a "dummy-array" any number'
    )


def _completed(sweep: Sweep, symmetric: bool, place: str) -> Sweep:
    """Fill in what a one-path analyser leaves out, where reciprocity or the user's word allows."""
    missing = fitness.unmeasured(sweep)
    if not missing.any():
        unused = ("symmetric = true has no effect, since every port was measured",) if symmetric else ()
        return replace(sweep, warnings=sweep.warnings + unused)
    names, diagonal = fitness.entry_names(missing), np.eye(sweep.ports, dtype=np.bool_)
    if np.array_equal(missing, diagonal):
        ideal = f"{names} are zero throughout: right for ideal antennas, but wrong if they were just not measured"
        return replace(sweep, warnings=(*sweep.warnings, ideal))
    fault = f"{place}: {names} {'were' if missing.sum() > 1 else 'was'} not measured (zeros or -200 dB throughout)"
    matches = missing.diagonal()
    if (missing & missing.T & ~diagonal).any() or matches.all() or (matches.any() and sweep.ports != 2):
        raise InputError(f"{fault}; measure every S-parameter")
    if matches.any() and not symmetric:
        raise InputError(
            f"{fault}; add the reversed measurement to the file, or, if the two antennas are mirror images, "
            "put symmetric = true in the spec"
        )
    s = np.where(missing, sweep.s.swapaxes(1, 2), sweep.s)
    for port in np.flatnonzero(matches):
        s[:, port, port] = s[:, 1 - port, 1 - port]
    grounds = "symmetric = true" if matches.any() else "reciprocity"
    filled = f"the unmeasured {names} came from the other direction, by {grounds}"
    return replace(sweep, s=s, warnings=(*sweep.warnings, filled))


def _check_physics(response: Response, bands: Sequence[Band], place: str) -> Iterator[str]:
    near = np.zeros(len(response.hertz), dtype=np.bool_)
    for band in bands:
        near |= (response.hertz >= band.low_hz * (1 - NEAR_BAND)) & (response.hertz <= band.high_hz * (1 + NEAR_BAND))
    hertz, s, gains = response.hertz[near], response.s[near], fitness.gain(response.s)
    if gains[near].max() > fitness.CLEARLY_ACTIVE:
        raise InputError(
            f"{place}: the data is not passive: {fitness.gain_text(hertz, gains[near])}; "
            "check the calibration, and that the option line names the right form (RI, MA or DB)"
        )
    if gains[near].max() > fitness.SLIGHTLY_ACTIVE:
        yield f"the data is slightly active: {fitness.gain_text(hertz, gains[near])}, so efficiency may read high"
    if gains.max() > fitness.CLEARLY_ACTIVE:
        yield f"the data is not passive away from the band: {fitness.gain_text(response.hertz, gains)}"
    difference = fitness.non_reciprocity(s).max()
    if difference > fitness.CLEARLY_NON_RECIPROCAL:
        raise InputError(
            f"{place}: the data is not reciprocal, as antennas are: {fitness.non_reciprocity_text(hertz, s)}; "
            "calibrate and measure again"
        )
    if difference > fitness.SLIGHTLY_NON_RECIPROCAL:
        yield f"the data is slightly non-reciprocal: {fitness.non_reciprocity_text(hertz, s)}; their mean is used"
