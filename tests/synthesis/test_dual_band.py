"""The thesis's Tables 2-6 and 2-7, and the stepped lines against scikit-rf."""

from pathlib import Path

import numpy as np
import pytest
import skrf
from scipy.optimize import brentq

from layoutgen.circuit.matrix import from_couplings, in_parallel
from layoutgen.components.microstrip.tables import Lookup
from layoutgen.components.microstrip.tabulation import tables_for
from layoutgen.inputs.process import load_process
from layoutgen.inputs.touchstone import read_touchstone
from layoutgen.synthesis.dual_band import behind_steps, pair_for, synthesise

CENTRES = np.array([2.45e9, 5.25e9])
DESIGNED = [pair_for(-8.6e-3 * 50, 2.5, 2.45e9), pair_for(6.6e-3 * 50, 2.5, 5.25e9)]


def test_table_2_7():
    assert [(each["S-1"], -each["1-2"]) for each in DESIGNED] == [
        pytest.approx((1.0368, 2.5), abs=1e-4),
        pytest.approx((0.9083, -2.5), abs=1e-4),
    ]
    y = sum(each.admittance(CENTRES) for each in DESIGNED).imag
    assert y[:, :, 0] == pytest.approx(np.array([[0.0503, 0.4375], [-0.0656, -0.3398]]), abs=1e-4)


@pytest.mark.parametrize(
    ("port", "mutual", "own", "millisiemens"), [(1.1267, 2.6798, -0.0051, 9.5), (1.0288, -2.7312, 0.1123, -7.8)]
)
def test_the_realised_pairs(port, mutual, own, millisiemens):
    matrix = from_couplings("SL", 2, {"S-1": port, "2-L": port, "1-2": -mutual, "1-1": own, "2-2": own}, 2.45e9, 0.1)
    assert 20 * matrix.admittance(CENTRES[:1])[0, 1, 0].imag == pytest.approx(millisiemens, abs=0.05)


def test_one_matrix_holds_both_pairs():
    centre = float(np.sqrt(CENTRES.prod()))
    for pair in DESIGNED:
        near = pair.centre_hz * np.array([0.999, 1, 1.001])
        assert pair.recentred(centre).admittance(near) == pytest.approx(pair.admittance(near), abs=1e-5)
    apart = sum(pair.recentred(centre).admittance(CENTRES) for pair in DESIGNED)
    assert in_parallel(DESIGNED).admittance(CENTRES) == pytest.approx(apart)


def test_the_tables_give_the_lines_of_table_2_6():
    lookup = Lookup(tables_for(load_process("fr4-1.6mm", Path()), print), 2.45e9)
    modes = [lookup.mode(width) for width in (3, 1.55, 3, 1.83, 3.3)]
    degrees = np.sqrt([mode.permittivity for mode in modes]) * [5.8, 10.7, 6.5, 4, 6] * 360 * 2.45 / 299.79
    # Those figures are from closed forms, and these from full-wave solves.
    assert [mode.ohm for mode in modes] == pytest.approx([50, 72, 50, 67, 48], abs=2)
    assert degrees == pytest.approx([31, 55, 34.5, 20.4, 32], abs=0.8)


@pytest.mark.parametrize(("isolation", "stretch", "millisiemens"), [(8, 1, 7.99), (10, 5.25 / 2.45, 6.25)])
def test_a_matched_pair_behind_the_thesis_lines(isolation, stretch, millisiemens):
    def mutual(phase):
        antennas = np.array([[0, 1], [1, 0]]) * 10 ** (-isolation / 20) * np.exp(1j * phase)
        return behind_steps(antennas, np.array(31 * stretch), 72 / 50, np.array(55 * stretch))[1, 0]

    phase = brentq(lambda phase: mutual(phase).real, 0, np.pi)
    assert 20 * abs(mutual(phase)) == pytest.approx(millisiemens, rel=0.02)


def test_the_steps_null_the_conductance_in_both_bands_and_the_pairs_the_rest(cases):
    antennas = read_touchstone(cases / "dual-band-pair.s2p").response().at(CENTRES)
    circuits, frequency = synthesise(antennas, CENTRES, (0.7, 1.6), 0.3), skrf.Frequency.from_f(CENTRES, unit="Hz")
    assert len(circuits) > 1
    for circuit in circuits:
        line, step = (
            skrf.media.DefinedGammaZ0(frequency, z0_port=50, z0=ohm, gamma=1j * CENTRES / CENTRES[0]).line(
                np.radians(degrees), "m"
            )
            for ohm, degrees in (
                (50, circuit.antenna_lines_degrees[0]),
                (50 * circuit.step.impedance, circuit.step.degrees),
            )
        )
        seen = step**line ** skrf.Network(frequency=frequency, s=antennas) ** line**step
        mutual = 50 * seen.y[:, 1, 0]
        assert np.abs(mutual.real).max() < 2e-4
        assert np.abs(mutual + circuit.matrix.admittance(CENTRES)[:, 1, 0]).max() < 0.15 * np.abs(mutual).max()
