"""A new condition is a field and its effect. This adds one to a copy of the core, and uses it as a user would."""

import json
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing

import numpy as np
import pytest

from tests.support import BARKER_13, COMMAND, ROOT

FIELD = """    droop: Annotated[
        float | None,
        Option("Droop, dB", parse_decibels, "How far an echo fades by its end.", "DB", ECHOES, check=check_positive),
    ] = None

"""
EFFECT = """        if self.problem.droop:
            rows = rows * 10 ** (-self.problem.droop / 20 * np.linspace(0, 1, rows.shape[1]))
"""


def insert(path, text, before):
    source = path.read_text()
    assert source.count(before) == 1
    path.write_text(source.replace(before, text + before))


@pytest.mark.slow
def test_a_field_and_its_effect_reach_commands_files_and_the_database(db, tmp_path):
    core = shutil.copytree(ROOT / "gaseq_core", tmp_path / "source" / "gaseq_core")
    insert(core / "problems" / "problem.py", FIELD, before="\n    def __post_init__")
    insert(core / "maths" / "echoes.py", EFFECT, before="        return rows\n")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(core.parent), os.environ["PYTHONPATH"]])}

    def gaseq(*words):
        done = subprocess.run([*COMMAND, *map(str, words)], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    asked = ("--droop", 3, "--no-robust", "--taps", "3N", "--loss", 0.1)
    gaseq("filter", "barker13", *asked, "-o", "a.txt")
    (saved,) = json.loads(gaseq("eval", "a.txt", "--format", "json"))
    echo = np.where(np.array(list(BARKER_13)) == "+", 1, -1) * 10 ** (-3 / 20 * np.linspace(0, 1, 13))
    power = np.sort(np.convolve(echo, np.loadtxt("a.txt")) ** 2)
    assert (saved["droop"], saved["scr"]) == (3, pytest.approx(power[-1] / power[:-1].sum()))
    assert saved["snr_loss_db"] == pytest.approx(0.1, abs=1e-3)

    gaseq("export", "a.csv", "--lengths", 13, "--top", 1, *asked)
    gaseq("import", "a.csv", "--source", "mine")
    assert "droop 3.0" in gaseq("best", 13, *asked) and "droop" not in gaseq("best", 13)
    with closing(sqlite3.connect(db)) as connection:
        assert connection.execute("SELECT conditions FROM codes WHERE mainlobe").fetchall() == [('{"droop": 3.0}',)]
    gaseq("verify")
