"""The openEMS check of a build as JSON, as text and as a section of report.html."""

import re
from typing import Any

import numpy as np

from layoutgen.inputs.goals import unit_of
from layoutgen.metrics.agreement import TOLERANCE_DB, Agreement, holds
from layoutgen.metrics.goals import Column
from layoutgen.report.chart import chart, frequency_axis
from layoutgen.report.figures import goals_data
from layoutgen.report.page import page

_EARLIER = re.compile(r'<section id="openems">.*?</section>\n', re.DOTALL)
_PLACE = re.compile(r"(?=<section)|(?=</body>)|\Z")  # below the headline and its figures


def agreement_data(found: Agreement, cell_mm: float, draft: bool, file: str) -> dict[str, Any]:
    card, figures = found.card, found.card.figures(found.corrected)
    wanted = [(column, column.goal) for column in card.columns if column.goal]
    holding = [holds(goal, figures[column.key]) for column, goal in wanted]
    failures = " and ".join(
        f"{column.title} is {column.text(figures[column.key])} (goal {column.text(goal.wanted)})"
        for (column, goal), held in zip(wanted, holding, strict=True)
        if not held
    )
    largest, aligned = found.largest_difference(), found.largest_difference(found.offset)
    own = "circuit model" if draft else "full-wave solve"
    return {
        "holds": not failures,
        "headline": f"By openEMS, not every goal holds within {TOLERANCE_DB:g} dB: {failures}."
        if failures
        else f"By openEMS, every goal holds within {TOLERANCE_DB:g} dB.",
        "notes": [
            f"openEMS differs from the build's {own} by up to {largest:.3f} in S. Its response lies "
            f"{100 * abs(found.offset):.2f} % {'higher' if found.offset > 0 else 'lower'} in frequency; with that "
            f"offset removed, they differ by {aligned:.3f}.",
            *_method(found, cell_mm),
        ],
        "cell_mm": cell_mm,
        "judged_on": "openems" if found.sheet is found.made else "network + openems - sheet_network",
        "largest_difference_s": round(largest, 4),
        "aligned_difference_s": round(aligned, 4),
        "frequency_offset": found.offset,
        "offset_removed": found.forgiven,
        "goals": [each | {"holds": held} for each, held in zip(goals_data(card, figures, {}), holding, strict=True)],
        "file": file,
    }


def agreement_table(found: Agreement) -> list[list[str]]:
    """The first row holds the headings."""
    reported, second = found.card.figures(found.made), found.card.figures(found.corrected)
    rows = [["", "goal", "build", "openEMS", "holds"]]
    for column in found.card.columns:
        if goal := column.goal:
            figures = map(column.text, (goal.wanted, reported[column.key], second[column.key]))
            rows.append([column.title, *figures, "yes" if holds(goal, second[column.key]) else "no"])
    return rows


def with_agreement(html: str, found: Agreement, data: dict[str, Any]) -> str:
    """A build's page with this section in it, in place of any earlier one."""
    charts = [_chart(found, column, column.goal.wanted) for column in found.card.columns if column.goal]
    section = page("openems.html", report=data, table=agreement_table(found), charts=charts).strip() + "\n"
    return _PLACE.sub(lambda _: section, _EARLIER.sub("", html), count=1)


def _method(found: Agreement, cell_mm: float) -> list[str]:
    basis = (
        "The goals are checked on that model alone, without the copper's loss and thickness."
        if found.sheet is found.made
        else "The goals are checked on the build's response plus the difference between the solvers on that model."
    )
    lines = [
        f"Computed, not measured: FDTD on the Gerber and drill files with {cell_mm:g} mm cells, with perfect sheet "
        f"copper and no solder mask or dispersion. {basis}"
    ]
    if found.forgiven:
        lines.append(
            f"The filter is checked with {100 * abs(found.forgiven):.2f} % of the offset removed, since openEMS's grid "
            "detunes resonators. A smaller --cell shows how much of the offset is due to the grid."
        )
    return lines


def _chart(found: Agreement, column: Column, wanted: float) -> str:
    hertz = column.band.sweep(found.card.points)
    factor, unit = unit_of(column.name)
    curves = {
        key: factor * found.card.levels(column, hertz, response.at(hertz)).min(axis=0)
        for key, response in ((("Build", "bare"), found.made), (("openEMS", "network"), found.corrected))
    }
    levels = np.r_[(*curves.values(), factor * wanted)]
    low, high = levels.min(), max(min(levels.max(), levels.min() + 25), factor * wanted)
    margin = 0.1 * (high - low) + 0.01
    title = f"{column.title[0].upper()}{column.title[1:]} ({unit})"
    return chart(
        title, frequency_axis(hertz), curves, (low - margin, high + margin), None, [(hertz[[0, -1]], factor * wanted)]
    )
