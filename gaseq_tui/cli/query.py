"""Commands that read the store: best, leaderboard, runs and export."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gaseq_core.errors import InputError, check_integer, excerpt
from gaseq_core.files import code_tables
from gaseq_core.files.atomic import format_from_suffix
from gaseq_core.options import Stated
from gaseq_core.problems.problem import Problem, names_a_receiver
from gaseq_core.progress import track
from gaseq_db.boards import ranking
from gaseq_db.boards.board import Board, format_lengths, parse_lengths
from gaseq_db.boards.ranking import LONGEST_BY_DEFAULT
from gaseq_db.boards.selection import require_best
from gaseq_db.boards.sort_orders import ORDERS, sort_key
from gaseq_db.errors import NotFound
from gaseq_db.records import StoredCode
from gaseq_db.runs.queries import count_study_runs, get_run, list_runs
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.cli import views
from gaseq_tui.cli.options import (
    Columns,
    Database,
    Format,
    OutputFormat,
    ProblemOptions,
    files_in,
    or_the_width,
    required_lengths,
)
from gaseq_tui.cli.output import OutputFile, tell

_LENGTHS_HELP = "Such as 59, 60-100 or 13,59,100. Default: all."
Lengths = Annotated[str | None, Option(metavar="LENGTHS", help=_LENGTHS_HELP)]
_FILE_HELP = "Its suffix gives the format: .csv, .json, .md, .tex, .xlsx, .mat or .npz."
Output = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help=f"Write a file. {_FILE_HELP}")]


@dataclass(frozen=True)
class Listing:
    """Which of the ranked codes are listed, and in what order."""

    top: Annotated[
        int | None, Option(metavar="K", help="How many codes of each length. Default: 10 for one length, else 1.")
    ] = None
    source: Annotated[
        str | None, Option(metavar="TEXT", help="Only codes whose source holds this text, or of a run, as in 'run 14'.")
    ] = None
    sort: Annotated[str, Option(metavar="|".join(ORDERS), help="The order of the list, best or latest first.")] = "n"
    db: Database = None

    def codes(self, lengths: str | None, stated: Stated) -> list[StoredCode]:
        board, order = Board(lengths, source=self.source, **stated), sort_key(self.sort)
        usual = 10 if len(board.lengths or ()) == 1 else 1
        top = check_integer("top", usual if self.top is None else self.top, 1)
        with Store(self.db) as store:
            codes = ranking.leaderboard(store, board, min(top, 2**31))
        if names_a_receiver(board.options) and lengths is None:
            listed = f"only N up to {LONGEST_BY_DEFAULT} and the searched lengths are listed"
            tell(f"for real echoes, trains and periodic codes, {listed}: name any others")
        elif codes:
            asked = board.lengths or (() if self.source else range(codes[0].n, codes[-1].n))
            if missing := set(asked) - {stored.n for stored in codes}:
                tell(f"no stored code matches at N={format_lengths(missing)}")
        return sorted(codes, key=order)

    def nothing_matches(self, lengths: str | None) -> NotFound:
        where = "" if lengths is None else f" at N={format_lengths(parse_lengths(lengths))}"
        advice = f" from the source {excerpt(self.source)}" if self.source else "; `gaseq search` finds some"
        return NotFound(f"no stored code matches{where}{advice}")


def _target(output: Path | None, stated: Stated) -> OutputFile | None:
    if output is None:
        return None
    format_from_suffix(output, code_tables.EXPORTERS)
    return OutputFile(output, *files_in(stated))


def _write_or_show(codes: list[views.Listed], target: OutputFile | None, columns: Columns, form: OutputFormat) -> None:
    if target and codes:
        code_tables.export(codes, target.path, columns=columns)
        target.announce(wording.plural(len(codes), "code"))
    if form or not target:
        views.show_codes(codes, form, columns)


def best(
    stated: ProblemOptions,
    lengths: Annotated[str | None, Argument(metavar="N|LENGTHS", help="A length, or several such as 60-64.")] = None,
    db: Database = None,
    columns: Columns = None,
    output: Output = None,
    form: OutputFormat = None,
) -> None:
    """Show the best known code of a length, or of each of several. A real receiver's options mean its worst echo."""
    lengths = required_lengths(lengths, stated)
    if not lengths.strip().isdecimal():
        leaderboard(stated, Listing(top=1, db=db), lengths, columns, output, form)
        return
    problem, target = Problem.of(*parse_lengths(lengths), **stated), _target(output, stated)
    views.warn_of_band(problem)
    with Store(db) as store:
        listed = views.Listed.of(require_best(store, problem), stated)
    if target:
        _write_or_show([listed], target, columns, form)
    else:
        views.show_code(listed, form, columns)


def leaderboard(
    stated: ProblemOptions,
    listing: Listing,
    lengths: Annotated[str | None, Argument(metavar="LENGTHS", help=_LENGTHS_HELP)] = None,
    columns: Columns = None,
    output: Output = None,
    form: OutputFormat = None,
) -> None:
    """List the best codes of each length. A real receiver's options mean its worst echo."""
    target, lengths = _target(output, stated), or_the_width(lengths, stated)
    codes = [views.Listed.of(one, stated) for one in track("Measuring the codes", listing.codes(lengths, stated))]
    _write_or_show(codes, target, columns, form)
    if not codes:
        raise listing.nothing_matches(lengths)


def export(
    stated: ProblemOptions,
    file: Annotated[str | None, Argument(metavar="FILE", help=f"{_FILE_HELP} With -o, the lengths.")] = None,
    lengths: Lengths = None,
    columns: Columns = None,
    output: Output = None,
    *,
    listing: Listing,
) -> None:
    """Write the leaderboard to a file, with provenance. A real receiver's options mean its worst echo."""
    if not (output or file):
        raise InputError("give the file to write, as in `gaseq export board.csv`")
    if output and file and (lengths or Path(file).suffix):
        raise InputError(f"give one file to write, not both {file} and {output}")
    leaderboard(stated, listing, lengths or (file if output else None), columns, output or Path(file or ""))


def runs(
    run_id: Annotated[int | None, Argument(metavar="ID", help="Show this run alone.")] = None,
    lengths: Lengths = None,
    studies: Annotated[
        bool | None,
        Option("--studies/--no-studies", help="List the runs of studies. Default: only with --format."),
    ] = None,
    db: Database = None,
    form: OutputFormat = None,
) -> None:
    """List the stored runs, newest first, with what each gained."""
    is_table, chosen = form in (None, Format.TABLE), None if lengths is None else parse_lengths(lengths)
    with Store(db) as store:
        if run_id is not None:
            run = get_run(store, run_id)
            views.show_run(run, form) if is_table else views.show_runs([run], form)
            return
        views.show_runs(list_runs(store, lengths=chosen, studies=not is_table if studies is None else studies), form)
        if is_table and studies is None and (hidden := count_study_runs(store, chosen)):
            tell(f"and {wording.plural(hidden, 'run')} of studies, which --studies lists")
