"""Lines, stubs and junctions against scikit-rf."""

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st
from skrf.media import DefinedGammaZ0
from skrf.network import connect

from layoutgen.circuit.algebra import chain_from_s
from layoutgen.circuit.chain import Wave, join
from layoutgen.circuit.response import Response
from layoutgen.metrics.decoupling import attach, bare

SWEEP = skrf.Frequency(2, 3, 5, "GHz")
GAMMA = 2e-3 + 0.04j * SWEEP.f / 1e9
lengths = st.floats(0.5, 60)


@given(lengths, lengths, lengths, lengths, st.floats(30, 110))
def test_three_arms_on_a_node_agree_with_scikit_rf(first, second, third, stub, ohm):
    medium = DefinedGammaZ0(SWEEP, z0_port=50, z0=ohm, gamma=GAMMA)
    wave = Wave(np.array(ohm / 50), GAMMA)
    theirs = medium.tee()
    arms = [
        medium.line(first, "m"),
        medium.line(second, "m"),
        medium.line(third, "m") ** medium.shunt_delay_open(stub, "m"),
    ]
    for port, arm in enumerate(arms):
        theirs = connect(theirs, port, arm.flipped(), 0)
    ours = [wave.line(first), wave.line(second), wave.line(third).shunted(wave.open_stub(stub))]
    assert join(np.zeros((5, 1, 1), dtype=complex), [(0, arm) for arm in ours]) == pytest.approx(theirs.s, abs=1e-6)
    assert chain_from_s(arms[2].s) * [[1, 50], [0.02, 1]] == pytest.approx(arms[2].a, abs=1e-6)


@given(st.integers(0, 2**32 - 1))
def test_antennas_behind_a_lossless_network_accept_all_that_does_not_return(seed):
    random = np.random.default_rng(seed)
    unitary = np.linalg.qr(random.normal(size=(5, 4, 4)) + 1j * random.normal(size=(5, 4, 4)))[0]
    network, antennas = unitary @ unitary.transpose(0, 2, 1), 0.3 * (unitary + unitary.transpose(0, 2, 1))[:, :2, :2]
    system = attach(network, antennas)
    theirs = connect(
        *(skrf.Network(frequency=SWEEP, s=s) if s is not None else 2 for s in (network, None, antennas)), 0, num=2
    )
    assert system.s == pytest.approx(theirs.s, abs=1e-9)
    assert system.accepted == pytest.approx(bare(system.s).accepted, abs=1e-9)


def test_a_matched_attenuator_flatters_isolation_and_costs_its_loss_in_efficiency():
    antennas = np.array([[[0.2, 0.4], [0.4, 0.2]]], dtype=complex)
    padded = attach(np.kron([[0, 1], [1, 0]], np.eye(2))[None] * 10 ** (-3 / 20), antennas)
    assert padded.figure("isolation") == pytest.approx(bare(antennas).figure("isolation") + 6)
    assert padded.figure("efficiency") == pytest.approx(0.8 * 10**-0.3)


def test_a_response_is_not_extrapolated():
    with pytest.raises(ValueError, match="extrapolated"):
        Response(SWEEP.f, np.zeros((5, 1, 1))).at(np.array([3.01e9]))
