"""Published and reference values, under move limits so that no result depends on the clock."""

import csv

import pytest

import paceline

pytestmark = pytest.mark.filterwarnings("ignore::paceline.InputWarning")


def rows(path):
    if not path.exists():
        pytest.skip(f"there is no table of reference values, {path.name}")
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def solve(line, moves):
    return paceline.solve(line, max_moves=moves, time_limit=1000, certificate=True)


def test_the_easy_problems_have_no_violation(data):
    files = sorted(data.glob("csplib/easy/*.txt"))
    assert [solve(paceline.read(file), 10**8).value for file in files] == [0] * 70


def test_the_39_optima_are_reached_and_our_certificates_hold(data, root):
    table = rows(data / "csplib/optima.csv")
    assert len(table) == 39
    for row in table:
        line = paceline.read(next(data.glob(f"csplib/*/{row['instance']}.txt")))
        stored = root / f"instances/certificates/{row['instance']}.json"
        for certificate in (stored, solve(line, 10**10).certificate):
            verdict = paceline.check(line, certificate)
            assert (verdict.optimal, verdict.value) == (True, int(row["optimum"])), line.name


@pytest.mark.parametrize("name", ["instance246", "instance581", "instance716", "instance796"])
def test_reference_lines_are_matched_in_value_and_bound(name, data):
    (row,) = (row for row in rows(data / "mix/reference.csv") if row["instance"] == name)
    line = paceline.read(data / f"mix/{name}.mix")
    verdict = paceline.check(line, solve(line, 60_000_000).certificate)
    assert int(row["bound"]) <= verdict.bound <= verdict.value <= int(row["value"])


@pytest.mark.parametrize("day", ["025_38_1_EP_ENP_RAF", "048_39_1_EP_ENP_RAF"])
def test_renaults_own_order_is_beaten(day, data):
    line = paceline.read(data / "roadef" / day)
    theirs = paceline.evaluate(line, [car for car, count in line.demand.items() if count])
    assert paceline.check(line, solve(line, 20_000_000).certificate).value < theirs.value
