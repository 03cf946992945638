"""Times this code and an earlier commit on the same specs, in turn and from empty caches, and prints their ratios.

python benchmarks/speed.py [--against COMMIT] [CASE...]

A case is the name of a spec in tests/cases. Run it in a clone, on an idle machine.
"""

import argparse
import io
import subprocess
import tarfile
import tempfile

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
        print_titles(
            "Case", f"Build by {options.against}", "Now", "Ratio", f"Draft by {options.against}", "Now", "Ratio"
        )
        for case in options.cases:
            spec = CASES / f"{case}.toml"
            print_row(f"`{case}`", *compared(earlier, "build", spec), *compared(earlier, "build", spec, "--draft"))
