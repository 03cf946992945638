"""Between a coupling matrix and the resonators' dimensions, both ways, through the tables."""

from collections.abc import Mapping

import numpy as np

from layoutgen.circuit.matrix import CouplingMatrix, from_couplings
from layoutgen.circuit.response import REFERENCE_OHM
from layoutgen.synthesis.all_pole import FRACTIONAL_BANDWIDTH, AllPole
from layoutgen.synthesis.objective import nominal
from layoutgen.technology.microstrip.all_pole.circuit import Topology
from layoutgen.technology.microstrip.kit import Kit
from layoutgen.technology.microstrip.shunt.circuit import SIDES
from layoutgen.technology.microstrip.shunt.search import matching_lengths

PORT_COUPLINGS = ("S-1", "2-L")


def first_lengths(kit: Kit, topology: Topology, circuit: AllPole) -> dict[str, float]:
    """A start for the search. A coupling beyond a table starts at the table's end, and is never delivered from there.

    A tap looks like a shunt resonator, and a quarter wave from the short turns that into the matrix's admittance form.
    """
    lookup, matrix, degree = kit.lookup, circuit.matrix, kit.mm_per_degree
    coupling = lookup.interdigital_k if topology.opposed else lookup.combline_k
    k = np.clip(abs(matrix["1-2"]) * FRACTIONAL_BANDWIDTH, coupling.y.min(), coupling.y.max())
    lengths = {"resonator": lookup.resonator_mm, "gap": coupling.where(k)}
    for side, name in zip(SIDES, PORT_COUPLINGS, strict=True):
        # Y21 goes as m_S1·m_2L/m12, so weaker port couplings make up for a weaker m12.
        wanted = matrix[name] ** 2 * k / abs(matrix["1-2"]) * (kit.strip.ohm / REFERENCE_OHM) ** 2
        tap = lookup.external_q.where(np.clip(1 / wanted, lookup.external_q.y.min(), lookup.external_q.y.max()))
        lengths |= {
            f"antenna_line_{side}": circuit.antenna_lines_degrees[side - 1] * degree,
            f"feed_{side}": 90 * degree * np.sqrt(kit.line.permittivity / kit.strip.permittivity)
            - tap * lookup.resonator_mm,
            f"tap_{side}": tap * lookup.resonator_mm,
        }
        lengths |= matching_lengths(kit, topology, side, circuit.matching[side - 1])
    return lengths


def realised_matrix(kit: Kit, topology: Topology, lengths: Mapping[str, float]) -> CouplingMatrix:
    """The resonators as drawn, seen from their taps. The feeds between the taps and the tees are not part of it."""
    lookup = kit.lookup
    k = (lookup.interdigital_k if topology.opposed else lookup.combline_k)(lengths["gap"])
    ratio = lengths["resonator"] / lookup.resonator_mm
    couplings = {"1-2": float(k) / FRACTIONAL_BANDWIDTH}
    for side, name in zip(SIDES, PORT_COUPLINGS, strict=True):
        q = lookup.external_q(lengths[f"tap_{side}"] / lengths["resonator"])
        couplings[name] = float(1 / np.sqrt(q * FRACTIONAL_BANDWIDTH))
        couplings[f"{side}-{side}"] = (ratio - 1 / ratio) / FRACTIONAL_BANDWIDTH
    gamma = kit.wave(kit.strip_mm, np.array([lookup.hertz]), nominal(1)).gamma[0]
    return from_couplings(
        ("S", "L"), 2, couplings, lookup.hertz, FRACTIONAL_BANDWIDTH, float(gamma.imag / (2 * gamma.real))
    )
