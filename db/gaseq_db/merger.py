"""Taking in another database: its codes, runs and provenance."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from gaseq_core.codes.code import CONTINUOUS
from gaseq_core.codes.text_form import code_from_text
from gaseq_core.maths.figures import Figures
from gaseq_db.boards import shipped
from gaseq_db.boards.credit import discoveries
from gaseq_db.boards.imports import IMPORT_ORIGIN, ImportSummary, count_records, records_before
from gaseq_db.boards.insertion import Unscored, add_discoveries, as_stored, batched, class_key, fingerprint, score
from gaseq_db.connection.database import Database
from gaseq_db.models import CodeRow, DiscoveryRow, GenerationRow, RunRow, insert_row
from gaseq_db.problem_columns import stored_problem
from gaseq_db.records import FINISHED, INTERRUPTED, RUNNING, Provenance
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
    columns = run._asdict() | {
        "status": INTERRUPTED if run.status == RUNNING else run.status,
        "owner": None,
        "paused": False,
    }
    del columns["id"]
    if ours is None:
        run_id = insert_row(target, RunRow, columns)
    else:
        run_id = ours.id
        target.execute(update(RunRow).where(RunRow.id == run_id).values(columns))
        target.execute(delete(GenerationRow).where(GenerationRow.run_id == run_id))
        drop_checkpoints(target, [run_id])
    if history := source.execute(select(GenerationRow).where(GenerationRow.run_id == run.id)).all():
        target.execute(insert(GenerationRow), [row._asdict() | {"run_id": run_id} for row in history])
    return run_id, ours is None


def _rescore(store: Database, asked: Sequence[Unscored]) -> dict[Unscored, Figures]:
    """The figures of those that have none here. Two databases have thousands of shipped codes in common."""
    ours: set[bytes] = set()
    with store.read() as connection:
        for batch in batched(asked):
            same_class = CodeRow.class_key.in_({class_key(one.code, one.problem) for one in batch})
            ours.update(connection.scalars(select(CodeRow.fingerprint).where(same_class, CodeRow.scr.is_not(None))))
    new = [one for one in asked if fingerprint(*one) not in ours]
    return dict(zip(new, score(new), strict=True))


def merge(store: Database, other: Database) -> ImportSummary:
    """Add all of `other` in one transaction, with every score recomputed. Merging again changes nothing."""
    with other.read() as source:
        # Discoveries are read before runs, so each one's run is there even if `other` is being written to.
        rows = source.execute(discoveries(CodeRow.code, CodeRow.scr, CodeRow.class_key).order_by(DiscoveryRow.id)).all()
        runs = source.execute(select(RunRow).order_by(RunRow.id)).all()
        codes = {row.code_id: row for row in rows}.values()
        parsed = [(code_from_text(row.code, row.alphabet), row) for row in codes]
        twins = as_stored([Unscored(code, stored_problem(row, code.n)) for code, row in parsed])
        asked = {row.code_id: twin for row, twin in zip(codes, twins, strict=True)}
        # Or the shipped codes that only the other has been asked for would count as new.
        shipped.provide(store, {code.n for code, _ in twins if not code.is_binary}, CONTINUOUS)
        scored = _rescore(store, [asked[row.code_id] for row in codes if row.scr is not None])
        before = records_before(store, scored.values())
        with store.write() as target:
            merged = {run.id: _merge_run(source, target, run) for run in runs}
            found = [
                (
                    scored.get(asked[row.code_id], asked[row.code_id]),
                    replace(Provenance.from_row(row), run_id=row.run_id and merged[row.run_id][0]),
                )
                for row in rows
            ]
            new = add_discoveries(target, found)
    known = len({row.class_key for row in codes}) - new
    return ImportSummary(new, known, count_records(before, scored.values()), sum(fresh for _, fresh in merged.values()))


def in_common(store: Database, other: Database) -> tuple[list[int], list[str]]:
    """The runs, by their ids in `store`, and the imported sources that both hold: all that a merge can have added."""
    imported = select(DiscoveryRow.source).where(DiscoveryRow.origin.startswith(IMPORT_ORIGIN)).distinct()
    with other.read() as connection:
        their_runs, their_sources = set(connection.scalars(select(RunRow.uid))), set(connection.scalars(imported))
    with store.read() as connection:
        runs = [run.id for run in connection.execute(select(RunRow.id, RunRow.uid)) if run.uid in their_runs]
        return sorted(runs), sorted(their_sources.intersection(connection.scalars(imported)))
