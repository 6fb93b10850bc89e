"""The versions and hardware behind a run."""

import platform
from collections.abc import Iterable
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil  # type: ignore[import-untyped]

from paceline.problem.version import __version__

_LIBRARIES = ("highspy", "numba", "numpy", "ortools", "pulp")


def describe(libraries: Iterable[str]) -> dict[str, Any]:
    """Describe this machine, with the versions of our own libraries and of these."""
    versions = {"paceline": __version__, "python": platform.python_version()}
    for name in sorted({*_LIBRARIES, *libraries} - versions.keys()):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return {
        "host": platform.node(),
        "system": f"{platform.system()} {platform.release()} {platform.machine()}",
        "processor": _processor(),
        "cores": psutil.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
        "versions": versions,
    }


def _processor() -> str:
    with suppress(OSError):
        for row in Path("/proc/cpuinfo").read_text(errors="replace").splitlines():
            if row.startswith("model name"):
                return row.partition(":")[2].strip()
    return platform.processor() or platform.machine()
