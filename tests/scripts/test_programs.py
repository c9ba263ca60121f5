"""The scripts and benchmarks reach into the packages, and no type checker follows them there."""

import importlib
import sys

import pytest

from gaseq_core import canonical
from gaseq_core.problems.problem import Problem
from gaseq_db.boards.table_lines import TableLine, read_table, write_table
from gaseq_db.records import Provenance
from scripts import build_table
from tests.support import ROOT

PROGRAMS = [
    f"{folder}.{path.stem}" for folder in ("scripts", "benchmarks") for path in (ROOT / folder).glob("[a-z]*.py")
]


@pytest.mark.parametrize("name", sorted(PROGRAMS))
def test_each_finds_what_it_imports(name):
    assert importlib.import_module(name).__doc__


@pytest.mark.slow
def test_a_build_of_no_rounds_keeps_the_table(tmp_path, monkeypatch):
    table, code = tmp_path / "table.jsonl", canonical("barker13")
    write_table([TableLine(code, Problem.of(13), Provenance("", "someone"))], table)
    monkeypatch.setattr(sys, "argv", ["build_table", "--output", str(table), "--rounds", "0", "--processes", "1"])
    build_table.main()
    assert {line.code for line in read_table(table)} == {code}
