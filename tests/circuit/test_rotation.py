"""Every rotation keeps the response, and gives the form that it names."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from prototypes import filters, matrix_of

from layoutgen.circuit.alignment import to_topology
from layoutgen.circuit.rotation import arrow, cascaded, folded, transversal
from layoutgen.circuit.sections import sections_of
from layoutgen.synthesis.filter import chains

HERTZ = np.linspace(1.85e9, 2.15e9, 41)


def places(matrix):
    """The rows and columns, in reading order, of the couplings above the diagonal."""
    order = matrix.reading_order
    return np.nonzero(np.triu(np.abs(matrix.values[np.ix_(order, order)]) > 1e-6, 1))


@given(filters())
def test_the_standard_forms(asked):
    matrix, last = matrix_of(*asked, unloaded_q=900), asked[0] + 1
    shapes = {
        folded: lambda a, b: (b == a + 1) | np.isin(a + b, (last, last + 1)),
        arrow: lambda a, b: (b == a + 1) | (b == last),
        transversal: lambda a, b: (a == 0) | (b == last),
    }
    for rotate, allowed in shapes.items():
        rotated = rotate(folded(matrix))
        assert np.abs(rotated.s(HERTZ) - matrix.s(HERTZ)).max() < 1e-6
        assert allowed(*places(rotated)).all()


@given(filters(spare=2))
def test_a_line_of_sections_has_a_zero_for_each_resonator_that_it_bypasses(asked):
    matrix = matrix_of(*asked)
    for links in islice(chains(asked[2], asked[0]), 3):
        rotated = cascaded(matrix, links)
        assert np.abs(rotated.s(HERTZ) - matrix.s(HERTZ)).max() < 1e-6
        ends = np.cumsum([1, *(len(link) + 1 for link in links)])
        for a, b in zip(*places(rotated), strict=True):
            assert b == a + 1 or not ((ends > a) & (ends < b)).any()


def test_a_search_finds_the_box_section_which_has_no_formula():
    matrix, allowed = matrix_of(4, 22, [1.8]), np.diag([False] * 2 + [True] * 4)
    for a, b in [(0, 2), (2, 3), (2, 4), (3, 5), (4, 5), (5, 1)]:
        allowed[a, b] = allowed[b, a] = True
    box = to_topology(folded(matrix), allowed)
    assert np.abs(box.values[~allowed]).max() < 1e-6
    assert np.abs(box.s(HERTZ) - matrix.s(HERTZ)).max() < 1e-6


@pytest.mark.parametrize(
    ("zeros", "spans", "dropped", "misfits"),
    [
        ([-2, 2], [(2, 3), (3, 6), (6, 7)], [], []),
        ([-2, 2.2], [(2, 3), (3, 6), (6, 7)], ["3-5"], []),
        ([-1.8, -1.3, 1.3, 1.8], [(2, 3), (3, 6), (6, 7)], [], ["1-6"]),
    ],
)
def test_sections_are_read_off_a_matrix(zeros, spans, dropped, misfits):
    found = sections_of(folded(matrix_of(6, 20, zeros)))
    assert (list(found.spans), list(found.dropped), list(found.misfits)) == (spans, dropped, misfits)
