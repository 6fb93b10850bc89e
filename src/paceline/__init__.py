"""Sequence a paced, mixed-model assembly line, and prove how good the sequence is."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from paceline.problem.errors import InputError, InputWarning
from paceline.problem.line import Line, Rule, Station
from paceline.problem.result import Result
from paceline.problem.scoring import evaluate
from paceline.problem.version import __version__
from paceline.solve import solve
from paceline.theory.algseq import paper_line

if TYPE_CHECKING:
    pass

# These load on first use, so that the command line starts quickly.
_LATE = {
    "check": "paceline.proof.checker",
    "read": "paceline.formats.reader",
}

__all__ = [
    "InputError",
    "InputWarning",
    "Line",
    "Result",
    "Rule",
    "Station",
    "__version__",
    "evaluate",
    "paper_line",
    "solve",
]


def __getattr__(name: str) -> Any:
    if name not in _LATE:
        raise AttributeError(f"module 'paceline' has no attribute {name!r}")
    return getattr(import_module(_LATE[name]), name)
