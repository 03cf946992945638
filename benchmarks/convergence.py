"""Solves the reference board on each mesh, and prints its time and its distance from the next mesh and from openEMS.

python benchmarks/convergence.py
"""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from layoutgen.artwork.folder import read_build
from layoutgen.em.settings import RESOLUTIONS
from layoutgen.em.solver import solve
from layoutgen.inputs.touchstone import read_touchstone

BOARD = Path(__file__).parent.parent / "tests" / "cases" / "reference-board"


def main():
    layout, openems = read_build(BOARD), read_touchstone(BOARD / "openems.s4p").response()
    # openEMS had perfect copper.
    layout = replace(layout, stackup=replace(layout.stackup, conductivity_s_per_m=1e20))
    band, previous = (openems.hertz >= 2.4e9) & (openems.hertz <= 2.4835e9), None
    print("| Mesh | Unknowns | Time | Change in S from the row above | Difference in abs(S) from openEMS |")
    print("|---" * 5 + "|")
    for mesh in RESOLUTIONS:
        start = time.perf_counter()
        solution = solve(layout, openems.hertz, mesh)
        seconds, s = time.perf_counter() - start, solution.response.s[band]
        change = "" if previous is None else f"{np.abs(s - previous).max():.3f}"
        difference, previous = np.abs(np.abs(s) - np.abs(openems.s[band])).max(), s
        print(f"| {mesh} | {solution.unknowns:,} | {seconds:.1f} s | {change} | {difference:.3f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["LAYOUTGEN_CACHE"]:
        main()
