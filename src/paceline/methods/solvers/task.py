"""What a general solver is asked, and how it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from paceline.problem.scaled import ScaledLine

# A sequence, a lower bound, what went wrong, or None once the solver has ended.
Message = list[int] | int | BaseException | None
Send = Callable[[Message], None]


@dataclass(frozen=True)
class Task:
    """`module` holds the solver's `Search`, and `deadline` is on `time.monotonic`'s clock."""

    module: str
    line: ScaledLine
    start: Sequence[int] | None
    deadline: float
    seed: int
    workers: int


class Search(Protocol):
    """One solver at work on one task."""

    def run(self, task: Task, send: Send) -> None:
        """Build the model and solve it, sending sequences and bounds as they improve."""

    def stop(self) -> None:
        """Ask `run`, from another thread, to return. This may be asked many times."""
