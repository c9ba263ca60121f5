"""Commands that look after the database."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from gaseq_core.progress import stage
from gaseq_db.boards import verification
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.cli.options import Database, OutputFormat
from gaseq_tui.cli.output import OutputFile, emit, print_columns, tell


def verify(db: Database = None, form: OutputFormat = None) -> None:
    """Recompute every stored score in float64, and list any mismatch."""
    with Store(db) as store, stage("Checking the database") as current:

        def show(done: int, total: int) -> None:
            current.title, current.share = f"Checking {wording.plural(total, 'code')}", done / max(total, 1)

        checked, mismatches = verification.verify(store, show)

    def as_table() -> None:
        if mismatches:
            rows = [[str(value) for value in asdict(mismatch).values()] for mismatch in mismatches]
            print_columns(("Code id", "N", "Figure", "Stored", "Recomputed"), rows, 2)

    emit(form, lambda: [asdict(mismatch) for mismatch in mismatches], as_table)
    tell(
        f"checked {wording.plural(checked, 'code')}: {len(mismatches) or 'no'} mismatch{'es' * (len(mismatches) != 1)}"
    )
    if mismatches:
        raise Exit(1)


def backup(
    file: Annotated[Path, Argument(metavar="FILE", help="The SQLite file to write. No database is written over.")],
    db: Database = None,
) -> None:
    """Copy the database to one file. It is safe while searches run."""
    target = OutputFile(file)
    with Store(db, read_only=True) as store, stage("Copying the database"):
        store.back_up(target.path)
    target.announce(f"{target.path.stat().st_size / 1e6:,.1f} MB from {store.location}")
