"""Files that released versions wrote must go on opening."""

import csv
import sqlite3
from contextlib import closing

import pytest
from oracle import best_by_enumeration, value_of

import paceline


@pytest.fixture
def stored(root):
    return root / "tests/stored/1"


@pytest.mark.parametrize("objective", ["utility", "violations"])
def test_certificates(objective, stored):
    line = paceline.read(stored / "line.toml")
    verdict = paceline.check(line, stored / f"{objective}.json")
    assert (verdict.optimal, verdict.value) == (True, best_by_enumeration(line, objective))


@pytest.mark.parametrize("name", ["result.json", "launch.csv"])
def test_sequences(name, stored):
    line = paceline.read(stored / "line.toml")
    assert value_of(line, paceline.read_sequence(stored / name, line), "utility") == 55


def test_a_store_is_reported_and_resumed(stored, cli, tmp_path):
    store, report = tmp_path / "store.db", tmp_path / "runs.csv"
    with closing(sqlite3.connect(store)) as db:
        db.executescript((stored / "store.sql").read_text())
    paceline.report_experiment(store, report)
    with report.open(newline="", encoding="utf-8") as file:
        assert [row["value_exact"] for row in csv.DictReader(file)] == ["55", "4"]
    counts = cli("experiment", "run", stored / "spec.toml", "--store", store, "--json").json
    assert (counts["ran"], counts["skipped"]) == (0, 2)


def test_every_public_name_loads():
    assert all(getattr(paceline, name) for name in paceline.__all__)
