"""What the benchmarks of whole builds share."""

import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"


def timed(*arguments, source=ROOT, cache=None):
    """Seconds and peak gigabytes of one command of the layoutgen in `source`. By default its cache is empty."""
    command = [sys.executable, "-P", "-m", "layoutgen", *map(str, arguments)]
    with tempfile.TemporaryDirectory() as empty:
        start, own = time.perf_counter(), {"LAYOUTGEN_CACHE": str(cache or empty), "PYTHONPATH": str(source)}
        with subprocess.Popen(command, stdout=sys.stderr, env=os.environ | own) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit(f"failed: {shlex.join(command)}")
    return seconds, usage.ru_maxrss / 2**20


def print_row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def print_titles(*titles):
    print_row(*titles)
    print("|---" * len(titles) + "|")
