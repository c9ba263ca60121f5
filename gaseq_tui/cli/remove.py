"""The remove command."""

import sys
from dataclasses import asdict
from typing import Annotated

from typer import Argument, Exit, Option

from gaseq_core.errors import InputError
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.cli.codes import CodeAlphabet, read
from gaseq_tui.cli.options import Database, OutputFormat, ReaderOptions, with_option_groups
from gaseq_tui.cli.output import console, emit, tell


def _confirmed() -> bool:
    console(stderr=True).print("Remove? [y/N] ", end="")
    if not (answer := sys.stdin.readline() if sys.stdin else ""):
        tell("")
        raise InputError("there was no answer, so nothing was removed; --yes removes without asking")
    return answer.strip().lower() in ("y", "yes")


@with_option_groups
def remove(
    reader: ReaderOptions,
    codes: Annotated[
        list[str] | None, Argument(metavar="CODE|FILE...", help="Codes to remove.", show_default=False)
    ] = None,
    run: Annotated[list[int] | None, Option(metavar="ID", help="A run, with the codes that only it found.")] = None,
    source: Annotated[list[str] | None, Option(metavar="NAME", help="An import, by its source's full name.")] = None,
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only say what would go.")] = False,
    alphabet: CodeAlphabet = None,
    db: Database = None,
    form: OutputFormat = None,
) -> None:
    """Remove runs, imports or codes. Shipped codes, others' finds and runs that are still going stay."""
    from gaseq_db import removing

    named = [entry.code for argument in codes or () for entry in read(argument, reader, alphabet).entries]
    selection = removing.Selection(run or (), source or (), named)
    with Store(db) as store:
        removal = removing.plan_removal(store, selection)
        goes_ahead = not (dry_run or removal.is_empty)
        if goes_ahead and not yes:
            store.check_writable()
            for line in wording.removal_lines(removal, done=False):
                tell(line)
            if not _confirmed():
                tell("nothing was removed")
                raise Exit(1)
        if goes_ahead:
            removal = removing.remove(store, selection)
    lines = wording.removal_lines(removal, done=goes_ahead)
    emit(form, lambda: asdict(removal) | {"removed": goes_ahead}, lambda: print("\n".join(lines)))
    if removal.is_empty:
        raise Exit(1)
