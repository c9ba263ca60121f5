"""Budgets, verdicts and removal on the command line."""

import io
import shutil
import subprocess
import sys

import numpy as np
import pytest
import typer

from gaseq_core import InputError
from gaseq_core.options import parse_duration
from gaseq_tui.cli.main import Command
from tests.support import ROOT, random_codes


def test_a_budget_reaches_best_leaderboard_and_export(gaseq, db):
    question = ("--loss", 0.7, "--taps", 150)
    found = gaseq("best", 59, *question, "--format", "json").json
    assert (found["loss"], found["taps"]) == (0.7, 150) and found["snr_loss_db"] <= 0.7
    listed = gaseq("leaderboard", "59,149-152", *question, "--format", "json")
    assert listed.json[0] == found and "N=151-152" in listed.err
    assert gaseq("export", "board.npz", "--lengths", 59, *question).status == 0
    assert np.load("board.npz")["loss"][0] == 0.7
    assert "replaced" in gaseq("export", "board.npz", "--lengths", 59).err
    assert np.isnan(np.load("board.npz")["loss"]).all()


@pytest.mark.slow
def test_queries_never_load_the_compiler_and_best_needs_no_scipy(db):
    script = (
        "import sys; from gaseq_tui.cli.main import run_command\n"
        "assert run_command(['best', '59']) == 0 and 'scipy' not in sys.modules\n"
        "assert run_command(['leaderboard', '50-60', '--loss', '0.7']) == 0 and 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_leaderboard_by_source_and_in_another_order(gaseq, db):
    codes = gaseq("leaderboard", "--source", "barker", "--sort", "scr", "--format", "json").json
    scores = [code["scr"] for code in codes]
    assert codes[0]["n"] == 13 and scores == sorted(scores, reverse=True)
    assert {code["source"] for code in codes} == {"Barker"}
    assert "sort must be one of" in gaseq("leaderboard", "--sort", "size").err


def test_a_search_and_a_sweep_end_with_verdicts(gaseq, db):
    assert "tied with the best known" in gaseq("search", 11, "--algorithm", "exhaustive", "--time", "5m").out
    assert gaseq("runs", 1, "--format", "json").json[0]["budget"]["seconds"] == 300
    swept = gaseq("sweep", "4,40", "--algorithm", "random", "--population", 64, "--generations", 1)
    assert (
        "N=40: SCR" in swept.err and "below the best known" in swept.err and "0 records, 1 tied, 1 below" in swept.err
    )
    assert "below -" in gaseq("runs", "--lengths", 40).out


def test_times_with_units():
    assert [parse_duration("time", text) for text in ("90", "1e2", "90s", "5m", "8H", "1h 30min", ".5d")] == [
        *(90, 100, 90, 300, 28_800, 5400, 43_200)
    ]
    for text in ("", "5x", "m", "5m3", "-5m", "5ms"):
        with pytest.raises(InputError, match="time must be"):
            parse_duration("time", text)


def test_remove_asks_first(gaseq, db, monkeypatch):
    gaseq("import", *random_codes(3, 30), "--source", "junk")
    assert "would remove 3 codes at N=30" in gaseq("remove", "--source", "junk", "--dry-run").out
    for answer, status in (("", 2), ("n\n", 1), ("y\n", 0)):
        assert gaseq("leaderboard", "--source", "junk").status == 0
        monkeypatch.setattr(sys, "stdin", io.StringIO(answer))
        assert gaseq("remove", "--source", "junk").status == status
    assert gaseq("leaderboard", "--source", "junk").status == 1
    kept = gaseq("remove", "barker13", "--yes")
    assert (kept.status, gaseq("remove").status) == (1, 2) and "1 shipped code" in kept.out


def test_a_database_of_the_first_release_merges_and_is_left_as_it_was(gaseq, db, tmp_path):
    old = shutil.copy(ROOT / "tests" / "data" / "schema-0001.db", tmp_path / "old.db")
    before = old.read_bytes()
    assert gaseq("import", old, "--format", "json").json["runs"] == 3
    assert old.read_bytes() == before and [path.name for path in tmp_path.glob("old*")] == ["old.db"]
    assert [run["verdict"] for run in gaseq("runs", "--format", "json").json] == [None] * 3
    assert gaseq("verify").status == 0


def test_help_shows_no_value_beside_a_flag(capsys):
    app = typer.Typer()

    @app.command(cls=Command)
    def command(flag: bool = False, count: int = 1):
        pass

    app(["--help"], standalone_mode=False)
    shown = capsys.readouterr().out
    assert "--flag" in shown and "<int>" in shown and "bool" not in shown
