"""`remove` cannot take a database out again, and says what can."""

import shlex

import pytest


@pytest.fixture
def merged(gaseq, db):
    """The leaderboard as it was before other.db was merged."""
    quick = "--generations", 1, "--population", 20, "--algorithm", "random", "--seed", 1
    gaseq("search", 301, *quick)
    before = gaseq("leaderboard", "301-310", "--format", "json").json
    gaseq("backup", "other.db")
    gaseq("remove", "--run", 1, "--yes", "--db", "other.db")
    for n in (302, 303):
        gaseq("search", n, *quick, "--db", "other.db")
    gaseq("import", "+-" + "+" * 302, "--source", "Ann's list", "--db", "other.db")
    assert "--source does not rename" in gaseq("import", "other.db", "--source", "theirs").err
    assert len(gaseq("leaderboard", "301-310", "--format", "json").json) == 4
    return before


def test_the_options_that_it_names_undo_the_merge(gaseq, merged):
    for arguments in (["other.db"], ["--source", "other.db"]):
        refusal = gaseq("remove", *arguments, "--yes")
        assert refusal.status and "restore a backup" in refusal.err
    options = shlex.split(refusal.err.splitlines()[-1].partition("merge: ")[2])
    assert options == ["--run=2-3", "--source=Ann's list"]
    assert gaseq("remove", *options, "--yes").status == 0
    assert gaseq("leaderboard", "301-310", "--format", "json").json == merged


def test_a_database_that_is_gone_gets_the_same_advice(gaseq, db):
    refusal = gaseq("remove", "--source", "gone.db")
    assert refusal.status == 1 and "restore a backup" in refusal.err and "gaseq runs" in refusal.err


@pytest.mark.parametrize("runs", ["x", "5-3", "1-999999999", "1,,2"])
def test_a_bad_list_of_runs_is_refused(gaseq, db, runs):
    refusal = gaseq("remove", "--run", runs)
    assert refusal.status == 2 and "runs must look like" in refusal.err
