"""Random filters for property tests."""

import numpy as np
from hypothesis import strategies as st

from layoutgen.circuit.matrix import CouplingMatrix, numbered
from layoutgen.synthesis.chebyshev import prototype


def matrix_of(order, return_loss_db, zeros=(), unloaded_q=np.inf):
    values = prototype(order, return_loss_db, zeros).transversal()
    return CouplingMatrix(numbered("SL", order), 2, values, 2e9, 0.03, unloaded_q)


@st.composite
def filters(draw, most_order=12, spare=0):
    """An order, a return loss, and up to `order − spare` zeros: apart on the axis, or in a complex pair."""
    order = draw(st.integers(max(spare, 1), most_order))
    count, random = draw(st.integers(0, min(order - spare, 6))), np.random.default_rng(draw(st.integers(0, 10**6)))
    zeros = [*random.choice([-2.7, -2.1, -1.6, -1.25, 1.3, 1.7, 2.2, 2.8], count, replace=False)]
    if count >= 2 and draw(st.booleans()):
        zeros[:2] = 0.1 + 0.9j, 0.1 - 0.9j
    return order, draw(st.integers(12, 26)), [complex(zero) for zero in zeros]
