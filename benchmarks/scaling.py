"""Plots the time and the memory of one solve on the normal mesh, against the count of resonators and of antennas.

python benchmarks/scaling.py PICTURE.png

Each part is a draft, and is solved in a process of its own with an empty cache.
"""

import json
import multiprocessing
import os
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import skrf
from matplotlib.figure import Figure
from timing import CASES, print_row, print_titles

import layoutgen
from layoutgen.artwork.folder import read_build
from layoutgen.em.cavity.solver import solve_housing
from layoutgen.em.solver import solve
from layoutgen.inputs.report import read_housing

FILTER = {"kind": "filter", "bands": ["1960-2040 MHz"], "goals": {"return_loss": "14 dB"}}


def printed_filter(count):
    return FILTER | {"technology": "microstrip", "process": "ro4003c-0.813mm", "resonator": "hairpin", "order": count}


def milled_filter(count):
    return FILTER | {"technology": "cavity", "process": "milled-aluminium", "order": count}


def array(count):
    """Copies of a pair of monopoles in a row, 80 dB apart. The second of each is a dummy."""
    pair = skrf.Network()
    pair.read_touchstone(str(CASES / "monopole-pair.s2p"))
    whole = skrf.Network(frequency=pair.frequency, s=np.kron(np.eye(count // 2), pair.s) + 1e-4, name="row")
    places = [[24.5 * k + 10 * (k // 2), 0] for k in range(count)]
    keys = {"kind": "dummy-array", "technology": "microstrip", "process": "fr4-0.8mm", "bands": ["2430-2450 MHz"]}
    keys |= {"antennas": whole, "dummies": list(range(2, count + 1, 2)), "positions_mm": places}
    return keys | {"goals": {"isolation": "15 dB", "return_loss": "8 dB"}}


SERIES = {
    "Hairpins": (printed_filter, (3, 5, 7, 9, 11)),
    "Cavities": (milled_filter, (2, 4, 6, 8)),
    "Antennas on one board": (array, (4, 6, 8, 12)),
}


def solved(folder):
    """The unknowns, the seconds and the gigabytes."""
    os.environ["LAYOUTGEN_CACHE"], report = str(folder / "cache"), json.loads((folder / "report.json").read_text())
    hertz, start = np.linspace(0.94, 1.06, 101) * np.mean(report["goals"][0]["band_hz"]), time.perf_counter()
    milled = report["technology"] == "cavity"
    found = solve_housing(read_housing(folder)[0], hertz) if milled else solve(read_build(folder), hertz)
    return found.unknowns, time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measured(spec):
    with tempfile.TemporaryDirectory() as folder, multiprocessing.get_context("spawn").Pool(1) as pool:
        layoutgen.build(spec, folder, draft=True)
        return pool.apply(solved, [Path(folder)])


if __name__ == "__main__":
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    plots = figure.subplots(1, 2)
    print_titles("Part", "Count", "Unknowns", "Time", "Memory")
    for name, (spec, counts) in SERIES.items():
        rows = []
        for count in counts:
            rows.append(row := measured(spec(count)))
            print_row(name, str(count), f"{row[0]:,}", f"{row[1]:.1f} s", f"{row[2]:.2f} GB")
        for plot, values in zip(plots, np.transpose(rows)[1:], strict=True):
            plot.plot(
                counts, values, "o-", label=f"{name}: power {np.polyfit(np.log(counts), np.log(values), 1)[0]:.1f}"
            )
    for plot, label in zip(plots, ("Time of one solve (s)", "Peak memory (GB)"), strict=True):
        plot.set(xlabel="Count", ylabel=label, xlim=(0, None), ylim=(0, None))
        plot.legend(fontsize="small")
        plot.grid(alpha=0.3)
    figure.savefig(sys.argv[1], dpi=100)
