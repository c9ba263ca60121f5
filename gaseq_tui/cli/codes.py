"""Reading the codes that a command is given, and the import command."""

from contextlib import ExitStack, nullcontext
from dataclasses import asdict, astuple, replace
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gaseq_core.files.atomic import is_sqlite
from gaseq_core.files.paths import user_path
from gaseq_core.options import Stated
from gaseq_core.problems.problem import PERIODIC, PROBLEM, options_in
from gaseq_db.connection.location import is_url
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.cli import activity
from gaseq_tui.cli.options import Database, OutputFormat, ReaderOptions, SkipBad, Takes
from gaseq_tui.cli.output import emit, tell, warn, write

if TYPE_CHECKING:
    from gaseq_core.files.reading import Reading, ReadOptions
    from gaseq_core.receiver.saved import SavedFilter

CodeAlphabet = Annotated[
    str | None,
    Option(
        metavar="binary|continuous|Q",
        help="Default: binary for a length, else the smallest that holds the code. With Q, such as 8 or 8psk, "
        "0 to Q-1 are phase steps.",
        rich_help_panel=PROBLEM,
    ),
]


def _accepted(reading: "Reading", skip_bad: bool) -> "Reading":
    warn(*reading.warnings)
    reading.warnings.clear()
    reading.accepted(skip_bad)
    if reading.name:
        tell(reading.summary, "dim")
    warn(*(f"skipped {problem}" for problem in reading.problems))
    return reading


def _load(argument: str) -> tuple[bytes, str]:
    from gaseq_core.files.parsing.source import load

    # Standard input may come from the keyboard, or from another command that is showing its own progress.
    with activity.hidden() if argument == "-" else nullcontext():
        return load(argument)


def _read_options(reader: ReaderOptions, alphabet: str | None, stated: Stated) -> "ReadOptions":
    return replace(reader.for_alphabet(alphabet), train=stated.get("train"), transmitters=stated.get("transmitters"))


def read(
    argument: str,
    reader: ReaderOptions,
    alphabet: str | None = None,
    skip_bad: bool = False,
    stated: Stated | None = None,
) -> "Reading":
    """Read a file or a code, and refuse it if it has bad rows, unless they may be skipped. Say how a file was read."""
    from gaseq_core.files.reading import read_argument, read_bytes

    options = _read_options(reader, alphabet, stated or {})
    reading = read_bytes(*_load(argument), options) if argument == "-" else read_argument(argument, options)
    return _accepted(reading, skip_bad)


def read_codes_or_filter(
    argument: str,
    reader: ReaderOptions,
    alphabet: str | None = None,
    skip_bad: bool = False,
    stated: Stated | None = None,
) -> "Reading | SavedFilter":
    """The same, but a file that `filter` or `design` wrote gives its filter."""
    from gaseq_core.files.reading.files import names_a_file, read_bytes
    from gaseq_core.files.saved_filters import parse_saved_filter

    if not names_a_file(argument):
        return read(argument, reader, alphabet, skip_bad, stated)
    options, (data, name) = _read_options(reader, alphabet, stated or {}), _load(argument)
    return parse_saved_filter(data, name, options) or _accepted(read_bytes(data, name, options), skip_bad)


def is_database(source: str) -> bool:
    return is_url(source) or is_sqlite(user_path(source))


def import_(
    sources: Annotated[
        list[str], Argument(metavar="FILE...", help="Files of codes, codes, - for stdin, or other gaseq databases.")
    ],
    reader: ReaderOptions,
    stated: Annotated[Stated, Takes(options_in("taps", "train", PERIODIC))],
    source: Annotated[
        str | None, Option(metavar="NAME", help="Whom to credit. Default: the file's own column, else its name.")
    ] = None,
    skip_bad: SkipBad = False,
    alphabet: CodeAlphabet = None,
    db: Database = None,
    form: OutputFormat = None,
) -> None:
    """Score codes and store them, or merge another database."""
    from gaseq_db.boards.imports import ImportSummary, import_readings
    from gaseq_db.merger import merge

    databases = [name for name in sources if is_database(name)]
    if databases and source is not None:
        warn("--source does not rename what is merged from a database, which keeps its own runs and sources")
    readings = [read(name, reader, alphabet, skip_bad, stated) for name in sources if name not in databases]
    with ExitStack() as stores:
        others = [stores.enter_context(Store(name, read_only=True)) for name in databases]
        store = stores.enter_context(Store(db))
        summaries = [import_readings(store, readings, source=source, **stated)] if readings else []
        summaries += [merge(store, other) for other in others]
    warn(*(warning for reading in readings for warning in reading.warnings))
    total = ImportSummary(*map(sum, zip(*map(astuple, summaries), strict=True)))
    skipped = sum(len(reading.problems) for reading in readings)
    parts = [f"{total.new:,} new", f"{total.known:,} known", wording.plural(total.records, "record")]
    parts += [wording.plural(total.runs, "new run")] * bool(databases) + [f"{skipped:,} skipped"] * bool(skipped)
    emit(form, lambda: asdict(total) | {"skipped": skipped}, lambda: write(", ".join(parts) + "\n"))
