from paceline.cli.progress import progress_bar


def test_without_a_terminal_it_leaves_a_few_plain_lines(capsys, monkeypatch):
    clock = iter(range(10_000))
    monkeypatch.setattr("paceline.cli.progress.time.monotonic", lambda: next(clock))
    monkeypatch.setenv("TERM", "dumb")
    with progress_bar("work") as update:
        for done in range(1_001):
            update(done, 1_000)
    out, err = capsys.readouterr()
    lines = err.splitlines()
    assert (out, len(lines)) == ("", 11)
    assert lines[::5] == ["work: 0%", "work: 50%, about 0:08:20 left", "work: 100%"]


def test_on_a_terminal_it_draws_a_bar_and_a_note_stays_text(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar("work") as update:
        update(1, 2, "[bold]x\a")
    out, err = capsys.readouterr()
    assert out == ""
    assert all(part in err for part in ("━", "50%", "[bold]x"))
    assert "\a" not in err
