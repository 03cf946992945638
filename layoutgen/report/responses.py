"""Plots of a coupling matrix's response: beside the matrix and its goals, or over the data that it was fitted to."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import Goal, unit_of
from layoutgen.metrics.decoupling import loss_db
from layoutgen.report.chart import Curves, frequency_axis, plot


def draw_matrix(name: str, matrix: CouplingMatrix, response: Response, goals: Sequence[Goal]) -> Figure:
    # Fixed margins, since a solved layout would take a third of the whole command's time.
    figure = Figure(figsize=(10, 4))
    grid, axes = figure.add_axes((0.035, 0.12, 0.32, 0.8)), figure.add_axes((0.43, 0.12, 0.55, 0.8))
    order = matrix.reading_order
    values, nodes = matrix.values[np.ix_(order, order)], [matrix.nodes[k] for k in order]
    grid.imshow(values, cmap="RdBu", vmin=-2 * np.abs(values).max(), vmax=2 * np.abs(values).max())
    grid.set_xticks(range(len(nodes)), nodes)
    grid.set_yticks(range(len(nodes)), nodes)
    grid.set_title("Coupling matrix")
    for row, column in np.argwhere(np.abs(values) >= 5e-4):
        grid.text(column, row, f"{values[row, column]:.3f}", ha="center", va="center", size=min(9, 58 / len(nodes)))
    levels = [(goal.band.sweep(2), -goal.wanted) for goal in goals if unit_of(goal.name)[1] == "dB"]
    floor = min([-40, *(level for _, level in levels)]) - 30
    plot(axes, frequency_axis(response.hertz), _curves(response), (floor, 2), levels)
    axes.set_ylabel("dB")
    axes.set_title(f"{name}: circuit model", parse_math=False)
    axes.legend(loc="lower center", ncols=4)
    return figure


def draw_fit(name: str, data: Response, fitted: Response) -> Figure:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes, depth = figure.subplots(subplot_kw={"ylabel": "dB"}), float(min(loss_db(data.s[:, 1, 0]).max() + 5, 120))
    curves = _curves(data, ", data") | _curves(fitted, ", circuit model", " second", data.ports)
    plot(axes, frequency_axis(data.hertz), curves, (-depth, 2))
    axes.set_title(name, parse_math=False)
    figure.legend(loc="outside right center")
    return figure


def _curves(response: Response, suffix: str = "", dash: str = "", colour: int = 0) -> Curves:
    """The first port's column."""
    column = -loss_db(response.s[:, :, 0]).T
    return {(f"S{row + 1}1{suffix}", f"C{colour + row}{dash}"): levels for row, levels in enumerate(column)}
