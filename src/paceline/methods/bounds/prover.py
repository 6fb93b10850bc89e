"""Raises a run's bound, from the cheapest arguments to the dearest, until it meets the value."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from math import prod

from paceline.methods.bounds.exhaustive import Exhaustive
from paceline.methods.bounds.flow import offer_flows
from paceline.methods.bounds.memory import Memory
from paceline.methods.bounds.partition import Bound, Partition
from paceline.methods.bounds.priced import Group, alone
from paceline.methods.pace import Pace
from paceline.problem.terms import RuleTerm
from paceline.proof.meter import MAX_KEPT, MAX_WORK, Unusable
from paceline.proof.prices import Pricing

# Sizes of graph, in arcs: for a first try at the whole line, for one term, and for each pass
# that joins groups.
_WHOLE, _SINGLE, _JOINED = 150_000, 30_000, (20_000, 200_000, 2_000_000)
# Sizes of memory, in nodes: where its promise is judged, and where it is first walked.
_PROBE = 3_000
# The recursion can finish on up to about this many sets of used jobs, given good guides.
_MOST_CELLS = 10**9
_QUICK_FINISH = 300_000_000


class Prover:
    """Any stage may stop early by raising `Unusable`: what it had proved by then stands."""

    def __init__(self, pace: Pace) -> None:
        self._pace, self._run, self._line = pace, pace.run, pace.run.line
        self._partition = Partition(pace.run)
        self._all = list(range(len(self._line.terms)))
        self._whole: Bound | None = None
        self._alone: dict[int, Bound] = {}
        self.small = prod(count + 1 for count in self._line.demand) <= _MOST_CELLS

    def price(self) -> None:
        """Price the whole line if its graph is small, and else each term alone."""
        if len(self._all) > 1:
            with suppress(Unusable):
                self._whole = self._take(self._group(self._all).over_all_states(_WHOLE))
        if self._whole is None:
            for term in self._by_slack(self._all):
                self._price_alone(term)

    def join(self) -> None:
        """Price ever larger groups."""
        if self._whole is None and len(self._all) > 1:
            if self._line.stations:
                with suppress(Unusable):
                    self._remember()
            for most_arcs in () if self.small else _JOINED:
                self._join(most_arcs)

    def can_meet_bound(self) -> bool:
        """Return whether the whole line has been priced over all its states."""
        return self._whole is not None and "memory" not in self._whole.group

    def meet_bound(self) -> None:
        """Look for a sequence among the walks that are cheapest at the whole line's prices."""
        if self._whole and self._whole.pricing:
            with suppress(Unusable):
                offer_flows(self._whole.pricing, self._pace)

    def try_to_finish(self) -> None:
        """Finish the line by recursion, if that takes little work."""
        with suppress(Unusable):
            Exhaustive(self._pace, self._guides()).finish(_QUICK_FINISH)

    def exhaust(self) -> None:
        """Finish the line by recursion, or at least raise its bound. Raises `Unusable`."""
        recursion = Exhaustive(self._pace, self._guides())
        if len(self._all) > 1:
            with suppress(Unusable):
                recursion.finish(MAX_WORK // 8)
        recursion.climb()

    def _group(self, terms: list[int]) -> Group:
        return Group(self._line, terms, self._pace)

    def _take(self, bounds: Iterable[Bound]) -> Bound | None:
        last = None
        for last in bounds:
            self._partition.propose(last)
        return last

    def _by_slack(self, terms: list[int]) -> list[int]:
        """Return the terms whose bound could still rise, those with most to gain first."""
        slack = self._slacks()
        return sorted((term for term in terms if slack[term] > 0), key=lambda term: -slack[term])

    def _slacks(self) -> list[int]:
        slacks, best = [], self._run.best or ()
        for term, single in zip(self._line.terms, self._partition.singles, strict=True):
            self._pace.spend(200 * self._line.jobs)
            slacks.append(term.cost(best) - single.value)
        return slacks

    def _price_alone(self, index: int) -> None:
        term = self._line.terms[index]
        # Counting is exact for unit violations over all windows, but for the history's part.
        if isinstance(term, RuleTerm) and not (term.once or term.ends.stop == self._line.jobs):
            return
        with suppress(Unusable):
            most_arcs = min(_SINGLE, max(500, 30_000_000 // self._line.jobs))
            group = alone(self._line, index, self._pace, most_arcs)
            to_beat = -1 if self.small else self._partition.to_beat([index])
            if bound := self._take(group.over_all_states(most_arcs, to_beat)):
                self._alone[index] = bound

    def _remember(self) -> None:
        """Grow a memory for all stations or, if that promises more, for all but the fullest.

        A station whose own bound is high has a backlog that outlasts any memory.
        """
        loose = [term for term in self._all if not self._has_backlog(term)]
        groups = [
            self._group(terms)
            for terms in (self._all, loose)[: 1 + (1 < len(loose) < len(self._all))]
        ]
        memories = [Memory(group.machine, self._pace) for group in groups]

        def promise(index: int) -> float:
            group = groups[index]
            return memories[index].estimate * group.grain - self._partition.to_beat(group.terms)

        for group, memory in zip(groups, memories, strict=True):
            while len(memory.costs) < min(_PROBE, group.most_nodes // 2) and memory.refine():
                pass
        # A memory of all stations still has far to grow, since it forgets the most.
        index = (
            0
            if self.small
            else max(range(len(groups)), key=lambda i: promise(i) + memories[i].estimate / 4)
        )
        for bound in self._grown(groups[index], memories[index]):
            self._partition.propose(bound)
            if index == 0:
                self._whole = bound

    def _grown(self, group: Group, memory: Memory) -> Iterator[Bound]:
        """Yield bounds as the memory grows, for as long as that pays."""
        most_nodes = min(group.most_nodes, 30_000 if self.small else 10**6)
        while True:
            useful = self.small or memory.estimate * group.grain > self._partition.to_beat(
                group.terms
            )
            if useful:
                yield from group.over_memory(memory, rounds=1)
            nodes, before = len(memory.costs), memory.estimate
            while len(memory.costs) < 3 * nodes and len(memory.costs) * 1.5 < most_nodes:
                if not memory.refine():
                    break
            if len(memory.costs) == nodes or memory.estimate < before + 0.5 + before / 1000:
                break
        if useful:
            yield from group.over_memory(memory, rounds=60)

    def _has_backlog(self, index: int) -> bool:
        station = self._line.stations[index]
        too_long = (max(0, load - station.room) for load in station.loads)
        return self._partition.singles[index].value > sum(
            map(int.__mul__, too_long, self._line.demand)
        )

    def _join(self, most_arcs: int) -> None:
        """Add to each group that has slack the partners that raise its bound, fullest first."""
        partition, slack = self._partition, self._slacks()
        partners = sorted(self._all, key=lambda term: (-slack[term] > 0, -self._fullness(term)))
        for seed in sorted(
            self._all, key=lambda term: (-partition.singles[term].value, -slack[term])
        ):
            terms = next(part.terms for part in partition.parts if seed in part.terms)
            if len(terms) > 1 and seed != min(terms):
                continue
            for partner in partners:
                joined = sorted({*terms, partner})
                to_beat = partition.to_beat(joined)
                at_best = sum(slack[term] + partition.singles[term].value for term in joined)
                if partner in terms or at_best <= to_beat:
                    continue
                with suppress(Unusable):
                    self._take(self._group(joined).over_all_states(most_arcs, to_beat))
                    terms = joined

    def _fullness(self, index: int) -> float:
        term, line = self._line.terms[index], self._line
        total = sum(map(int.__mul__, term.column, line.demand)) / line.jobs
        if isinstance(term, RuleTerm):
            return total * term.out_of / max(term.at_most, 0.5)
        return total / max(1, term.room)

    def _guides(self) -> list[list[Bound]]:
        """Return teams of guides: the whole line's prices, each term's own, and capacity."""
        own = [bound for bound in self._alone.values() if bound.value or len(self._all) == 1]
        capacity = []
        for term, bound in self._alone.items() if self._line.stations else ():
            if bound.pricing and bound in own:
                graph, grain = bound.pricing.graph, bound.pricing.grain
                loads = list(graph.machine.line.stations[0].loads)
                group = bound.group | {"prices": loads, "denominator": 1}
                capacity.append(Bound(group, 0, bound.work, Pricing(graph, loads, 1, grain)))
        teams = [[self._whole] if self._whole else [], own, capacity]
        while (
            sum(len(g.pricing.graph.states) + 16 for t in teams for g in t if g.pricing)
            * (self._line.jobs + 1)
            > MAX_KEPT
        ):
            teams.pop()
        return teams
