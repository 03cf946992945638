"""Times `synth` on each spec and `extract` on each Touchstone file, as whole commands, and prints the best of three.

python benchmarks/quick_commands.py FILE...
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def row(path, scratch):
    command, times = "synth" if path.suffix == ".toml" else "extract", []
    for _ in range(3):
        start = time.perf_counter()
        arguments = [sys.executable, "-m", "layoutgen", command, path.resolve(), "--json"]
        found = json.loads(subprocess.run(arguments, cwd=scratch, stdout=subprocess.PIPE, check=False).stdout)
        times.append(time.perf_counter() - start)
    fit = [f"{found['unloaded_q']}", f"{found['misfit']:.3f}"] if command == "extract" else ["", ""]
    return [path.name, str(found["order"]), *fit, f"{min(times):.1f} s"]


if __name__ == "__main__":
    print("| File | Order | Unloaded Q | Misfit in abs(S) | Time |\n" + "|---" * 5 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:]:
            print("| " + " | ".join(row(Path(name), scratch)) + " |", flush=True)
