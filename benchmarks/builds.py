"""Builds each spec from an empty cache, and prints a Markdown row of its figures, time and peak memory.

python benchmarks/builds.py OUT SPEC... [--verify]

With --verify, `layoutgen verify` is run on each finished board and timed, and openEMS's figures join the row.
Each spec's folder and its cache stay in OUT.
"""

import argparse
import json
import shutil
from pathlib import Path

from timing import print_row, print_titles, timed


def by_openems(folder, cache):
    seconds, _ = timed("verify", folder, cache=cache)
    found = json.loads((folder / "report.json").read_text())["openems"]
    levels = " / ".join(f"{goal['achieved_db']:.1f}" for goal in found["goals"] if "achieved_db" in goal)
    return f"{levels}, {found['frequency_offset']:+.2%}, {seconds:.0f} s"


def row(spec, out, verify):
    folder, cache = out / spec.stem, out / "caches" / spec.stem
    shutil.rmtree(cache, ignore_errors=True)
    seconds, gigabytes = timed("build", spec, "-o", folder, cache=cache)
    report = json.loads((folder / "report.json").read_text())
    levels = [goal for goal in report["goals"] if "wanted_db" in goal]
    columns = [
        [goal[key] for goal in levels if key in goal] for key in ("bare_db", "wanted_db", "achieved_db", "allowance_db")
    ]
    return [
        f"`{spec.stem}`" + ("" if report["status"] == "met" else f", **{report['status']}**"),
        *(" / ".join(f"{value:.1f}" for value in values) for values in columns),
        f"{100 * report['yield']:.0f} %",
        " → ".join(f"{100 * report['efficiency'][key]:.0f}" for key in ("bare", "achieved")) + " %"
        if "efficiency" in report
        else "",
        " × ".join(f"{mm:.0f}" for mm in report["size_mm"]),
        f"{seconds:.0f} s, {gigabytes:.1f} GB",
        *([by_openems(folder, cache) if report["technology"] == "microstrip" else ""] if verify else []),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("specs", type=Path, nargs="+")
    parser.add_argument("--verify", action="store_true")
    options = parser.parse_args()
    print_titles(
        "Case",
        "Bare",
        "Goal",
        "Reached",
        "Allowance",
        "Yield",
        "Efficiency",
        "Size (mm)",
        "Build",
        *["openEMS"] * options.verify,
    )
    for spec in options.specs:
        print_row(*row(spec, options.out, options.verify))
