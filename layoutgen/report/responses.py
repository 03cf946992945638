"""Plots of a coupling matrix's response: beside the matrix and its goals, or over the data that it was fitted to."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from layoutgen.circuit.matrix import CouplingMatrix
from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import SHARES, Goal
from layoutgen.metrics.decoupling import loss_db


def draw_matrix(name: str, matrix: CouplingMatrix, response: Response, goals: Sequence[Goal]) -> Figure:
    # Fixed margins, since a solved layout would take a third of the whole command's time.
    figure = Figure(figsize=(10, 4))
    grid, plot = figure.add_axes((0.035, 0.12, 0.32, 0.8)), figure.add_axes((0.43, 0.12, 0.55, 0.8))
    order = matrix.reading_order
    values, nodes = matrix.values[np.ix_(order, order)], [matrix.nodes[k] for k in order]
    grid.imshow(values, cmap="RdBu", vmin=-2 * np.abs(values).max(), vmax=2 * np.abs(values).max())
    grid.set_xticks(range(len(nodes)), nodes)
    grid.set_yticks(range(len(nodes)), nodes)
    grid.set_title("Coupling matrix")
    for row, column in np.argwhere(np.abs(values) >= 5e-4):
        grid.text(column, row, f"{values[row, column]:.3f}", ha="center", va="center", size=min(9, 58 / len(nodes)))
    levels = [goal for goal in goals if goal.name not in SHARES]
    _curves(plot, response, max([40, *(goal.wanted for goal in levels)]) + 30, "-", "")
    for k, goal in enumerate(levels):
        plot.plot(goal.band.sweep(2) / 1e6, [-goal.wanted] * 2, color="#b42318", label="Goals" * (k == 0))
    plot.set_title(f"{name}: circuit model", parse_math=False)
    plot.legend(loc="lower center", ncols=4)
    return figure


def draw_fit(name: str, data: Response, fitted: Response) -> Figure:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    plot, depth = figure.subplots(), float(min(loss_db(data.s[:, 1, 0]).max() + 5, 120))
    _curves(plot, data, depth, "-", ", data")
    _curves(plot, fitted, depth, "--", ", circuit model")
    plot.set_title(name, parse_math=False)
    figure.legend(loc="outside right center")
    return figure


def _curves(plot: Axes, response: Response, depth_db: float, dash: str, suffix: str) -> None:
    """The first port's column."""
    for row, levels in enumerate(loss_db(response.s[:, :, 0]).T):
        plot.plot(response.hertz / 1e6, -levels, dash, label=f"S{row + 1}1{suffix}")
    plot.set(xlabel="Frequency (MHz)", ylabel="dB", xlim=response.hertz[[0, -1]] / 1e6, ylim=(-depth_db, 2))
    plot.grid(alpha=0.3)
