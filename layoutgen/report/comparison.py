"""Several builds, and measurements of them, in one table and one plot."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from layoutgen.circuit.response import Response
from layoutgen.inputs.goals import Band, Goal, key_suffix
from layoutgen.inputs.report import GoalsReport
from layoutgen.inputs.text import one_line
from layoutgen.metrics.decoupling import loss_db
from layoutgen.metrics.goals import Column, title
from layoutgen.report.chart import frequency_axis
from layoutgen.report.figures import aligned
from layoutgen.report.sentences import percent


@dataclass(frozen=True, eq=False)
class Entry:
    """`response` is what an analyser would see: a filter's own, or a network's with its antennas."""

    name: str
    evidence: str
    met: bool
    figures: list[tuple[Goal, float | None]]
    response: Response
    share: float | None = None
    size_mm: Sequence[float] = ()


def entry_of(folder: Path) -> Entry:
    report = GoalsReport.read(folder)
    stored = report.all_keys()
    figures = [
        (goal, each.get("achieved" + key_suffix(goal.name)))
        for goal, each in zip(report.wanted, stored["goals"], strict=True)
    ]
    if not (responses := report.responses("system") or report.responses("network")):
        raise report.error("files: network is missing")
    met = stored.get("status") == "met" and not stored.get("drc")
    return Entry(
        one_line(f"{report.name}, rev {stored.get('revision', 1)}, from {folder.resolve().name}"),
        report.evidence,
        met,
        figures,
        responses[0],
        stored.get("yield"),
        stored.get("size_mm", ()),
    )


def comparison_data(entries: Sequence[Entry]) -> list[dict[str, Any]]:
    return [
        {
            "name": each.name,
            "evidence": each.evidence,
            "ok": each.met,
            "yield": each.share,
            "size_mm": list(each.size_mm),
        }
        | {
            "goals": [
                {"name": goal.name, "band_hz": goal.band.sweep(2).tolist(), "wanted": goal.wanted, "achieved": own}
                for goal, own in each.figures
            ]
        }
        for each in entries
    ]


def comparison_lines(entries: Sequence[Entry]) -> list[str]:
    """A row for each figure that any of them has. A star marks one that misses its own goal."""
    rows = [["", *(str(k) for k in range(1, len(entries) + 1))]]
    for name, band in dict.fromkeys((goal.name, goal.band) for each in entries for goal, _ in each.figures):
        cells = [
            next(((goal, own) for goal, own in each.figures if (goal.name, goal.band) == (name, band)), (None, None))
            for each in entries
        ]
        column = Column("", "", name, band, None)
        texts = (
            "-" if not goal or own is None else "*" * (not goal.met_by(own)) + column.text(own) for goal, own in cells
        )
        rows.append([f"{title(name)} {band}", *texts])
    rows.append(["goals and rules", *("met" if each.met else "missed" for each in entries)])
    rows.append(["yield", *("-" if each.share is None else percent(each.share) for each in entries)])
    rows.append(["size (mm)", *(" x ".join(f"{mm:.0f}" for mm in each.size_mm) or "-" for each in entries)])
    rows.append(["figures from", *(each.evidence for each in entries)])
    starred = ["* misses its goal"] * any(cell.startswith("*") for row in rows for cell in row)
    return [*(f"{k}: {each.name}" for k, each in enumerate(entries, 1)), *aligned(rows), *starred]


def draw_comparison(entries: Sequence[Entry]) -> Figure:
    """The worst port's reflection, and the strongest path between two ports."""
    figure, goals = (
        Figure(figsize=(11, 4.4), layout="constrained"),
        {goal for each in entries for goal, _ in each.figures},
    )
    span, (reflection, transmission) = Band.spanning([goal.band for goal in goals]), figure.subplots(1, 2, sharex=True)
    axis = frequency_axis(span.sweep(2, min(span.fraction, 0.1)))
    for k, each in enumerate(entries, 1):
        hertz, own = each.response.hertz, np.eye(each.response.ports, dtype=bool)
        shown = (hertz >= axis.values[0]) & (hertz <= axis.values[1])
        levels = -loss_db(each.response.s[shown])
        # A diplexer's channels reflect each other's bands, so only its common port is shown.
        is_diplexer = len({goal.band for goal, _ in each.figures if goal.name == "insertion_loss"}) > 1
        reflection.plot(hertz[shown] / axis.scale, levels[:, own][:, : 1 if is_diplexer else None].max(axis=1))
        transmission.plot(
            hertz[shown] / axis.scale,
            levels[:, ~own].max(axis=1),
            label=f"{k}: {each.name} ({each.evidence})".replace("$", r"\$"),
        )
    for axes, heading, names in (
        (reflection, "Reflection", ("return_loss",)),
        (transmission, "Transmission or coupling", ("isolation", "rejection", "insertion_loss")),
    ):
        marked = sorted((goal for goal in goals if goal.name in names), key=lambda goal: goal.wanted)
        for goal in marked:
            axes.plot(goal.band.sweep(2) / axis.scale, [-goal.wanted] * 2, color="black", lw=1)
        axes.set(
            title=heading,
            xlabel=f"Frequency ({axis.unit})",
            ylabel="dB",
            ylim=(-25 - max([15, *(goal.wanted for goal in marked)]), 0),
        )
        axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2)
    return figure
