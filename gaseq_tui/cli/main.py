"""The `gaseq` command: its subcommands, and how failures reach the user."""

import errno
import io
import os
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated

import typer

from gaseq_core.errors import GaseqError, InputError
from gaseq_core.version import VERSION
from gaseq_db.store import Store
from gaseq_tui.cli import codes, designing, evaluate, maintenance, query, search, study, sweep, workbench
from gaseq_tui.cli.options import Database
from gaseq_tui.cli.output import has_terminal, tell
from gaseq_tui.cli.signals import INTERRUPTED, interrupt_on_signals

app = typer.Typer(pretty_exceptions_enable=False, context_settings={"help_option_names": ["-h", "--help"]})


def _register(panel: str, *commands: Callable[..., None]) -> None:
    for command in commands:
        app.command(command.__name__.rstrip("_"), rich_help_panel=panel)(command)


_register("Search", search.search, search.resume, sweep.sweep, study.study)
_register("Leaderboard", *query.COMMANDS, codes.import_)
_register("Receiver", designing.design, designing.filter_, designing.waveform)
_register("Looking at codes", evaluate.eval_, evaluate.compare, workbench.plot, workbench.simulate)
_register("Database", *maintenance.COMMANDS)


@app.callback(invoke_without_command=True)
def dashboard(
    context: typer.Context,
    db: Database = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Find radar phase codes with the highest signal-to-clutter ratio (SCR). With no command, open the dashboard."""
    if version:
        print(f"gaseq {VERSION}")
        raise typer.Exit
    if context.invoked_subcommand is not None:
        if db is not None:
            os.environ["GASEQ_DB"] = db
        return
    if not has_terminal():
        raise InputError("the dashboard needs a terminal; `gaseq --help` lists the commands that do not")
    with Store(db) as store:
        search.open_dashboard(store, db)


def _protect_codes(arguments: list[str]) -> list[str]:
    """A code that starts with a minus looks like an option, so give it the typographic minus, which reads alike."""
    is_code = re.compile(r"-[-+\s−]*[-+−]|-[0-9.][0-9.ij+-]*[\s,;].*|-[-+]{3,}.*", re.DOTALL)
    return ["−" + word[1:] if word != "--" and is_code.fullmatch(word) else word for word in arguments]


def run_command(arguments: list[str]) -> int:
    try:
        try:
            app(_protect_codes(arguments), prog_name="gaseq")
        finally:
            sys.stdout.flush()
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except (GaseqError, MemoryError, OSError) as error:
        if getattr(error, "errno", None) != errno.EPIPE:
            for line in (str(error) or "there is not enough memory").splitlines():
                tell(f"error: {line}", "red")
        return 2 if isinstance(error, InputError) else 1
    return 0


def run_and_exit() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    interrupt_on_signals()
    status = run_command(sys.argv[1:])
    with suppress(OSError, ValueError):
        sys.stderr.flush()
    # All is saved by now. Do not wait for abandoned kernels, or flush to a closed pipe once more.
    if status and (threading.active_count() > 1 or status in (1, INTERRUPTED)):
        os._exit(status)
    sys.exit(status)
