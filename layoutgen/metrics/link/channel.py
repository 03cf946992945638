"""A Rayleigh channel from as many ideal antennas as there are radios. `covariance` is I for ideal radios' antennas."""

from dataclasses import dataclass

import numpy as np
import scipy

from layoutgen.arrays import Complexes, Floats

OUTAGE, DIVERSITY_OUTAGE = 0.1, 0.01
ENTRIES, FEWEST_DRAWS = 80_000, 100  # a larger channel varies less, and takes fewer draws
# The downlink of 3GPP TR 36.942, annex A, in the occupied part of a 20 MHz LTE channel.
ATTENUATION, LEAST_SINR, MOST_BITS, MEGAHERTZ = 0.6, 0.1, 4.4, 18.0


@dataclass(frozen=True, eq=False)
class Rates:
    """For each SNR: the mean capacity and that which the outage falls below, in bit/s/Hz, and the throughput."""

    ergodic: Floats
    outage: Floats
    throughput_mbps: Floats


def rates(covariance: Complexes, snr_db: Floats, draws: int | None = None) -> Rates:
    """The draws are seeded, so that two arrays meet the same channels. The transmitter knows nothing of them."""
    count, (powers, modes) = len(covariance), np.linalg.eigh(covariance)
    size = draws or max(ENTRIES // count**2, FEWEST_DRAWS), count, count, 2
    white = np.random.default_rng(0).normal(0, 0.5**0.5, size).view(complex)[..., 0]
    channels = modes * np.sqrt(np.maximum(powers, 0)) @ modes.conj().T @ white
    gains, streams = np.linalg.eigh(channels.conj().swapaxes(1, 2) @ channels)
    snr = 10 ** (snr_db[:, None, None] / 10)
    grown = 1 + snr / count * np.maximum(gains, 0)
    capacity = np.log2(grown).sum(axis=-1)
    # Every stream through an MMSE receiver, or one stream combined from all radios, whichever carries more.
    separate = 1 / np.einsum("dkm,sdm->sdk", np.abs(streams) ** 2, 1 / grown) - 1
    combined = snr * np.sum(np.abs(channels[:, :, :1]) ** 2, axis=1)
    carried = np.maximum(*(_bits(sinr).sum(axis=-1) for sinr in (separate, combined)))
    return Rates(capacity.mean(axis=1), np.quantile(capacity, OUTAGE, axis=1), MEGAHERTZ * carried.mean(axis=1))


def diversity_gain_db(covariance: Complexes) -> float:
    """Of maximal-ratio combining over one ideal antenna, in the level that fading leaves for all but the outage."""
    powers = np.linalg.eigvalsh(covariance)
    leaving = 1 / np.maximum(powers, max(1e-5 * powers[-1], 1e-12))
    # The sum is one exponential wait after another, so its distribution is that of a chain of states.
    chain = np.diag(-leaving) + np.diag(leaving[:-1], 1)

    def excess(level_db: float) -> float:
        return float(1 - scipy.linalg.expm(chain * 10 ** (level_db / 10))[0].sum() - DIVERSITY_OUTAGE)

    mean_db = 10 * np.log10(np.sum(1 / leaving))
    level_db = scipy.optimize.brentq(excess, mean_db - 25, mean_db, xtol=1e-4)
    return float(level_db - 10 * np.log10(-np.log1p(-DIVERSITY_OUTAGE)))


def _bits(sinr: Floats) -> Floats:
    return np.where(sinr < LEAST_SINR, 0, np.minimum(ATTENUATION * np.log2(1 + np.maximum(sinr, 0)), MOST_BITS))
