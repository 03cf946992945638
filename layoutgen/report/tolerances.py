"""A yield estimate as JSON, as text and as a page."""

from typing import Any

import numpy as np

from layoutgen.inputs.goals import unit_of
from layoutgen.report.chart import chart, frequency_axis
from layoutgen.report.page import page
from layoutgen.tuning.tolerances.sampling import CONFIDENCE, PERCENTILES, SIGMAS, Distribution, Sample, Tolerances

FORMAT = 1
DRAWN = {"normal": f"normal, with its limit at {SIGMAS} standard deviations", "uniform": "uniform within its limits"}


def yield_data(name: str, found: Sample, distribution: Distribution, seed: int) -> dict[str, Any]:
    share, (low, high), tightest = float(found.passes.mean()), found.interval, found.tightest
    return {
        "format": FORMAT,
        "name": name,
        "headline": f"{100 * share:.1f} % of parts meet every goal "
        f"({100 * low:.1f} to {100 * high:.1f} % at {100 * CONFIDENCE:.0f} % confidence).",
        "method": f"Computed, not measured: {len(found.errors):,} draws on full-wave sensitivities. The errors are "
        f"independent, and each is {DRAWN[distribution]}. The interval covers only sampling error.{unvaried(found)}",
        "evidence": "full-wave",
        "draws": len(found.errors),
        "seed": seed,
        "distribution": distribution,
        "yield": share,
        "interval": [round(low, 5), round(high, 5)],
        "goals": [
            {
                "name": each.goal.name,
                "band_hz": [each.goal.band.low_hz, each.goal.band.high_hz],
                "wanted": each.goal.wanted,
                "nominal": round(each.nominal, 4),
                "percentiles": dict(zip(map(str, PERCENTILES), _percentiles(each), strict=True)),
                "yield": float(each.passes.mean()),
            }
            for each in found.spreads
        ],
        "tightest": tightest.column.title,
        "errors": [
            {"name": found.names[k], "share": round(float(found.shares[k]), 4)}
            | {"at_limits": tightest.at_limits[k].round(4).tolist()}
            for k in np.argsort(-found.shares, kind="stable")
        ],
    }


def unvaried(found: Sample) -> str:
    names = " and ".join(each.title for each in found.unvaried)
    return f" The variation of {names} is left out: it was solved only for the nominal part." * bool(names)


def yield_tables(found: Sample, data: dict[str, Any]) -> list[list[list[str]]]:
    """The goals, and the errors by how much they matter. The first row of each holds its headings."""
    goals = [["", "goal", "nominal", *(f"{each} %" for each in PERCENTILES), "yield"]]
    for each in found.spreads:
        figures = map(each.column.text, (each.goal.wanted, each.nominal, *_percentiles(each)))
        goals.append([each.column.title, *figures, f"{100 * each.passes.mean():.1f} %"])
    errors = [[f"what moves {data['tightest']}", "share", "at −", "at +"]]
    for error in data["errors"]:
        limits = map(found.tightest.column.text, error["at_limits"])
        errors.append([error["name"], f"{100 * error['share']:.0f} %", *limits])
    return [goals, errors]


def yield_page(found: Sample, data: dict[str, Any]) -> str:
    return page("yield.html", report=data, tables=yield_tables(found, data), charts=list(map(_chart, found.spreads)))


def _percentiles(spread: Tolerances) -> list[float]:
    return list(np.percentile(spread.figures, PERCENTILES).round(4).tolist())


def _chart(spread: Tolerances) -> str:
    name, goal = spread.column.name, spread.goal
    factor, unit = unit_of(name)
    low, middle, high = factor * spread.percentiles
    curves = {("95th percentile", "state"): high, ("Median", "network"): middle, ("5th percentile", "state"): low}
    wanted = factor * goal.wanted
    ends = min(low.min(), wanted), max(min(high.max(), low.min() + 25), wanted)
    limits = ends[0] - 0.1 * np.ptp(ends) - 0.01, ends[1] + 0.1 * np.ptp(ends) + 0.01
    title = f"{spread.column.title[0].upper()}{spread.column.title[1:]} ({unit})"
    return chart(title, frequency_axis(spread.hertz), curves, limits, None, [(goal.band.sweep(2), wanted)], (low, high))
