"""The thesis's appendices A3 and A4 and its Table 2-3, and the synthesis on real data."""

import numpy as np
import pytest

from layoutgen.circuit.matrix import equivalent_matrix, from_couplings
from layoutgen.circuit.rotation import rotated, transversal
from layoutgen.inputs.touchstone import read_touchstone
from layoutgen.synthesis import all_pole
from layoutgen.synthesis.shunt import behind_lines, nulling_lines
from layoutgen.synthesis.source_load import synthesise, transversal_matrix

CENTRE = np.array([2.45e9])
A3 = transversal_matrix((0.8210, 0.5709), (5.4818, -2.6511), 1, 2.45e9)


def table_2_3(first, own, second, mutual, direct):
    entries = {"S-1": first, "2-L": first, "S-2": second, "1-L": second, "1-1": own, "2-2": own}
    return from_couplings("SL", 2, entries | {"1-2": -mutual, "S-L": direct}, 2.45e9, 0.1)


@pytest.mark.parametrize(
    ("degrees", "expected"),
    [
        (45, {"S-1": 0.9842, "S-2": 0.1768, "1-1": 1.4153, "2-2": 1.4153, "1-2": 4.0664, "2-L": 0.9842}),
        (34.81, {"S-1": 1, "S-2": 0, "1-1": 2.8306, "2-2": 0, "1-2": 3.8122, "1-L": 0.3480, "2-L": 0.9375}),
    ],
)
def test_the_rotations_of_the_transversal_form(degrees, expected):
    turned = rotated(A3, degrees)
    assert {name: turned[name] for name in expected} == pytest.approx(expected, abs=1e-3)
    for matrix in (A3, turned):
        assert matrix.admittance(CENTRE)[0, 1, 0] == pytest.approx(0.7541j, abs=1e-4)


def test_the_direct_coupling_alone():
    alone = transversal_matrix((0, 0), (1, -1), 0.3190, 2.45e9)
    assert abs(alone.s(CENTRE)[0, 1, 0]) == pytest.approx(0.579, abs=1e-3)


def test_table_2_3():
    designed = table_2_3(0.5606, -1.4858, 0.8682, 1.8333, 0.2063)
    assert designed.admittance(CENTRE)[0, :, 0] == pytest.approx([0.1714j, 0.6500j], abs=1e-4)
    modes = transversal(designed)
    assert [-modes["1-1"], -modes["2-2"]] == pytest.approx([-0.3475, 3.3191], abs=1e-4)
    assert [modes["S-1"] ** 2, modes["S-2"] ** 2] == pytest.approx([0.0473, 1.0207], abs=1e-4)
    realised = table_2_3(0.5275, -1.5032, 0.8100, 1.8422, 0.2139)
    assert realised.admittance(CENTRE)[0, 1, 0] == pytest.approx(0.5990j, abs=1e-4)


def test_a_matrix_is_read_back_from_its_admittance():
    matrix = rotated(transversal_matrix((0.8210, 0.5709), (5.4818, -2.6511), 0, 2.45e9), 45)
    assert equivalent_matrix(matrix.admittance, "SL", 2.45e9, 0.1).values == pytest.approx(matrix.values, abs=1e-6)


def test_it_follows_real_antennas_more_closely_than_the_all_pole_matrix(cases):
    hertz = np.linspace(2.4e9, 2.5e9, 5)
    antennas = read_touchstone(cases / "monopole-pair.s2p").response().at(hertz)

    def left(circuit):
        y = behind_lines(antennas, np.outer(hertz / 2.45e9, circuit.antenna_lines_degrees))
        return np.abs((y + circuit.matrix.admittance(hertz))[:, 1, 0].imag).max()

    plain = [each for each in all_pole.synthesise(antennas[2], 2.45e9, 0.2) if each.symmetric]
    direct = [synthesise(antennas, hertz, lines, 0.2, 0.7) for lines in nulling_lines(antennas[2])[: len(plain)]]
    assert min(map(left, direct)) < 0.7 * min(map(left, plain))
    assert all(each.matrix["S-1"] == pytest.approx(each.matrix["2-L"]) for each in direct)
