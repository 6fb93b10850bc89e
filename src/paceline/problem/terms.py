"""Stations and rules in integers, and what a sequence costs at each.

A sequence here is a list of indices, into a station's `loads` or a rule's `marks`. Slots count
from 0, so the history lies in negative slots.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from operator import sub


@dataclass(frozen=True)
class StationTerm:
    """A station, measured from the cycle: `room` is length − cycle, each load time − cycle.

    The worker begins the first job at `start`. Room is negative in a station shorter than a cycle.
    """

    room: int
    loads: tuple[int, ...]
    start: int
    name: str = field(default="", compare=False)

    def walk(self, sequence: Iterable[int]) -> tuple[list[int], list[int]]:
        """Return where the worker starts each job and the one after, and each job's overload."""
        room, loads, position = self.room, self.loads, self.start
        starts, work = [position], []
        for kind in sequence:
            position += loads[kind]
            if position > room:
                work.append(position - room)
                position = room
            else:
                work.append(0)
            if position < 0:
                position = 0
            starts.append(position)
        return starts, work

    def cost(self, sequence: Sequence[int]) -> int:
        return sum(self.walk(sequence)[1])

    @property
    def column(self) -> tuple[int, ...]:
        """What this term sees of each kind of job."""
        return self.loads


@dataclass(frozen=True)
class RuleTerm:
    """A rule. The windows that count are those whose last slot is in `ends`.

    `past` holds the marks of the history's last `out_of` − 1 jobs, or of all of a shorter one.
    With `once`, a violated window costs the weight once, however far it is over.
    """

    at_most: int
    out_of: int
    marks: tuple[int, ...]
    past: tuple[int, ...]
    ends: range
    weight: int = 1
    once: bool = False
    name: str = field(default="", compare=False)

    def window_loads(self, sequence: Sequence[int]) -> list[int]:
        """Return the marked jobs in the windows that end at slots 0 to N + `out_of` − 2."""
        marks = [0] * (self.out_of - 1 - len(self.past))
        marks += self.past
        marks += map(self.marks.__getitem__, sequence)
        marks += [0] * (self.out_of - 1)
        before = list(accumulate(marks, initial=0))
        return list(map(sub, before[self.out_of :], before))

    def violations(self, sequence: Sequence[int]) -> dict[int, int]:
        """Return the unit violations of each violated window that counts, by its last slot."""
        loads, at_most = self.window_loads(sequence), self.at_most
        return {end: loads[end] - at_most for end in self.ends if loads[end] > at_most}

    def cost(self, sequence: Sequence[int]) -> int:
        violations = self.violations(sequence)
        return self.weight * (len(violations) if self.once else sum(violations.values()))

    @property
    def column(self) -> tuple[int, ...]:
        """What this term sees of each kind of job."""
        return self.marks


Term = StationTerm | RuleTerm
