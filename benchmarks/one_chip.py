"""Puts the chip of one build on a carrier for each of several nec2c antenna pairs.

python benchmarks/one_chip.py BUILD_OF_LTCC_PAIR FOLDER
"""

import sys
import time
from pathlib import Path

import numpy as np
from wire_antennas import Pair, simulate

import layoutgen
from layoutgen.export.touchstone import touchstone_text
from layoutgen.synthesis.shunt import behind_lines, nulling_lines

PAIRS = [
    Pair("spaced-0.5", 2441, 0, 0.5, ""),
    Pair("spaced-0.3", 2441, 0, 0.3, ""),
    Pair("spaced-0.175", 2441, 0, 0.175, ""),
    Pair("bent", 2441, 0, 0.25, "", heights=(0.228, 0.16), tops=(0, 0.08)),
]
SPEC = {"kind": "s-crdn", "technology": "ltcc", "process": "ltcc-9.2", "carrier": "fr4-0.8mm"}
GOALS = {"bands": ["2.4-2.4835 GHz"], "goals": {"isolation": "19 dB", "return_loss": "10 dB"}}


def mutual_millisiemens(antennas):
    """Behind each of the two pairs of equal lines that make Y21 imaginary."""
    s = antennas.at(np.array([2.441e9]))[0]
    return 20 * behind_lines(s, np.array(nulling_lines(s)[:2]))[:, 1, 0].imag


def main(module, folder):
    folder.mkdir(parents=True, exist_ok=True)
    print("| Pair | Im Y21 (mS) | Series parts | Isolation | Return loss | Efficiency | Size (mm) | Build |")
    print("|---" * 8 + "|")
    for pair in PAIRS:
        antennas, path = simulate(pair), folder / f"{pair.name}.s2p"
        path.write_text(touchstone_text(antennas, ["Simulated with nec2c."]))
        start = time.perf_counter()
        report = layoutgen.build(SPEC | GOALS | {"module": module}, folder / pair.name, antennas=path).report
        same = (folder / pair.name / "chip/chip.json").read_bytes() == Path(module, "chip/chip.json").read_bytes()
        cells = [
            pair.name + " (another chip)" * (not same) + " (breaks a rule)" * bool(report["drc"]),
            " or ".join(f"{each:+.1f}" for each in mutual_millisiemens(antennas)),
            ", ".join(dict.fromkeys(part["value"] for part in report["parts"][:2])),
            *(f"{goal['bare_db']:.1f} → {goal['achieved_db']:.1f}" for goal in report["goals"]),
            "{bare:.0%} → {achieved:.0%}".format(**report["efficiency"]),
            "{:.0f} × {:.0f}".format(*report["size_mm"]),
            f"{time.perf_counter() - start:.0f} s",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
