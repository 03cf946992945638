"""A build's Touchstone files as scikit-rf reads and connects them."""

import numpy as np
import skrf
from skrf.network import connect


def read_network(path):
    network = skrf.Network()
    network.read_touchstone(str(path))
    return network


def recomputed(folder, report, lowered=0):
    """The figure of each goal for isolation or return loss, from the files alone. `lowered` detunes the network."""
    files, found = [read_network(folder / report["files"][key]) for key in ("network", "antennas")], []
    files[0].frequency = skrf.Frequency.from_f(files[0].f * (1 - lowered), unit="Hz")
    for goal in (goal for goal in report["goals"] if "wanted_db" in goal):
        band = skrf.Frequency.from_f(np.linspace(*goal["band_hz"], 81), unit="Hz")
        network, antennas = (each.interpolate(band, kind="cubic") for each in files)
        loss = -connect(network, network.nports - antennas.nports, antennas, 0, num=antennas.nports).s_db
        found.append(loss[:, np.eye(loss.shape[-1], dtype=bool) == (goal["name"] == "return_loss")].min())
    return found
