"""Makes pairs of wire antennas with nec2c, to try layoutgen on antennas that it was not developed with.

python benchmarks/wire_antennas.py FOLDER
"""

import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from layoutgen.circuit.algebra import s_from_y
from layoutgen.circuit.response import Response
from layoutgen.export.touchstone import touchstone_text

SEGMENTS = 9


@dataclass(frozen=True)
class Pair:
    """Two monopoles over a perfect ground. Lengths are in wavelengths; `tops` bends each into an inverted L."""

    name: str
    centre_mhz: float
    bandwidth: float
    spacing: float
    process: str
    heights: tuple[float, float] = (0.228, 0.228)
    tops: tuple[float, float] = (0, 0)
    radius: float = 0.006
    isolation_db: float = 19
    return_loss_db: float = 10
    extra: str = ""


PAIRS = (
    Pair("lte-750", 750, 0.03, 0.2, "fr4-1.6mm"),
    Pair("ism-915", 915, 0.028, 0.17, "fr4-0.8mm", isolation_db=18),
    Pair("gnss-1575", 1575, 0.02, 0.15, "ro4003c-0.813mm", isolation_db=20),
    Pair("dcs-1800", 1800, 0.04, 0.3, "fr4-0.8mm", isolation_db=22, extra='antenna_pitch = "50 mm"'),
    Pair("bent-2140", 2140, 0.028, 0.2, "ro4003c-0.813mm", heights=(0.228, 0.16), tops=(0, 0.08)),
    Pair("wide-2450", 2450, 0.035, 0.45, "fr4-1.6mm", isolation_db=25),
    Pair("sma-2450", 2450, 0.035, 0.25, "fr4-1.6mm", extra='connectors = "sma"'),
    Pair("short-2600", 2600, 0.02, 0.22, "ro4003c-0.813mm", heights=(0.2, 0.2), isolation_db=20),
    Pair("nr-3500", 3500, 0.03, 0.2, "ro4003c-0.813mm", isolation_db=20, extra='antenna_pitch = "17.1 mm"'),
    Pair("wifi-5250", 5250, 0.038, 0.25, "fr4-0.8mm"),
    Pair("wifi-5800", 5800, 0.026, 0.2, "ro4003c-0.813mm", isolation_db=20),
    Pair("thick-5800", 5800, 0.026, 0.25, "fr4-1.6mm", isolation_db=18),
)


def simulate(pair):
    metres = 299.792458 / pair.centre_mhz
    hertz = pair.centre_mhz * 1e6 * np.linspace(0.7, 1.3, 121)
    wires, tops = [], []
    for k, x in enumerate(np.array([-0.5, 0.5]) * pair.spacing * metres):
        height, radius = pair.heights[k] * metres, pair.radius * metres
        wires.append(f"GW {k + 1} {SEGMENTS} {x:.6f} 0 0 {x:.6f} 0 {height:.6f} {radius:.6f}")
        if pair.tops[k]:
            tops.append(
                f"GW {k + 3} 4 {x:.6f} 0 {height:.6f} {x:.6f} {pair.tops[k] * metres:.6f} {height:.6f} {radius:.6f}"
            )
    sweep = f"FR 0 {len(hertz)} 0 0 {hertz[0] / 1e6:.4f} {(hertz[1] - hertz[0]) / 1e6:.4f}"
    y = np.zeros((len(hertz), 2, 2), dtype=complex)
    for driven in range(2):
        cards = ["CE", *wires, *tops, "GE 1", "EK", "GN 1", f"EX 0 {driven + 1} 1 0 1 0", sweep, "XQ", "EN", ""]
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, "in.nec").write_text("\n".join(cards))
            subprocess.run(["nec2c", "-iin.nec", "-oout.txt"], cwd=scratch, check=True)
            tables = Path(scratch, "out.txt").read_text().split("CURRENTS AND LOCATION")[1:]
        for n, table in enumerate(tables):
            rows = [line.split() for line in re.findall(r"^\s+\d+\s+\d+\s.*E.*$", table, flags=re.MULTILINE)]
            y[n, :, driven] = [complex(*map(float, rows[k * SEGMENTS][6:8])) for k in range(2)]
    return Response(hertz, s_from_y(25 * (y + y.transpose(0, 2, 1))))


def write(pair, folder):
    """Write the pair's Touchstone file and spec, and return the spec's path."""
    comment = f"Simulated with nec2c: two wire monopoles {pair.spacing} wavelengths apart over a perfect ground plane."
    (folder / f"{pair.name}.s2p").write_text(touchstone_text(simulate(pair), [comment]))
    low, high = (pair.centre_mhz * (1 + side * pair.bandwidth / 2) for side in (-1, 1))
    spec = folder / f"{pair.name}.toml"
    spec.write_text(
        f'kind = "s-crdn"\ntechnology = "microstrip"\nprocess = "{pair.process}"\nantennas = "{pair.name}.s2p"\n'
        f'bands = ["{low:.0f}-{high:.0f} MHz"]\n{pair.extra}\n\n'
        f'[goals]\nisolation = "{pair.isolation_db} dB"\nreturn_loss = "{pair.return_loss_db} dB"\n'
    )
    return spec


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir(parents=True, exist_ok=True)
    for each in PAIRS:
        print(write(each, target))
