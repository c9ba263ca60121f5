"""Taking in another database: its codes, runs and provenance."""

from dataclasses import replace
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from gaseq_db.boards.adding import Discovery, add_discoveries, score_canonical
from gaseq_db.boards.importing import ImportSummary, count_records, records_before
from gaseq_db.connection.database import Database
from gaseq_db.models import CodeRow, DiscoveryRow, GenerationRow, RunRow
from gaseq_db.records import FINISHED, INTERRUPTED, RUNNING, Provenance, code_from_text
from gaseq_db.runs.checkpoints import drop_checkpoints
from gaseq_db.runs.queries import status_of


def _is_ahead(theirs: Any, ours: Any) -> bool:
    progress = [(run.generations, run.status == FINISHED) for run in (theirs, ours)]
    return progress[0] > progress[1] and status_of(ours) != RUNNING


def _merge_run(source: Connection, target: Connection, run: Any) -> tuple[int, bool]:
    """The run's id here, and whether it is new. One that both sides know ends as the side that took it further."""
    ours = target.execute(select(RunRow).where(RunRow.uid == run.uid)).first()
    if ours is not None and not _is_ahead(run, ours):
        return ours.id, False
    columns = run._asdict() | {"status": INTERRUPTED if run.status == RUNNING else run.status, "owner": None}
    del columns["id"]
    if ours is None:
        run_id = target.execute(insert(RunRow).returning(RunRow.id), columns).scalar_one()
    else:
        run_id = ours.id
        target.execute(update(RunRow).where(RunRow.id == run_id).values(columns))
        target.execute(delete(GenerationRow).where(GenerationRow.run_id == run_id))
        drop_checkpoints(target, [run_id])
    if history := source.execute(select(GenerationRow).where(GenerationRow.run_id == run.id)).all():
        target.execute(insert(GenerationRow), [row._asdict() | {"run_id": run_id} for row in history])
    return run_id, ours is None


def merge(store: Database, other: Database) -> ImportSummary:
    """Add all of `other` in one transaction, with every score recomputed. Merging again changes nothing."""
    with other.read() as source:
        listing = select(CodeRow.code, CodeRow.alphabet, CodeRow.taps, DiscoveryRow).join_from(DiscoveryRow, CodeRow)
        # Discoveries are read before runs, so each one's run is there even if `other` is being written to.
        rows = source.execute(listing.order_by(DiscoveryRow.id)).all()
        runs = source.execute(select(RunRow).order_by(RunRow.id)).all()
        codes = {row.code_id: (code_from_text(row.code, row.alphabet), row.taps) for row in rows}
        figures = dict(zip(codes, score_canonical(list(codes.values())), strict=True))
        before = records_before(store, figures.values())
        with store.write() as target:
            merged = {run.id: _merge_run(source, target, run) for run in runs}
            discoveries = [
                Discovery(
                    figures[row.code_id], replace(Provenance.from_row(row), run_id=row.run_id and merged[row.run_id][0])
                )
                for row in rows
            ]
            new = add_discoveries(target, discoveries)
    new_runs = sum(is_new for _, is_new in merged.values())
    return ImportSummary(new, len(codes) - new, count_records(before, figures.values()), new_runs)
