"""A coupling matrix as JSON, as CSV and as text, each in the order that people list its nodes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from layoutgen.arrays import Floats
from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.rotation import transmission_zeros


def matrix_data(matrix: CouplingMatrix) -> dict[str, Any]:
    nodes, values = _listed(matrix, 6 if matrix.ports == 2 else 4)
    return {
        "nodes": nodes,
        "values": values.tolist(),
        "centre_hz": matrix.centre_hz,
        "fractional_bandwidth": matrix.fractional_bandwidth,
        "unloaded_q": round(matrix.unloaded_q) if np.isfinite(matrix.unloaded_q) else None,
    } | textbook_form(matrix)


def textbook_form(matrix: CouplingMatrix) -> dict[str, Any]:
    """A filter's coupling coefficients, and its first and last resonators' external Q, as a spec takes them."""
    if matrix.ports != 2 or not (ends := matrix.values[[0, 1], [2, -1]]).all():
        return {}
    inner, fraction = matrix.values.copy(), matrix.fractional_bandwidth
    inner[:2] = inner[:, :2] = 0
    named = replace(matrix, values=inner).couplings(5e-4)
    return {
        "coupling_coefficients": {name: round(value * fraction, 6) for name, value in named.items()},
        "external_q": (1 / np.maximum(fraction * ends**2, 1e-9)).round(2).tolist(),
    }


def textbook_lines(matrix: CouplingMatrix) -> list[str]:
    if not (form := textbook_form(matrix)):
        return []
    own = ", ".join(f"k{name} = {k:.4g}" for name, k in form["coupling_coefficients"].items())
    return ["External Q: {:g} and {:g}".format(*form["external_q"]) + f"; {own}" * bool(own)]


def matrix_csv(matrix: CouplingMatrix) -> str:
    """As a spec's `couplings` reads it."""
    return "".join(",".join(row) + "\n" for row in _cells(matrix, 6, "{:.7g}".format))


def matrix_lines(matrix: CouplingMatrix) -> list[str]:
    rows, side = _cells(matrix, 4, lambda value: f"{value:.4f}" if value else "."), max(map(len, matrix.nodes))
    return [f"  {name:<{side}}" + "".join(f"{cell:>{max(side + 1, 8)}}" for cell in cells) for name, *cells in rows]


def _cells(matrix: CouplingMatrix, digits: int, text: Callable[[float], str]) -> list[list[str]]:
    """With the nodes' names along the top and the side."""
    nodes, values = _listed(matrix, digits)
    return [["", *nodes], *([node, *map(text, row)] for node, row in zip(nodes, values, strict=True))]


def scale_text(matrix: CouplingMatrix) -> str:
    loss = f"unloaded Q {matrix.unloaded_q:.0f}" if np.isfinite(matrix.unloaded_q) else "no loss"
    return f"centre {matrix.centre_hz / 1e6:.7g} MHz, bandwidth {100 * matrix.fractional_bandwidth:.4g} %, {loss}"


def _listed(matrix: CouplingMatrix, digits: int) -> tuple[list[str], Floats]:
    order = matrix.reading_order
    return [matrix.nodes[k] for k in order], matrix.values[np.ix_(order, order)].round(digits) + 0.0


def zeros_data(matrix: CouplingMatrix, reach: float = np.inf) -> list[dict[str, Any]]:
    """Each transmission zero within `reach` of the s-plane's origin, and its frequency if it lies on the axis."""
    zeros = transmission_zeros(matrix).tolist() if matrix.ports == 2 else []
    return [
        {
            "s": [round(-zero.imag, 5) + 0.0, round(zero.real, 5) + 0.0],
            "frequency_hz": None if zero.imag else float(matrix.hertz(np.array(zero.real))),
        }
        for zero in zeros
        if abs(zero) <= reach
    ]


def zeros_text(matrix: CouplingMatrix, reach: float = np.inf) -> str:
    words = [
        f"{each['frequency_hz'] / 1e6:.6g} MHz" if each["frequency_hz"] else "s = {:.3f}{:+.3f}j".format(*each["s"])
        for each in zeros_data(matrix, reach)
    ]
    return ", ".join(words) or "none"
