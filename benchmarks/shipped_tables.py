"""Solves the tables that ship in templates/ again, writes them there, and prints how long each took.

python benchmarks/shipped_tables.py [FOLDER...]

The folders are tables, resonators, chips and cavities. With none, it does them all.
"""

import sys
import time

from layoutgen.components.cavity.tabulation import cavity_tables_for
from layoutgen.components.ltcc.floorplan import floorplan
from layoutgen.components.ltcc.tabulation import chip_tables_for
from layoutgen.components.microstrip.filters.tabulation import resonator_tables_for
from layoutgen.components.microstrip.tabulation import tables_for
from layoutgen.components.store import tables_text
from layoutgen.executor import running_on
from layoutgen.inputs.process import load_any_process
from layoutgen.progress import silent
from layoutgen.version import TEMPLATES

KINDS = {
    "tables": tables_for,
    "resonators": resonator_tables_for,
    "chips": lambda process, *rest: chip_tables_for(floorplan(process, None), *rest),
    "cavities": cavity_tables_for,
}

if __name__ == "__main__":
    for folder in sys.argv[1:] or KINDS:
        for path in sorted((TEMPLATES / folder).iterdir()):
            start = time.perf_counter()
            with running_on(None):
                tables = KINDS[folder](load_any_process(path.stem, TEMPLATES), silent, True)
            path.write_text(tables_text(tables), encoding="utf-8")
            print(f"{folder}/{path.name}: {time.perf_counter() - start:.0f} s", flush=True)
