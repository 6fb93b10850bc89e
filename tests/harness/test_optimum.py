from fractions import Fraction
from itertools import product
from random import Random

import pytest
from oracle import excesses, utility_work

from paceline import paper_line
from paceline.harness.optimum import least_utility, least_violations
from paceline.harness.stations import draw_station

JOBS = 8


def by_enumeration(cost):
    table = [[None] * (n + 1) for n in range(JOBS + 1)]
    for n in range(JOBS + 1):
        for sequence in product("OB", repeat=n):
            h, value = sequence.count("O"), cost(sequence)
            table[n][h] = value if table[n][h] is None else min(table[n][h], value)
    return table


@pytest.mark.parametrize("windows", ["all", "full"])
@pytest.mark.parametrize(("k", "m"), [(1, 1), (1, 2), (2, 1), (2, 3), (4, 2), (1, 9), (5, 5)])
def test_least_violations_match_enumeration(k, m, windows):
    line = paper_line(1, 0, 2, 0, 2)
    expected = by_enumeration(lambda jobs: sum(excesses(line, k, k + m, {"O"}, jobs, windows)))
    assert [row.tolist() for row in least_violations(k, m, JOBS, windows)] == expected


@pytest.mark.parametrize("seed", range(12))
def test_least_utility_matches_enumeration(seed):
    rng = Random(seed)
    station = draw_station(rng, rng.randint(1, 3), rng.randint(1, 4), integral=seed % 3 == 0)
    line = station.line(1, 0)
    table, unit = least_utility(station.optional_time, station.basic_time, station.length, JOBS)
    expected = by_enumeration(lambda jobs: utility_work(line, line.stations[0], jobs))
    assert [[int(steps) * unit for steps in row] for row in table] == expected


@pytest.mark.parametrize("jobs", [30, 31, 62, 63, 64, 130, 400])
def test_the_dearest_demand_does_not_overflow_a_narrow_type(jobs):
    line = paper_line(jobs, jobs, 3, 0, 3)
    table, unit = least_utility(Fraction(3), Fraction(0), Fraction(3), jobs)
    assert int(table[jobs][jobs]) * unit == utility_work(line, line.stations[0], "O" * jobs)
    expected = sum(excesses(line, 1, 3, {"O"}, "O" * jobs, "all"))
    assert least_violations(1, 2, jobs, "all")[jobs][jobs] == expected


def test_the_papers_example():
    table, unit = least_utility(Fraction(2), Fraction(1, 4), Fraction(4), 20)
    assert int(table[20][11]) * unit == Fraction(5, 4)
    assert least_violations(3, 4, 20, "all")[20][11] == 6
