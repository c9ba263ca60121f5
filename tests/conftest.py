import gc
import os
import shutil
import uuid
from functools import lru_cache

# As in the gaseq command, and before NumPy loads: idle BLAS threads spin on the cores that other tests need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings
from sqlalchemy import create_engine, make_url

from gaseq_core.codes.code import CONTINUOUS
from gaseq_core.limits import MAX_LENGTH
from gaseq_db import Store
from gaseq_db.boards import shipped
from gaseq_tui.cli.main import run_command
from tests.strict.sitecustomize import DEPRECATIONS, OWN_MODULES
from tests.support import ROOT, Result

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    """A deprecation that gaseq's own code runs into is an error, here and in every process that a test starts."""
    for category in DEPRECATIONS:
        config.addinivalue_line("filterwarnings", f"error::{category.__name__}:{OWN_MODULES}")
    folders = [str(ROOT / "tests" / "strict"), *filter(None, [os.environ.get("PYTHONPATH")])]
    os.environ["PYTHONPATH"] = os.pathsep.join(folders)
    gc.set_threshold(50_000)  # imports, numba and Textual make many objects, and little garbage


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def tables_are_scored_once():
    """Scoring is most of what a new database costs, and the same table always gives the same scores."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shipped, "_binary_findings", lru_cache(shipped._binary_findings))
        yield


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    """A new database with a fixed, small table in place of the shipped one, so that better codes break no test."""
    path, read = tmp_path_factory.mktemp("template") / "new.db", shipped._binary_findings
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            shipped, "_binary_findings", lambda _: read((ROOT / "tests" / "data" / "table.jsonl").read_bytes())
        )
        with Store(path) as store:
            patch.setattr(shipped, "_unscored", lambda *_: [])
            for table in shipped.WAITING:
                shipped.provide(store, range(MAX_LENGTH), CONTINUOUS, table)
    return path


@pytest.fixture(scope="session")
def shipped_template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "new.db"
    Store(path).close()
    return path


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """No test touches the user's own database, or writes into the checkout."""
    monkeypatch.setenv("GASEQ_DB", str(tmp_path / "test.db"))
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def db(request, tmp_path):
    """The path in GASEQ_DB, holding a new database. Only the tests that are about the shipped table get that one."""
    is_real = request.node.get_closest_marker("shipped_table") or request.path.name == "test_shipped.py"
    return shutil.copy(request.getfixturevalue("shipped_template" if is_real else "template"), tmp_path / "test.db")


@pytest.fixture
def other_db(template, tmp_path):
    """A second new database, other.db. Letting a command create it would install the whole shipped table."""
    return shutil.copy(template, tmp_path / "other.db")


@pytest.fixture
def store(db):
    with Store(db) as opened:
        yield opened


@pytest.fixture
def postgres_url():
    server = os.environ.get("GASEQ_TEST_POSTGRES")
    if not server:
        pytest.skip("GASEQ_TEST_POSTGRES names no server")
    name = f"gaseq_test_{uuid.uuid4().hex}"
    engine = create_engine(server, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        yield make_url(server).set(database=name).render_as_string(hide_password=False)
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    engine.dispose()


@pytest.fixture(params=["sqlite", "postgres"])
def new_target(request, tmp_path):
    """A database that does not exist yet, on each backend."""
    return str(tmp_path / "new.db") if request.param == "sqlite" else request.getfixturevalue("postgres_url")


@pytest.fixture
def empty_store(new_target):
    with Store(new_target, with_shipped=False) as opened:
        yield opened


@pytest.fixture
def gaseq(capsys):
    """The real command line, in this process."""

    def run(*arguments):
        capsys.readouterr()
        status = run_command([str(argument) for argument in arguments])
        return Result(status, *capsys.readouterr())

    return run
