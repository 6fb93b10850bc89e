"""The definitions, written out naively and apart from the package, and random lines to try."""

import itertools
import math
import random
from fractions import Fraction

from paceline import Line, Rule, Station

OBJECTIVES = ("utility", "violations", "surrogate", "violated-windows")


def utility_work(line, station, sequence):
    start, total = 0, Fraction(0)
    for position, model in enumerate([*line.history, *sequence]):
        finish = start + station.times[model]
        if position >= len(line.history):
            total += max(0, finish - station.length)
        start = max(0, min(finish, station.length) - line.cycle)
    return total


def excesses(line, k, l, marked, sequence, windows):
    jobs = [*line.history, *sequence]
    for end in range(len(line.history), len(jobs) + l - 1):
        window = jobs[max(0, end - l + 1) : end + 1]
        if windows == "all" or len(window) == l:
            yield max(0, sum(model in marked for model in window) - k)


def derived_rule(line, station):
    """Return k, l, the marked models and theta, or None."""
    c = line.cycle
    above = {model for model, time in station.times.items() if time > c}
    rest = [time for time in station.times.values() if time <= c]
    o = max(station.times.values())
    if not above or not rest or o > station.length or max(rest) == c:
        return None
    k = math.floor((station.length - c) / (o - c))
    l = k + math.ceil(k * (o - c) / (c - max(rest)))
    return k, l, above, (o - max(rest)) / l


def value_of(line, sequence, objective, windows="all"):
    if objective == "utility":
        return sum(s.weight * utility_work(line, s, sequence) for s in line.stations)
    if line.rules and objective != "surrogate":
        rules = [(r.at_most, r.out_of, r.models, r.weight) for r in line.rules]
    else:
        rules = [
            (*found[:3], s.weight * (found[3] if objective == "surrogate" else 1))
            for s in line.stations
            if (found := derived_rule(line, s))
        ]
    count = bool if objective == "violated-windows" else int
    return sum(
        weight * sum(map(count, excesses(line, k, l, marked, sequence, windows)))
        for k, l, marked, weight in rules
    )


def all_sequences(line):
    jobs = [model for model, count in line.demand.items() for _ in range(count)]
    return sorted(set(itertools.permutations(jobs)))


def best_by_enumeration(line, objective, windows="all"):
    return min(value_of(line, sequence, objective, windows) for sequence in all_sequences(line))


def random_line(seed, jobs=6, stations=None, rules=None):
    """Return a small line with fractions, weights and history.

    Its first station has a derived rule, so every objective applies. Others may be shorter than
    the cycle or than a time.
    """
    rng = random.Random(seed)
    models = [f"m{index}" for index in range(rng.randint(2, 4))]
    drawn = rng.choices(models, k=rng.randint(max(1, jobs - 3), jobs))
    cycle = rng.choice([1, 1, 60, Fraction(3, 2)])

    def share(low, high):
        denominator = rng.choice([2, 3, 4, 10])
        steps = rng.randint(math.ceil(low * denominator), math.floor(high * denominator))
        return cycle * Fraction(steps, denominator)

    def weight():
        return rng.choice([1, 1, 2, 5, Fraction(1, 3), Fraction(7, 2)])

    def station(index):
        if index and rng.random() < 0.5:
            times = {model: share(0, 2.5) for model in models}
            return Station(f"s{index}", share(0.5, 3), times, weight())
        sides = [True, False, *(rng.random() < 0.6 for _ in models[2:])]
        rng.shuffle(sides)
        times = [share(1.2, 2.5) if above else share(0, 0.7) for above in sides]
        length = max(times) + share(0, 1)
        return Station(f"s{index}", length, dict(zip(models, times, strict=True)), weight())

    def rule(index):
        out_of = rng.randint(1, 5)
        at_most = (
            rng.randint(0, out_of) if rng.random() < 0.2 else rng.randint(1, (out_of + 1) // 2)
        )
        marked = rng.sample(models, rng.randint(1, len(models) - 1))
        return Rule(f"r{index}", at_most, out_of, marked, weight())

    return Line(
        {model: drawn.count(model) for model in models},
        [station(index) for index in range(rng.randint(1, 3) if stations is None else stations)],
        [rule(index) for index in range(rng.randint(0, 3) if rules is None else rules)],
        cycle=cycle,
        history=rng.choices(models, k=rng.choice([0, 0, 1, 2, 5])),
        name=f"random {seed}",
    )
