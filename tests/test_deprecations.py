"""The guard against deprecations can fail, and fails only for gaseq's own code."""

import subprocess
import sys

import pytest

WARN_AS = (
    "import warnings; exec('warnings.warn(\"old\", DeprecationWarning)', {{'__name__': {!r}, 'warnings': warnings}})"
)


def test_a_deprecation_is_an_error_in_a_test():
    with pytest.raises(DeprecationWarning):
        exec(WARN_AS.format("gaseq_db.connection.sqlite"))


@pytest.mark.parametrize(("module", "status"), [("gaseq_tui.cli.main", 1), ("matplotlib.text", 0)])
def test_a_deprecation_is_an_error_in_a_process_that_a_test_starts(module, status):
    assert subprocess.run([sys.executable, "-c", WARN_AS.format(module)], capture_output=True).returncode == status
