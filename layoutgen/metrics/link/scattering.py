"""The covariance of the ports' signals where waves arrive from many directions."""

import numpy as np
import scipy

from layoutgen.arrays import Complexes, Floats
from layoutgen.circuit.patterns import Patterns, overlap
from layoutgen.inputs.link import Scattering

RAYS = 180
CLUSTERS, CLUSTER_STEP_DEGREES, CLUSTER_STEP_DB = 6, 137.5, 3.0
ELEVATION_DEGREES, ELEVATION_SPREAD_DEGREES = 10.0, 15.0


def covariance(patterns: Patterns, scattering: Scattering) -> Complexes:
    """Its diagonal is the mean effective gains: ½ for a lossless antenna in uniform scattering."""
    ratio = 10 ** (scattering.xpr_db / 10)
    polarisations = np.array([ratio, 1]) / (1 + ratio)
    if scattering.model == "uniform":
        return overlap(patterns.fields, patterns.shares[..., None] * polarisations)
    if scattering.model == "clustered":
        azimuths, theta = _clusters(scattering), np.arange(0.25, 180, 0.5)
        sphere = np.mean(_elevations(theta) * np.sin(np.radians(theta))) * np.pi / 2
        weights = patterns.shares.sum(axis=1) * _elevations(patterns.theta) / sphere
        return overlap(
            _around(patterns, patterns.fields, azimuths[0]), np.outer(weights, azimuths[1])[..., None] * polarisations
        )
    phi, weights = _sector(scattering) if scattering.model == "sector" else (np.arange(360.0), np.full(360, 1 / 360))
    horizon = scipy.interpolate.make_interp_spline(patterns.theta, patterns.fields, k=1, axis=1)([90.0])
    return overlap(_around(patterns, horizon, phi), weights[:, None] * polarisations)


def _around(patterns: Patterns, fields: Complexes, phi: Floats) -> Complexes:
    """The fields at these azimuths."""
    known, closed = np.r_[patterns.phi, patterns.phi[0] + 360], np.concatenate([fields, fields[:, :, :1]], axis=2)
    return np.asarray(scipy.interpolate.CubicSpline(known, closed, axis=2, bc_type="periodic")(phi))


def _sector(scattering: Scattering) -> tuple[Floats, Floats]:
    """Rays from a distant disc of scatterers, by the thesis's (A6.8), which makes a Gauss–Chebyshev rule."""
    across, weights = scipy.special.roots_chebyu(RAYS)
    offsets = np.degrees(np.arcsin(across * np.sin(np.radians(scattering.spread))))
    return scattering.direction + offsets, weights / weights.sum()


def _clusters(scattering: Scattering) -> tuple[Floats, Floats]:
    """Laplacian clusters, each weaker than the last and a golden angle further round."""
    phi, order = scattering.direction + np.arange(RAYS) * 360 / RAYS, np.arange(CLUSTERS)[:, None]
    offsets = (phi - scattering.direction - CLUSTER_STEP_DEGREES * order + 180) % 360 - 180
    shapes = np.exp(-np.sqrt(2) * np.abs(offsets) / scattering.spread)
    powers = np.sum(10 ** (-CLUSTER_STEP_DB * order / 10) * shapes / shapes.sum(axis=1, keepdims=True), axis=0)
    return phi, powers / powers.sum()


def _elevations(theta: Floats) -> Floats:
    return np.asarray(np.exp(-0.5 * ((90 - theta - ELEVATION_DEGREES) / ELEVATION_SPREAD_DEGREES) ** 2))
