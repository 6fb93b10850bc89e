"""A line: its demand, stations and rules. Each checks itself, so a `Line` is always valid."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from paceline.problem import limits
from paceline.problem.errors import InputError, located, quoted, suggestion
from paceline.problem.numbers import Number, not_negative, positive, whole


@dataclass(frozen=True, init=False)
class Station:
    """A closed station, in which each job stays for `length` time units."""

    name: str
    length: Fraction
    times: Mapping[str, Fraction]
    weight: Fraction

    def __init__(
        self, name: str, length: Number, times: Mapping[str, Number], weight: Number = 1
    ) -> None:
        with located(f"station {quoted(name)}"):
            vars(self).update(
                name=_name(name),
                length=positive(length, "the length"),
                times={model: _time(model, time) for model, time in times.items()},
                weight=not_negative(weight, "the weight"),
            )


@dataclass(frozen=True, init=False)
class Rule:
    """A spacing rule: at most `at_most` jobs of these `models` in any `out_of` in a row."""

    name: str
    at_most: int
    out_of: int
    models: frozenset[str]
    weight: Fraction

    def __init__(
        self, name: str, at_most: int, out_of: int, models: Iterable[str], weight: Number = 1
    ) -> None:
        with located(f"rule {quoted(name)}"):
            vars(self).update(
                name=_name(name),
                at_most=whole(at_most, "at_most"),
                out_of=whole(out_of, "out_of", least=1),
                models=frozenset(_names(models, "models")),
                weight=not_negative(weight, "the weight"),
            )
            limits.within(self.out_of, limits.MAX_WINDOW, "jobs in a window")
            if self.at_most > self.out_of:
                raise InputError(
                    f"at_most ({self.at_most}) is above out_of ({self.out_of}). Are they swapped?"
                )


@dataclass(frozen=True, init=False)
class Line:
    """What is to be built, and where.

    `history` is the tail of the previous shift, oldest first. `extras` holds a planner's other
    columns, as {column: {model: text}}, for the launch list; they play no part in solving.
    """

    demand: Mapping[str, int]
    stations: tuple[Station, ...]
    rules: tuple[Rule, ...]
    cycle: Fraction
    history: tuple[str, ...]
    name: str
    extras: Mapping[str, Mapping[str, str]] = field(compare=False, repr=False)

    def __init__(
        self,
        demand: Mapping[str, int],
        stations: Iterable[Station] = (),
        rules: Iterable[Rule] = (),
        *,
        cycle: Number = 1,
        history: Iterable[str] = (),
        name: str = "line",
        extras: Mapping[str, Mapping[str, str]] | None = None,
    ) -> None:
        limits.within(len(demand), limits.MAX_MODELS, "models")
        vars(self).update(
            demand={
                _name(model): whole(count, f"the demand for {quoted(model)}")
                for model, count in demand.items()
            },
            stations=tuple(stations),
            rules=tuple(rules),
            cycle=positive(cycle, "the cycle"),
            history=_names(history, "history"),
            name=_name(name),
            extras=dict(extras or {}),
        )
        self._check_sizes()
        self._check_references()

    @property
    def jobs(self) -> int:
        return sum(self.demand.values())

    def check_sequence(self, sequence: Sequence[str]) -> None:
        """Refuse a sequence that does not hold each model exactly as often as it is demanded."""
        counts = Counter(sequence)
        for model in counts:
            if model not in self.demand:
                raise InputError(
                    f"position {sequence.index(model) + 1} of the sequence is {quoted(model)}, "
                    f"which is not a model of this line.{suggestion(model, self.demand)}"
                )
        wrong = [model for model, count in self.demand.items() if counts[model] != count]
        if wrong:
            shown = "; ".join(
                f"it has {counts[model]} of {quoted(model)}, for a demand of {self.demand[model]}"
                for model in wrong[:3]
            )
            more = f"; and {len(wrong) - 3} more models differ" if len(wrong) > 3 else ""
            raise InputError(f"the sequence misses the demand: {shown}{more}.")

    def _check_sizes(self) -> None:
        if self.jobs == 0:
            raise InputError("the demand holds no job. Give some model a demand above 0.")
        limits.within(self.jobs, limits.MAX_JOBS, "jobs")
        limits.within(len(self.history), limits.MAX_JOBS, "jobs of history")
        parts = len(self.stations) + len(self.rules)
        limits.within(parts, limits.MAX_STATIONS_AND_RULES, "stations and rules")

    def _check_references(self) -> None:
        for what, parts in (("stations", self.stations), ("rules", self.rules)):
            for name, count in Counter(part.name for part in parts).items():
                if count > 1:
                    raise InputError(f"{count} {what} are named {quoted(name)}. Rename one.")
        self._check_known(self.history, "the history")
        for rule in self.rules:
            self._check_known(rule.models, f"rule {quoted(rule.name)}")
        for station in self.stations:
            self._check_known(station.times, f"station {quoted(station.name)}")
            if len(station.times) < len(self.demand):
                model = next(model for model in self.demand if model not in station.times)
                raise InputError(
                    f"station {quoted(station.name)} has no time for model {quoted(model)}. "
                    "Add it under times, with 0 for no work."
                )

    def _check_known(self, models: Iterable[str], place: str) -> None:
        if unknown := set(models) - self.demand.keys():
            model = min(unknown, key=str)
            raise InputError(
                f"{place} names model {quoted(model)}, which is not in the demand."
                + (suggestion(model, self.demand) or " Add it there, with 0 for no jobs.")
            )


def _name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"a name must be text, and not blank; {quoted(name)} is not.")
    return name


def _names(names: Iterable[str], what: str) -> tuple[str, ...]:
    if isinstance(names, str):
        raise InputError(f"{what} must be a list of model names, not the text {quoted(names)}.")
    return tuple(map(_name, names))


def _time(model: str, time: Number) -> Fraction:
    try:
        return not_negative(time, "the time")
    except InputError as error:
        raise InputError(f"model {quoted(model)}: {error}") from None
