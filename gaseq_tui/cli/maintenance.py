"""Commands that look after the database."""

from dataclasses import asdict

from typer import Exit

from gaseq_db.boards import verification
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.cli.options import Database, OutputFormat
from gaseq_tui.cli.output import emit, print_columns, tell


def verify(db: Database = None, form: OutputFormat = None) -> None:
    """Recompute every stored score in float64, and list any mismatch."""
    with Store(db) as store:
        checked, mismatches = verification.verify(store)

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


COMMANDS = (verify,)
