"""Renew the values and certificates in `instances/`: `python benchmarks/best_values.py STORE`.

The store must hold the runs of the public sets' specs. Every certificate in it is checked.
"""

import csv
import io
import os
import sys
import time
import warnings
from collections import defaultdict
from pathlib import Path

import paceline
from paceline.experiments.results import read_results
from paceline.formats.output import write_whole

INSTANCES = Path(__file__).parent.parent / "instances"
SETS = {
    "CSPLib, easy": ["csplib/easy/*.txt"],
    "CSPLib, classic and hard": ["csplib/classic/*.txt", "csplib/hard/*.txt"],
    "multi-station lines": ["mix/*.mix"],
    "Renault's days": ["roadef/*/"],
}

warnings.simplefilter("ignore", paceline.InputWarning)
table = io.StringIO()
rows = csv.writer(table, lineterminator="\n")
rows.writerow(["set", "instance", "objective", "jobs", "value", "bound", "status"])
for name, patterns in SETS.items():
    certificates = defaultdict(list)
    for entry, outcome in read_results(sys.argv[1], name).finished:
        certificates[entry.instance].append(outcome.certificate)
    slowest = 0.0
    for path in (
        p for glob in patterns for p in sorted(Path(os.environ["PACELINE_DATA"]).glob(glob))
    ):
        line, verdicts = paceline.read(path), []
        for certificate in certificates[line.name]:
            began = time.monotonic()
            verdicts.append(paceline.check(line, certificate))
            slowest = max(slowest, time.monotonic() - began)
            if not verdicts[-1].valid:
                sys.exit(f"{line.name}: {verdicts[-1].reason}")
            if verdicts[-1].optimal and name == "CSPLib, classic and hard":
                paceline.write_certificate(
                    INSTANCES / f"certificates/{line.name}.json", certificate
                )
        value, bound = min(v.value for v in verdicts), max(v.bound for v in verdicts)
        status = "optimal" if value == bound else "feasible"
        kind = path.parent.relative_to(os.environ["PACELINE_DATA"])
        rows.writerow([kind, line.name, certificate["objective"], line.jobs, value, bound, status])
    print(f"{name}: every certificate is valid, and the slowest check took {slowest:.2f} s")
write_whole(INSTANCES / "best-values.csv", table.getvalue())
