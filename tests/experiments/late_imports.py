"""A user's method. It stands apart because importing paceline makes the runner load everything."""

import sys
from pathlib import Path

import paceline
from paceline.harness.generators import generate


def note(line):
    """Solve by every method, and write down the modules that this had to import."""
    before = set(sys.modules)
    for family, jobs in (("rules", 30), ("line", 30), ("station", 12)):
        (other,) = generate(family, jobs=jobs, utilisation=1.1)
        for method in ("auto", "search", "mip", "cpsat", *["dp", "algseq"] * (jobs == 12)):
            paceline.solve(other, method=method, time_limit=0.2, workers=1, certificate=True)
    Path(__file__).with_name("imported").write_text("\n".join(set(sys.modules) - before))
