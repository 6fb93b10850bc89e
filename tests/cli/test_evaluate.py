import csv
from fractions import Fraction

import pytest
from oracle import all_sequences, value_of

from paceline import Line, Station


@pytest.fixture
def paper(root, tmp_path):
    (tmp_path / "sequence.txt").write_text("\n".join("OOOBBBBOOOBBBBOOOBOO"))
    return root / "instances/paper.toml", tmp_path / "sequence.txt"


def test_the_papers_sequence_has_the_papers_values(cli, paper):
    found = cli("evaluate", *paper, "--objective", "surrogate", "--json").json
    assert (found["value_exact"], found["metrics"]["utility"]) == ("3/2", "5/4")
    assert found["stations"] == [{"name": "station", "weight": "1", "utility": "5/4"}]
    assert [(r["at_most"], r["out_of"], r["violations"]) for r in found["rules"]] == [(3, 7, "6")]
    assert "1.25" in cli("evaluate", *paper).out


def test_it_writes_a_page_and_a_launch_list(cli, paper, tmp_path):
    page, launches = tmp_path / "page.html", tmp_path / "list.xlsx"
    first = cli("evaluate", *paper, "--report", page, "--out", launches, "--json").json
    assert "<html" in page.read_text(encoding="utf-8")
    assert cli("evaluate", paper[0], launches, "--json").json == first


def test_a_sequence_that_misses_the_demand_is_bad_input(cli, paper):
    paper[1].write_text("O\nB\n")
    status, out, err = cli("evaluate", *paper)
    assert (status, out) == (2, "")
    assert "sequence.txt: the sequence misses the demand" in err


TABLE = """\
model;demand;history;roof;colour
cycle;60;;;
length;;;130,5;
=A1+1;3;1;120,25;grün
007;1;;15;
[b]coupé<i>;2;;50;@red
"""
TIMES = {"=A1+1": Fraction(481, 4), "007": 15, "[b]coupé<i>": 50}
LINE = Line(
    dict(zip(TIMES, (3, 1, 2), strict=True)),
    [Station("roof", Fraction(261, 2), TIMES)],
    cycle=60,
    history=["=A1+1"],
)


@pytest.mark.parametrize(
    ("content", "suffix"),
    [
        (TABLE.encode(), "csv"),
        (("sep=;\n" + TABLE).replace("\n", "\r\n").encode("cp1252"), "xlsx"),
        (("Week 12\n\n" + TABLE).replace(";", "\t").encode("utf-16"), "tsv"),
        (TABLE.replace(",", ".").replace(";", " , ").encode("utf-8-sig"), "txt"),
    ],
    ids=["semicolons", "code page", "title", "commas"],
)
def test_a_solved_table_gives_a_launch_list_with_the_optimum(cli, tmp_path, content, suffix):
    table, launches = tmp_path / "day.csv", tmp_path / f"list.{suffix}"
    table.write_bytes(content)
    optimum = min(value_of(LINE, sequence, "utility") for sequence in all_sequences(LINE))
    solved = cli("solve", table, "--out", launches, "--json").json
    scored = cli("evaluate", table, launches, "--json").json
    assert solved["value_exact"] == scored["value_exact"] == str(optimum) != "0"
    if suffix == "csv":
        with launches.open(encoding="utf-8-sig", newline="") as file:
            assert {row["colour"] for row in csv.DictReader(file)} == {"grün", "", "'@red"}
