"""Times this code and an earlier commit on the same specs, in turn and from empty caches, and prints their ratios.

python benchmarks/speed.py [--against COMMIT] [CASE...]

A case is the name of a spec in tests/cases. Run it in a clone, on an idle machine.
"""

import argparse
import io
import os
import re
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from timing import CASES, ROOT, print_row, print_titles, timed

RELEASE = "fe7c2eb"
USUAL = "monopole-pair", "unequal-pair", "quadruplet-filter", "ltcc-pair", "cavity-filter", "coexistence"


def compared(earlier, *arguments):
    """Each one's time and memory, and the ratio of their times."""
    runs = []
    for source in (earlier, ROOT):
        with tempfile.TemporaryDirectory() as out:
            runs.append(timed(*arguments, "-o", out, source=source))
    return *(f"{seconds:.1f} s, {gigabytes:.1f} GB" for seconds, gigabytes in runs), f"{runs[1][0] / runs[0][0]:.2f}"


def one_solve(source):
    """Seconds for `reference-board` on the normal mesh, by that code's own benchmark."""
    command = [sys.executable, Path(source, "benchmarks", "convergence.py")]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(source)}, text=True)
    return float(re.search(r"normal \| [\d,]+ \| ([\d.]+) s", printed)[1])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", default=USUAL)
    parser.add_argument("--against", default=RELEASE)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.check_output(["git", "archive", options.against], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(earlier, filter="data")
        # The first run of each pays for compiling its modules.
        compared(earlier, "build", CASES / "quadruplet-filter.toml", "--draft", "-q")
        print("One solve: {:.1f} s then, and {:.1f} s now.\n".format(*map(one_solve, (earlier, ROOT))))
        print_titles(
            "Case", f"Build by {options.against}", "Now", "Ratio", f"Draft by {options.against}", "Now", "Ratio"
        )
        for case in options.cases:
            spec = CASES / f"{case}.toml"
            print_row(f"`{case}`", *compared(earlier, "build", spec), *compared(earlier, "build", spec, "--draft"))
