"""The one place where a line and an objective become integers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, repeat
from math import gcd, lcm

from paceline.problem.line import Line, Station
from paceline.problem.objectives import CountedRule, counted_rules
from paceline.problem.terms import RuleTerm, StationTerm, Term


@dataclass(frozen=True)
class ScaledLine:
    """One objective of a line, in whole multiples of `unit`, over kinds of job.

    A kind is a set of models that every term treats alike; `kinds` gives each one's models and
    their demands. The terms are all stations or all rules, and include their weights. Terms and
    kinds stand in an order that depends only on the line's meaning, so a certificate can count
    them.
    """

    kinds: tuple[Mapping[str, int], ...]
    terms: tuple[Term, ...]
    unit: Fraction

    @cached_property
    def demand(self) -> tuple[int, ...]:
        return tuple(sum(kind.values()) for kind in self.kinds)

    @cached_property
    def jobs(self) -> int:
        return sum(self.demand)

    @cached_property
    def stations(self) -> tuple[StationTerm, ...]:
        return tuple(term for term in self.terms if isinstance(term, StationTerm))

    @cached_property
    def rules(self) -> tuple[RuleTerm, ...]:
        return tuple(term for term in self.terms if isinstance(term, RuleTerm))

    @cached_property
    def step_ceiling(self) -> int:
        """A number that no state, and no cost of one job over all terms, can exceed."""
        stations = sum(abs(s.room) + max(map(abs, s.loads)) for s in self.stations)
        return stations + sum(rule.weight * rule.out_of for rule in self.rules)

    def cost(self, sequence: Sequence[int]) -> int:
        return sum(term.cost(sequence) for term in self.terms)

    def encode(self, models: Iterable[str]) -> list[int]:
        kind_of = {model: index for index, kind in enumerate(self.kinds) for model in kind}
        return [kind_of[model] for model in models]

    def decode(self, sequence: Iterable[int]) -> list[str]:
        """Hand the jobs of each kind back under their models' names."""
        supply: list[Iterator[str]] = [
            chain.from_iterable(map(repeat, kind, kind.values())) for kind in self.kinds
        ]
        return [next(supply[kind]) for kind in sequence]

    def part(self, indices: Iterable[int]) -> "ScaledLine":
        """Return the line with only these terms, and its kinds merged again."""
        return _merged(self.kinds, [self.terms[index] for index in indices], self.unit)

    def coarsened(self, grain: int) -> "ScaledLine":
        """Return the line in a unit `grain` times as large, rounded so that no cost rises.

        The kinds stay as they are. A bound on the result, times `grain`, is a bound on this line.
        """
        if grain == 1:
            return self
        terms = [
            replace(term, weight=term.weight // grain)
            if isinstance(term, RuleTerm)
            else StationTerm(
                -(-term.room // grain),
                tuple(load // grain for load in term.loads),
                term.start // grain,
                term.name,
            )
            for term in self.terms
        ]
        return ScaledLine(self.kinds, tuple(terms), self.unit * grain)

    def grain_for(self, ceiling: int) -> int:
        """Return the least grain that brings `step_ceiling` down to about `ceiling`."""
        return max(1, -(-self.step_ceiling // ceiling))


def scale(line: Line, objective: str, windows: str) -> ScaledLine:
    """Return the line in the largest unit in which its weighted numbers are whole."""
    models = sorted(model for model, count in line.demand.items() if count)
    priced: list[tuple[Term, Fraction]] = []
    if objective == "utility":
        for station in line.stations:
            term, unit = station_term(line, station, models)
            priced.append((term, unit * station.weight))
    else:
        for rule in counted_rules(line, objective):
            counted = rule_term(line, rule, models, windows)
            theta = rule.theta if objective == "surrogate" and rule.theta else 1
            priced.append(
                (replace(counted, once=objective == "violated-windows"), rule.weight * theta)
            )
    priced = [(term, price) for term, price in priced if price]
    unit = _common_unit([price for _, price in priced])
    terms = sorted((_times(term, int(price / unit)) for term, price in priced), key=_order)
    # Within a kind, models are launched in the order in which the line lists them.
    listed = {model: place for place, model in enumerate(line.demand)}
    merged = _merged([{model: line.demand[model]} for model in models], terms, unit)
    kinds = [{m: kind[m] for m in sorted(kind, key=listed.__getitem__)} for kind in merged.kinds]
    return replace(merged, kinds=tuple(kinds))


def station_term(
    line: Line, station: Station, models: Sequence[str]
) -> tuple[StationTerm, Fraction]:
    """Return the unweighted station over these models, after the history, and its own unit."""
    earlier = {model: index for index, model in enumerate(set(line.history))}
    numbers = [line.cycle, station.length, *(station.times[m] for m in chain(models, earlier))]
    denominator = lcm(*{number.denominator for number in numbers})
    cycle, *rest = (n.numerator * (denominator // n.denominator) for n in numbers)
    room, *loads = (number - cycle for number in rest)
    before = StationTerm(room, tuple(loads[len(models) :]), 0)
    start = before.walk(map(earlier.__getitem__, line.history))[0][-1]
    loads = loads[: len(models)]
    step = gcd(room, start, *loads) or 1
    term = StationTerm(room // step, tuple(x // step for x in loads), start // step, station.name)
    return term, Fraction(step, denominator)


def rule_term(line: Line, rule: CountedRule, models: Sequence[str], windows: str) -> RuleTerm:
    """Return the unweighted rule over these models, after the history."""
    reach = rule.out_of - 1
    past = line.history[max(0, len(line.history) - reach) :]
    return RuleTerm(
        at_most=rule.at_most,
        out_of=rule.out_of,
        marks=tuple(int(model in rule.models) for model in models),
        past=tuple(int(model in rule.models) for model in past),
        ends=range(line.jobs + reach) if windows == "all" else range(reach - len(past), line.jobs),
        name=rule.name,
    )


def _common_unit(prices: Sequence[Fraction]) -> Fraction:
    numerator = gcd(*(price.numerator for price in prices)) or 1
    return Fraction(numerator, lcm(*(price.denominator for price in prices)))


def _times(term: Term, factor: int) -> Term:
    if isinstance(term, RuleTerm):
        return replace(term, weight=factor)
    loads = tuple(load * factor for load in term.loads)
    return StationTerm(term.room * factor, loads, term.start * factor, term.name)


def _order(term: Term) -> tuple[object, ...]:
    if isinstance(term, RuleTerm):
        return term.out_of, term.at_most, term.weight, term.marks, term.past
    return term.room, term.start, term.loads


def _merged(
    kinds: Sequence[Mapping[str, int]], terms: Sequence[Term], unit: Fraction
) -> ScaledLine:
    rows = zip(*(term.column for term in terms), strict=True) if terms else repeat((), len(kinds))
    alike: dict[tuple[int, ...], dict[str, int]] = {}
    for row, kind in zip(rows, kinds, strict=True):
        alike.setdefault(row, {}).update(kind)
    narrowed = [
        replace(term, marks=column) if isinstance(term, RuleTerm) else replace(term, loads=column)
        for term, column in zip(terms, zip(*alike, strict=True), strict=True)
    ]
    return ScaledLine(tuple(alike.values()), tuple(narrowed), unit)
