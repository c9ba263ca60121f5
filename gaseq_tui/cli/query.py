"""Commands that read the store: best, leaderboard, runs and export."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gaseq_core.codes.objective import Objective
from gaseq_core.errors import check_integer
from gaseq_core.files import code_tables
from gaseq_core.files.atomic import format_from_suffix
from gaseq_db.boards import ranking
from gaseq_db.boards.board import Board, parse_lengths
from gaseq_db.boards.choosing import require_best
from gaseq_db.errors import NotFound
from gaseq_db.records import StoredCode
from gaseq_db.runs.queries import get_run, list_runs
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.cli import views
from gaseq_tui.cli.options import Database, Format, ObjectiveOptions, OutputFormat, with_option_groups
from gaseq_tui.cli.output import tell

_LENGTHS_HELP = "Such as 59, 60-100 or 13,59,100. Default: all."
_NO_MATCH = "no stored code matches; `gaseq search` finds some"
Top = Annotated[
    int | None, Option(metavar="K", help="How many codes of each length. Default: 10 for one length, else 1.")
]


def ranked_codes(db: str | None, lengths: str | None, objective: ObjectiveOptions, top: int | None) -> list[StoredCode]:
    board = Board(None if lengths is None else parse_lengths(lengths), **asdict(objective))
    if top is None:
        top = 10 if len(board.lengths or ()) == 1 else 1
    check_integer("top", top, 1)
    with Store(db) as store:
        return ranking.leaderboard(store, board, min(top, 2**31))


@with_option_groups
def best(
    n: Annotated[int, Argument(metavar="N", help="The code's length.")],
    objective: ObjectiveOptions,
    db: Database = None,
    form: OutputFormat = None,
) -> None:
    """Show the best known code of one length."""
    question = Objective.of(n, **asdict(objective))
    with Store(db) as store:
        views.show_code(require_best(store, question), form)


@with_option_groups
def leaderboard(
    objective: ObjectiveOptions,
    lengths: Annotated[str | None, Argument(help=_LENGTHS_HELP, show_default=False)] = None,
    top: Top = None,
    db: Database = None,
    form: OutputFormat = None,
) -> None:
    """List the best codes of each length."""
    codes = ranked_codes(db, lengths, objective, top)
    views.show_codes(codes, form)
    if not codes:
        raise NotFound(_NO_MATCH)


@with_option_groups
def export(
    file: Annotated[Path, Argument(help="Its suffix gives the format: .csv, .json, .md, .tex, .xlsx, .mat or .npz.")],
    objective: ObjectiveOptions,
    lengths: Annotated[str | None, Option(help=_LENGTHS_HELP, show_default=False)] = None,
    top: Top = None,
    db: Database = None,
) -> None:
    """Write the leaderboard to a file, with provenance."""
    format_from_suffix(file, code_tables.EXPORTERS)
    codes = ranked_codes(db, lengths, objective, top)
    if not codes:
        raise NotFound(_NO_MATCH)
    code_tables.export(codes, file)
    tell(f"wrote {wording.plural(len(codes), 'code')} to {file}")


def runs(
    run_id: Annotated[int | None, Argument(metavar="[ID]", help="Show this run alone.", show_default=False)] = None,
    db: Database = None,
    form: OutputFormat = None,
) -> None:
    """List the stored runs, newest first."""
    with Store(db) as store:
        listed = list_runs(store) if run_id is None else [get_run(store, run_id)]
    if run_id is not None and form in (None, Format.TABLE):
        views.show_run(listed[0], form)
    else:
        views.show_runs(listed, form)


COMMANDS = (best, leaderboard, runs, export)
