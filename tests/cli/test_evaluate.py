import pytest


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
