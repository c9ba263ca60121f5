"""Reading runs back."""

from dataclasses import asdict, replace
from typing import Any

from sqlalchemy import Connection, func, select

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import ALGORITHMS
from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_core.codes.objective import Objective
from gaseq_db.boards.board import Lengths, lengths_in
from gaseq_db.boards.credit import credit, discoveries
from gaseq_db.boards.insertion import FIGURES
from gaseq_db.connection.database import Database
from gaseq_db.errors import NotFound
from gaseq_db.models import LARGEST_ID, CodeRow, DiscoveryRow, GenerationRow, RunRow
from gaseq_db.records import (
    INTERRUPTED,
    RUNNING,
    Provenance,
    StoredCode,
    StoredRun,
    code_from_text,
    code_to_text,
    figures_of,
)
from gaseq_db.runs.history import GenerationStats
from gaseq_db.runs.liveness import is_alive


def config_columns(config: SearchConfig) -> dict[str, Any]:
    # Sweeps' keys are hashes of this, so a run without a budget must give what it did before there were budgets.
    names = ("n", "taps", "alphabet", "max_loss", *(() if config.objective.loss is None else ("loss",)))
    return {name: getattr(config.objective, name) for name in names} | {
        "algorithm": config.algorithm,
        "hyperparameters": asdict(config.hyperparameters),
        "budget": asdict(config.stop_rule),
        "seed": config.seed,
        "keep": config.keep,
        "init": [code_to_text(code) for code in config.init],
    }


def config_of(row: Any) -> SearchConfig:
    return SearchConfig(
        Objective(row.n, row.taps, row.alphabet, row.max_loss, row.loss),
        ALGORITHMS[row.algorithm](**row.hyperparameters),
        StopRule(**row.budget),
        row.seed,
        row.keep,
        tuple(code_from_text(text, row.alphabet) for text in row.init),
    )


def status_of(row: Any) -> str:
    """Worked out on reading, so it is right in a read-only database too."""
    return INTERRUPTED if row.status == RUNNING and not is_alive(row.owner, row.heartbeat_at) else str(row.status)


def run_row(connection: Connection, run_id: int) -> Any:
    row = connection.execute(select(RunRow).where(RunRow.id == run_id)).first() if 0 < run_id <= LARGEST_ID else None
    if row is None:
        raise NotFound(f"there is no run {run_id}; `gaseq runs` lists them")
    return row


def _best_of(connection: Connection, run: Any) -> StoredCode | None:
    """The run's own discovery of its best code, though under the name of the source that has the credit."""
    query = discoveries(CodeRow.code, *(getattr(CodeRow, name) for name in FIGURES)).where(
        DiscoveryRow.run_id == run.id
    )
    row = connection.execute(query.order_by(DiscoveryRow.improved.desc(), CodeRow.scr.desc()).limit(1)).first()
    if row is None:
        return None
    figures, own = figures_of(row, code_from_text(row.code, run.alphabet), run.loss), Provenance.from_row(row)
    for credited in credit(connection, [(figures, row.code_id)]):
        own = replace(own, source=credited.source)
    # Only a run's own proof counts here, or an enumeration that was cut short could seem to have finished.
    return StoredCode(figures, own, own.proven)


def _stored_run(connection: Connection, row: Any) -> StoredRun:
    totals = row.generations, row.visited_states, row.seconds
    best, status = _best_of(connection, row), status_of(row)
    more = row.known_scr, row.study, row.paused and status == RUNNING
    return StoredRun(row.id, config_of(row), status, row.stop_reason, *totals, row.started_at, best, *more)


def get_run(store: Database, run_id: int) -> StoredRun:
    with store.read() as connection:
        return _stored_run(connection, run_row(connection, run_id))


def _chosen(lengths: Lengths | None) -> list[Any]:
    return [] if lengths is None else [RunRow.n.in_(lengths_in(lengths))]


def list_runs(
    store: Database, limit: int | None = None, *, lengths: Lengths | None = None, studies: bool = True
) -> list[StoredRun]:
    """The latest `limit` runs, or all, newest first. `studies` is whether to count those that `gaseq study` made."""
    query = select(RunRow).where(*_chosen(lengths), *([] if studies else [RunRow.study.is_(None)]))
    with store.read() as connection:
        rows = connection.execute(query.order_by(RunRow.id.desc()).limit(limit)).all()
        return [_stored_run(connection, row) for row in rows]


def count_study_runs(store: Database, lengths: Lengths | None = None) -> int:
    with store.read() as connection:
        return connection.scalar(select(func.count(RunRow.study)).where(*_chosen(lengths))) or 0


def run_history(store: Database, run_id: int) -> list[GenerationStats]:
    query = select(GenerationRow).where(GenerationRow.run_id == run_id).order_by(GenerationRow.generation)
    with store.read() as connection:
        return [GenerationStats.from_row(row) for row in connection.execute(query)]
