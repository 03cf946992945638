"""Times `inspect` and a draft on one antenna pair at ever more frequencies, and `inspect` at ever more ports.

python benchmarks/large_files.py
"""

import tempfile
from pathlib import Path

import numpy as np
from timing import timed

from layoutgen.circuit.response import Response
from layoutgen.export.touchstone import touchstone_text
from layoutgen.inputs.touchstone import read_touchstone

CASES = Path(__file__).parent.parent / "tests" / "cases"
SIZES = ((2, 1601), (2, 16_001), (2, 160_001), (26, 1601), (80, 401))


def row(ports, points, scratch):
    pair = read_touchstone(CASES / "monopole-pair.s2p").response()
    hertz = np.linspace(pair.hertz[0], pair.hertz[-1], points)
    pairs = ports // 2
    data = scratch / f"monopole-pair.s{ports}p"
    data.write_text(touchstone_text(Response(hertz, np.kron(np.full((pairs, pairs), 1 / pairs), pair.at(hertz))), []))
    commands = [("inspect", data)]
    if ports == 2:
        (scratch / "spec.toml").write_text((CASES / "source-load-pair.toml").read_text())
        commands.append(("build", scratch / "spec.toml", "-o", scratch / "out", "--draft", "-q"))
    costs = ["{:.1f} s, {:.2f} GB".format(*timed(*each, cache=str(scratch))) for each in commands]
    return [str(ports), f"{points:,}", f"{data.stat().st_size / 1e6:.1f} MB", *costs, ""][:5]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        rows = [row(*size, Path(folder)) for size in SIZES]
    print("| Ports | Frequencies | File | `inspect` | `build --draft` |\n" + "|---" * 5 + "|")
    print("\n".join(f"| {' | '.join(each)} |" for each in rows))
