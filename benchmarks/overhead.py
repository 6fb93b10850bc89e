"""Print the runner's overhead per run: `python benchmarks/overhead.py [SPEC]`.

It is the wall time of the whole command with one worker, start-up included, less the time that
the runs spent solving, over the number of runs.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from paceline.experiments.results import read_results

spec = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_suffix(".toml")
with tempfile.TemporaryDirectory() as folder:
    store = Path(folder, "overhead.db")
    command = ["paceline", "experiment", "run", spec, "--store", store, "--workers", "1"]
    began = time.monotonic()
    subprocess.run([sys.executable, "-m", *command], check=True)
    wall = time.monotonic() - began
    runs = {entry.key: outcome.seconds for entry, outcome in read_results(store).finished}
solving = sum(runs.values())
print(f"{len(runs)} runs in {wall:.1f} s, of which {solving:.1f} s solving")
print(f"overhead: {1000 * (wall - solving) / len(runs):.1f} ms a run")
