"""What a claim is, how it is put to the cases, and how it fared."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from paceline.harness.cases import Case
from paceline.problem.numbers import plain

Amount = Fraction | int
# What was measured and what the claim sets against it, or None where the claim says nothing.
Comparison = tuple[Amount, Amount] | None


@dataclass(frozen=True)
class Counterexample:
    """`optimum` is what `value` was held to: the optimum, or the claim's formula or bound."""

    case: Case
    sequence: str
    value: Amount | None
    optimum: Amount
    explanation: str

    def to_json(self) -> dict[str, Any]:
        return {
            **self.case.to_json(),
            "sequence": list(self.sequence),
            "value": None if self.value is None else str(self.value),
            "optimum": str(self.optimum),
            "explanation": self.explanation,
        }


@dataclass(frozen=True)
class Verdict:
    """How a claim fared. `checked` counts the cases that were decided, either way."""

    name: str
    statement: str
    checked: int
    failed: int
    counterexample: Counterexample | None
    undecided: int = 0

    @property
    def outcome(self) -> str:
        if self.failed:
            return "refuted"
        if self.undecided:
            return "undecided"
        return "held" if self.checked else "no case"

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "statement": self.statement,
            "outcome": self.outcome,
            "checked": self.checked,
            "failed": self.failed,
            "undecided": self.undecided,
            "counterexample": self.counterexample and self.counterexample.to_json(),
        }


@dataclass(frozen=True)
class Claim:
    """`wording` puts the two sides of a failed comparison into a sentence."""

    name: str
    statement: str
    compare: Callable[[Case], Comparison]
    holds: Callable[[Amount, Amount], bool]
    wording: str
    needs_all_windows: bool = False

    def test(self, smallest_first: Iterable[Case]) -> Verdict:
        checked, failed, first = 0, 0, None
        for case in smallest_first:
            if (sides := self.compare(case)) is None:
                continue
            checked += 1
            if not self.holds(*sides):
                failed += 1
                if first is None:
                    words = self.wording.format(*(plain(Fraction(side)) for side in sides))
                    first = Counterexample(case, case.sequence, *sides, words)
        return Verdict(self.name, self.statement, checked, failed, first)
