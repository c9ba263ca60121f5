"""A source is found in any letter case and any script, on each backend."""

import unicodedata

import pytest

from gaseq_db import Board, leaderboard
from gaseq_db.removal import Selection, plan_removal
from tests.support import store_text

SOURCES = {5: "Müller", 6: unicodedata.normalize("NFD", "Jürgen Groß"), 7: "Σοφός 100%", 8: "Muller"}


@pytest.fixture
def credited(empty_store):
    for n, source in SOURCES.items():
        store_text(empty_store, "+-" + "+" * (n - 2), source=source)
    return empty_store


def test_a_part_of_a_name_is_found_in_any_case(credited):
    typed = {"MÜLLER": [5], "mu": [8], "Ü": [5, 6], "JÜRGEN GROSS": [6], "ΣΟΦΌΣ": [7], "%": [7], "_": [], "x'\0": []}
    for loss in (None, 1):
        found = {text: [code.n for code in leaderboard(credited, Board(source=text, loss=loss))] for text in typed}
        assert found == typed


def test_a_whole_name_is_removed_in_any_case(credited):
    assert plan_removal(credited, Selection(sources=["MÜLLER", "JÜRGEN GROSS"])).lengths == (5, 6)
