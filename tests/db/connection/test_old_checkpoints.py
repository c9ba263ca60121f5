"""The migration of checkpoints, on those that earlier releases wrote."""

import io
import json
import zipfile
from datetime import datetime

import numpy as np
import pytest
import sqlalchemy as sa

from gaseq_core import SearchConfig, scr, search
from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_core.engine import snapshot
from gaseq_core.engine.control import Control
from gaseq_core.engine.search import Search
from gaseq_core.workers import Workers
from gaseq_db import Store
from gaseq_db.connection import schema
from gaseq_db.runs.checkpoints import load_checkpoint
from gaseq_db.runs.claims import claim_existing
from gaseq_db.runs.recorded_search import run_claimed
from tests.support import ROOT

LONG_AGO = datetime(2020, 1, 1)
PROBLEM_COLUMNS = ("n", "loss", "max_loss", "samples_per_chip", "shape", "doppler")


class OldRun:
    """An interrupted run with its checkpoint, as the rows of schema 0004."""

    def __init__(self, form, name):
        folder = ROOT / "tests" / "data" / f"checkpoints-{form}"
        listed = json.loads((folder / "runs.json").read_text())[name]
        self.options, self.scr, self.data = listed["options"], listed["scr"], (folder / f"{name}.npz").read_bytes()
        totals = json.loads(np.load(io.BytesIO(self.data))["document"].tobytes())["state"]["totals"]
        config = SearchConfig.of(**{name: value for name, value in self.options.items() if name != "max_loss"})
        self.columns = {
            **{name: self.options.get(name) for name in PROBLEM_COLUMNS},
            **({"robust": True, "mainlobe": 2.0} if "doppler" in self.options else {}),
            **dict(zip(("generations", "visited_states", "seconds"), totals, strict=True)),
            **{"id": 1, "uid": "a", "version": "0.1.0", "started_at": LONG_AGO, "heartbeat_at": LONG_AGO},
            **{"taps": config.problem.taps, "alphabet": config.problem.alphabet, "status": "interrupted"},
            **{"algorithm": config.algorithm, "hyperparameters": config.hyperparameters.stored()},
            **{"budget": {"generations": self.options["generations"]}, "seed": 3, "keep": config.keep, "init": []},
        }

    def store(self, target, **other_rows):
        """The database, once it has been opened and so upgraded."""
        checkpoint = {"run_id": 1, "size": len(self.data), "saved_at": LONG_AGO, "data": self.data}
        engine, tables = sa.create_engine(target if "://" in target else f"sqlite:///{target}"), sa.MetaData()
        with engine.begin() as connection:
            schema.upgrade(connection, "0004")
            tables.reflect(connection)
            for table, row in {"runs": self.columns, "checkpoints": checkpoint, **other_rows}.items():
                connection.execute(tables.tables[table].insert(), row)
        engine.dispose()
        return Store(target, with_shipped=False)


def resumed(store, generations):
    claim, reports = claim_existing(store, 1, StopRule(generations=generations)), []
    return run_claimed(store, claim, Workers(1), Control(), lambda report, _: reports.append(report)).run, reports


@pytest.mark.parametrize(
    ("form", "name"),
    [(1, "memetic"), (1, "de"), (2, "qpsk"), (2, "8psk"), (2, "de"), (3, "memetic"), (3, "real-echoes")],
)
def test_a_run_goes_on_from_its_codes_with_its_counts(form, name):
    old = OldRun(form, name)
    generations, visited, seconds = (old.columns[name] for name in ("generations", "visited_states", "seconds"))
    with old.store("old.db") as store:
        run, (first, last) = resumed(store, generations + 2)
    assert first.generation == generations + 1 and first.visited_states > visited and first.seconds > seconds
    # Scores for real echoes are now those of the true worst echo, which may be a little lower.
    least = old.scr * (0.95 if name == "real-echoes" else 1 - 1e-5)
    assert first.best.figures.scr >= least and first.population.highest >= least
    assert (run.status, run.visited_states, run.scored_codes) == ("finished", last.visited_states, last.scored_codes)


@pytest.mark.parametrize(("form", "name"), [(1, "memetic"), (3, "real-echoes")])
def test_later_checkpoints_keep_the_codes_that_it_went_on_from(form, name):
    with OldRun(form, name).store("old.db") as store:
        claim = claim_existing(store, 1, StopRule(generations=100))
    whole, checkpoint = Search(claim.config, Workers(1), checkpoint=claim.checkpoint), claim.checkpoint
    for _, expected in zip(range(4), whole, strict=False):
        piece = Search(claim.config, Workers(1), checkpoint=checkpoint)
        report, checkpoint = next(iter(piece)), piece.snapshot()
        assert (report.visited_states, report.population) == (expected.visited_states, expected.population)


def test_a_run_does_not_try_the_same_codes_again():
    with OldRun(3, "memetic").store("old.db") as store:
        claim = claim_existing(store, 1, StopRule(generations=100))
    running = Search(claim.config, Workers(1), checkpoint=claim.checkpoint)
    streams = [
        snapshot.decode(one.snapshot())["algorithm"]["parts"][0]["stream"] for one in (running, Search(claim.config))
    ]
    assert streams[0] != streams[1] and running.result().config.seed == 3


def test_a_killed_run_keeps_what_it_reached_after_its_checkpoint(new_target):
    old = OldRun(1, "de")
    better = search(12, alphabet="continuous", seed=0, generations=1, keep=1).best.figures.code
    old.columns |= {"generations": 20, "visited_states": 10**6, "seconds": 500.0}
    text, key = " ".join(map(repr, better.phases.tolist())), {"fingerprint": b"a", "kin": b"a"}
    code = {"id": 1000, "n": 12, "taps": 12, "alphabet": 0, "code": text, **key}
    found = {"code_id": 1000, "run_id": 1, "origin": "run:a", "source": "search", "found_at": LONG_AGO}
    found |= {"published": False, "improved": True, "proven": False, "starting_codes": 0}
    found |= {"generation": 17, "visited_states": 900_000, "seconds": 400.0}
    with old.store(new_target, codes=code, discoveries=found) as store:
        claim = claim_existing(store, 1, StopRule(generations=21))
    running = Search(claim.config, Workers(1), checkpoint=claim.checkpoint)
    assert (running.result().best.figures.code, running.result().best.generation) == (better, 17)
    (report,) = running
    assert report.visited_states > 10**6 and report.seconds > 500
    assert report.population.highest >= scr(better) * (1 - 1e-6)


@pytest.mark.parametrize("killed_later", [False, True])
def test_an_enumeration_goes_on_from_its_place_and_proves_only_at_its_end(killed_later):
    old = OldRun(1, "exhaustive")
    old.columns["generations"] += killed_later
    with old.store("old.db") as store:
        cut, reports = resumed(store, 3)
    unbroken = search(**old.options | {"generations": 3})
    assert [(report.generation, report.visited_states) for report in reports] == [(3, unbroken.visited_states)]
    assert reports[0].best.figures == unbroken.best.figures
    assert cut.stop_reason == "generations" and not (cut.best and cut.best.proven_optimal)


def test_a_capped_run_loses_its_checkpoint():
    with OldRun(1, "memetic-capped").store("old.db") as store, store.read() as connection:
        assert load_checkpoint(connection, 1) is None


def without_its_arrays(data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("document.npy", zipfile.ZipFile(io.BytesIO(data)).read("document.npy"))
    return buffer.getvalue()


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: b"junk", lambda data: data[:900], without_its_arrays]
)
def test_a_run_with_a_damaged_checkpoint_is_replayed_from_its_seed(damage):
    old = OldRun(2, "de")
    old.data = damage(old.data)
    with old.store("old.db") as store:
        run, reports = resumed(store, 4)
    assert [report.generation for report in reports] == [1, 2, 3, 4]
    assert run.status == "finished" and run.visited_states >= old.columns["visited_states"]
