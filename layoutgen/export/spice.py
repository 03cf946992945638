"""A coupling matrix as a SPICE subcircuit of passive, linear elements."""

from itertools import combinations

import numpy as np

from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.response import REFERENCE_OHM
from layoutgen.export.file import File, text_file

MATCHED_AT = 0.8  # the Ω at which the couplings between resonators are exact


def spice_file(matrix: CouplingMatrix, name: str, *comments: str) -> File:
    """Gyrators couple the ports to the resonators, which is exact.

    No real element has a constant susceptance. So each other entry is half capacitive and half inductive, which
    changes with the frequency only as its square.
    """
    p, omega, fraction = matrix.ports, 2 * np.pi * matrix.centre_hz, matrix.fractional_bandwidth
    nodes = [f"p{k}" for k in range(1, p + 1)] + [f"r{k}" for k in range(1, matrix.order + 1)]
    own, coupled = np.eye(matrix.order) / fraction, matrix.values[p:, p:] / np.hypot(2, MATCHED_AT * fraction)
    farads = np.zeros(matrix.values.shape)
    farads[:p, :p], farads[p:, p:] = matrix.values[:p, :p], own + coupled
    farads, henries = farads / (omega * REFERENCE_OHM), np.linalg.inv(own - coupled) * REFERENCE_OHM / omega
    lines = [f"C{node} {node} ref {c:.9e}" for node, c in zip(nodes, farads.sum(axis=1), strict=True) if c]
    lines += [
        f"C{nodes[a]}{nodes[b]} {nodes[a]} {nodes[b]} {-farads[a, b]:.9e}" for a, b in np.argwhere(np.triu(farads, 1))
    ]
    for k, node in enumerate(nodes[p:]):
        lines.append(f"L{node} {node} ref {henries[k, k]:.9e}")
        lines += [f"R{node} {node} ref {REFERENCE_OHM / matrix.loss:.9e}"] if matrix.loss else []
    for a, b in combinations(range(matrix.order), 2):
        if abs(k := henries[a, b] / np.sqrt(henries[a, a] * henries[b, b])) > 1e-9:
            lines.append(f"K{nodes[p + a]}{nodes[p + b]} L{nodes[p + a]} L{nodes[p + b]} {k:.9e}")
    for port, resonator in np.argwhere(matrix.values[:p, p:]) + np.array([0, p]):
        for a, b, sign in ((nodes[port], nodes[resonator], 1), (nodes[resonator], nodes[port], -1)):
            lines.append(f"G{a}{b} {a} ref {b} ref {sign * matrix.values[port, resonator] / REFERENCE_OHM:.9e}")
    name = name.replace("-", "_")
    heading = [
        *comments,
        f"Pins: {', '.join(matrix.nodes[:p])}, and their common return. It is for 50 ohm, near the band.",
    ]
    subcircuit = f".subckt {name} {' '.join(nodes[:p])} ref", *lines, f".ends {name}"
    return text_file("matrix.cir", *(f"* {each}" for each in heading), *subcircuit)
