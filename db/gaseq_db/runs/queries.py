"""Reading runs back."""

from dataclasses import asdict, replace
from typing import Any

from sqlalchemy import Connection, select

from gaseq_core.algorithms.config import Budget, SearchConfig
from gaseq_core.algorithms.hyperparameters import ALGORITHMS
from gaseq_core.codes.objective import Objective
from gaseq_db.boards.ranking import load_codes
from gaseq_db.connection.database import Database
from gaseq_db.errors import NotFound
from gaseq_db.models import CodeRow, DiscoveryRow, GenerationRow, RunRow
from gaseq_db.records import INTERRUPTED, RUNNING, Provenance, StoredCode, StoredRun, code_from_text, code_to_text
from gaseq_db.runs.history import GenerationStats
from gaseq_db.runs.liveness import is_alive

_LARGEST_ID = 2**31 - 1


def config_columns(config: SearchConfig) -> dict[str, Any]:
    return {name: getattr(config.objective, name) for name in ("n", "taps", "alphabet", "max_loss")} | {
        "algorithm": config.algorithm,
        "hyperparameters": asdict(config.hyperparameters),
        "budget": asdict(config.budget),
        "seed": config.seed,
        "keep": config.keep,
        "init": [code_to_text(code) for code in config.init],
    }


def config_of(row: Any) -> SearchConfig:
    return SearchConfig(
        Objective(row.n, row.taps, row.alphabet, row.max_loss),
        ALGORITHMS[row.algorithm](**row.hyperparameters),
        Budget(**row.budget),
        row.seed,
        row.keep,
        tuple(code_from_text(text, row.alphabet) for text in row.init),
    )


def status_of(row: Any) -> str:
    """Worked out on reading, so it is right in a read-only database too."""
    return INTERRUPTED if row.status == RUNNING and not is_alive(row.owner, row.heartbeat_at) else str(row.status)


def run_row(connection: Connection, run_id: int) -> Any:
    row = connection.execute(select(RunRow).where(RunRow.id == run_id)).first() if 0 < run_id <= _LARGEST_ID else None
    if row is None:
        raise NotFound(f"there is no run {run_id}; `gaseq runs` lists them")
    return row


def _best_of(connection: Connection, run: Any) -> StoredCode | None:
    """The run's own discovery of its best code, though under the name of the source that has the credit."""
    query = select(DiscoveryRow).join(CodeRow).where(DiscoveryRow.run_id == run.id)
    row = connection.execute(query.order_by(DiscoveryRow.improved.desc(), CodeRow.scr.desc()).limit(1)).first()
    if row is None:
        return None
    (stored,) = load_codes(connection, [row.code_id], run.max_loss)
    own = replace(Provenance.from_row(row), source=stored.provenance.source)
    # Only a run's own proof counts here, or an enumeration that was cut short could seem to have finished.
    return replace(stored, provenance=own, proven_optimal=own.proven)


def _stored_run(connection: Connection, row: Any) -> StoredRun:
    totals = row.generations, row.visited_states, row.seconds
    best = _best_of(connection, row)
    return StoredRun(row.id, config_of(row), status_of(row), row.stop_reason, *totals, row.started_at, best)


def get_run(store: Database, run_id: int) -> StoredRun:
    with store.read() as connection:
        return _stored_run(connection, run_row(connection, run_id))


def list_runs(store: Database, limit: int | None = None) -> list[StoredRun]:
    """The latest `limit` runs, or all, newest first."""
    with store.read() as connection:
        rows = connection.execute(select(RunRow).order_by(RunRow.id.desc()).limit(limit)).all()
        return [_stored_run(connection, row) for row in rows]


def run_history(store: Database, run_id: int) -> list[GenerationStats]:
    query = select(GenerationRow).where(GenerationRow.run_id == run_id).order_by(GenerationRow.generation)
    with store.read() as connection:
        return [GenerationStats.from_row(row) for row in connection.execute(query)]
