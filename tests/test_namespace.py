import subprocess
import sys

import pytest

import gaseq
import gaseq_core
import gaseq_db


def test_it_offers_every_public_name_and_no_other():
    public = {name: getattr(package, name) for package in (gaseq_core, gaseq_db) for name in package.__all__}
    assert {name: getattr(gaseq, name) for name in gaseq.__all__} == public
    assert dir(gaseq) == sorted(public)
    with pytest.raises(AttributeError, match="kernels"):
        _ = gaseq.kernels


def test_scoring_a_code_loads_no_database_or_compiler():
    script = "import sys, gaseq; gaseq.scr('++-'); print(sorted({'sqlalchemy', 'numba'} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
