"""The key `antenna_feed`: a delay, a loss or a two-port file, for all antennas or for each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from layoutgen.circuit.feed import Feed
from layoutgen.circuit.response import Response
from layoutgen.errors import InputError
from layoutgen.inputs import quality, survey
from layoutgen.inputs.fields import between, listed, locate, path_text
from layoutgen.inputs.goals import Band
from layoutgen.inputs.quantities import DELAY, LEVEL, tidy
from layoutgen.inputs.s_parameters import is_network, read_sweep
from layoutgen.inputs.sweep import MOST_PORTS, Sweep
from layoutgen.inputs.text import prefixed, quoted

MOST_LOSS_DB = 10
_TERMS = {
    "delay_ps": ("s", between(DELAY, "0 ps", "20 ns")),
    "loss_db": ("db", between(LEVEL, "0 dB", f"{MOST_LOSS_DB} dB")),
}
_FILE = re.compile(r"[^-+0-9].*|.*\.[a-z]\w*", re.IGNORECASE)  # anything that is not plainly a number


@dataclass(frozen=True, eq=False)
class _NetworkFeed(Feed):
    """A feed that was given as a scikit-rf network, and is not checked yet."""

    network: object = None


def feed_list(value: object) -> tuple[Feed, ...]:
    """A delay, a loss, both, or a two-port file; or a list of these.

    A single feed applies to every antenna. Files are not read yet.
    """
    if isinstance(value, list | tuple) and len(value) < 2:
        raise ValueError('a list needs one feed for each antenna; for equal feeds, give one value, like "500 ps"')
    return tuple(map(_feed, listed(value, MOST_PORTS)))


def read_feeds(feeds: Sequence[Feed], bands: Sequence[Band], folder: Path, source: str) -> tuple[Feed, ...]:
    def read(feed: Feed) -> Feed:
        path = feed.path and locate(str(feed.path), folder)
        given = feed.network if isinstance(feed, _NetworkFeed) else path
        return feed if given is None else Feed(data=_two_port(read_sweep(given), bands), path=path)

    with prefixed(f"{source}: antenna_feed"):
        return tuple(map(read, feeds))


def for_each_antenna(feeds: Sequence[Feed], ports: int, connector: bool, name: str, source: str) -> tuple[Feed, ...]:
    """One feed for each antenna, including any connector. Empty if the antennas attach directly to the ports."""
    if len(feeds) not in (0, 1, ports):
        raise InputError(
            f"{source}: antenna_feed: the list has {len(feeds)} feeds for the {ports} ports of {name}; "
            "give one for each port, in its order, or a single feed for all"
        )
    own = tuple(replace(feed, connector=connector) for feed in feeds or [Feed()] * connector)
    return own * ports if len(own) == 1 else own


def _feed(value: object) -> Feed:
    if is_network(value):
        return _NetworkFeed(network=value)
    text = "" if isinstance(value, int | float) else path_text(value)
    if _FILE.fullmatch(tidy(text) or text) and not re.match(r"[.,][0-9]", text):
        return Feed(path=Path(text))
    found: dict[str, float] = {}
    for term in re.split(r"(?<=[sSbB])(?: and |[,; ]+)", tidy(text)):
        key = next((key for key, (ending, _) in _TERMS.items() if term.lower().endswith(ending)), None)
        if key is None or key in found:
            raise ValueError(
                f'{quoted(value)} is not a feed; give its delay, its loss or both, like "500 ps, 0.3 dB", or a '
                "two-port Touchstone file. A millimetre of PTFE cable is 4.8 ps"
            )
        if key == "delay_ps" and DELAY.parse(term) < 0:
            raise ValueError(
                f"{quoted(value)} is a negative delay, which no feed has; give the cable's delay as a positive number, "
                "or if the antennas' file holds a line that will not be there, de-embed that from the file"
            )
        found[key] = _TERMS[key][1](term)
    return Feed(found.get("delay_ps", 0.0), found.get("loss_db", 0.0))


def _two_port(sweep: Sweep, bands: Sequence[Band]) -> Response:
    path = sweep.source
    sweep.raise_faults()
    if sweep.ports != 2:
        raise InputError(
            f"{path}: a feed has 2 ports, and this file has {sweep.ports}; give one feed's two-port, with port 2 at "
            "the antenna"
        )
    response = sweep.response()
    if lost := quality.not_finite_text(response):
        raise InputError(f"{path}: {lost}; remove those rows, or measure again")
    if (bad := quality.bad_points(response) & (np.abs(sweep.hertz / bands[0].centre_hz - 1) < 0.5)).any():
        raise InputError(f"{path}: {quality.bad_points_text(sweep.hertz[bad])}; remove that row, or measure again")
    if not (missing := quality.unmeasured(sweep)).diagonal().all() and missing.any():
        raise InputError(f"{path}: {quality.entry_names(missing)} of the feed were not measured; {survey.JOIN}")
    for band in bands:
        if outside := quality.outside_text(band, sweep):
            raise InputError(f"{outside}; give a file that covers the band, or the feed's delay")
        if fault := quality.too_sparse_text(response, band) or _unphysical(response, band):
            raise InputError(f"{path}: {fault}")
    return survey.reciprocal(response)


def _unphysical(response: Response, band: Band) -> str | None:
    s = response.at(hertz := band.sweep())
    if (gains := quality.gain(s)).max() > quality.CLEARLY_ACTIVE:
        return f"the feed is not passive: {quality.gain_text(hertz, gains)}; check the calibration"
    if quality.non_reciprocity(s).max() > quality.CLEARLY_NON_RECIPROCAL:
        return f"the feed is not reciprocal: {quality.non_reciprocity_text(hertz, s)}; measure it in both directions"
    if np.abs(s[:, 1, 0]).min() < 10 ** (-MOST_LOSS_DB / 20):
        return f"it loses over {MOST_LOSS_DB} dB in {band}; check that this is the file of the feed"
    return None
