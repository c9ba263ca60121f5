"""`read_filter`, and the header from which it knows a file's problem."""

import json
from pathlib import Path

import numpy as np
import pytest

from gaseq_core import InputError, design_filter, export_filter, read_filter
from tests.support import mostly_slow

# Words round these numbers, and a shaped pulse's main lobe is 2 unless a file says otherwise.
ASKED = {"loss": 0.123456789, "doppler": 0.0306312345, "samples_per_chip": 2, "shape": "cosine", "mainlobe": 1}


@pytest.fixture(scope="module")
def made():
    return design_filter("frank:36", "2N", **ASKED)


@pytest.mark.parametrize("suffix", mostly_slow([".json", ".txt", ".h", ".coe", ".mat"], ".json", ".txt", ".h", ".coe"))
def test_a_file_gives_back_its_very_problem(made, suffix):
    export_filter(made, f"a{suffix}")
    read = read_filter(f"a{suffix}")
    assert read.figures.problem == made.figures.problem
    assert read.coefficients == pytest.approx(made.coefficients, abs=1e-12)
    assert read.figures.psl_db == pytest.approx(made.figures.psl_db)


def test_the_header_is_the_problems_json(made):
    export_filter(made, "a.json")
    assert json.loads(Path("a.json").read_text())["problem"] == made.figures.problem.to_json()


def test_a_keyword_replaces_only_its_own_setting(made):
    export_filter(made, "a.json")
    rounded, slower = read_filter("a.json", bits=16), read_filter("a.json", doppler=0.01)
    assert np.abs(rounded.coefficients * rounded.scale - made.coefficients).max() < 1e-5
    assert slower.figures == design_filter("frank:36", "2N", **ASKED | {"doppler": 0.01}).figures


def test_a_changed_file_gets_a_warning():
    export_filter(design_filter("barker13", bits=8), "a.txt")
    Path("a.txt").write_text(Path("a.txt").read_text().replace("127\n", "27\n", 1))
    with pytest.warns(UserWarning, match="states a PSL"):
        read_filter("a.txt")


@pytest.mark.parametrize(
    ("header", "cause"), [('{"n": 13, "wobble": 1}', "no condition 'wobble'"), ('{"n": }', "a.txt")]
)
def test_a_header_that_cannot_be_read_is_refused(header, cause):
    export_filter(design_filter("barker13"), "a.txt")
    Path("a.txt").write_text(Path("a.txt").read_text().replace('{"n": 13}', header))
    with pytest.raises(InputError, match=cause):
        read_filter("a.txt")


def test_a_file_of_codes_is_refused():
    Path("codes.txt").write_text("+++-+\n")
    with pytest.raises(InputError, match="holds no filter"):
        read_filter("codes.txt")
