"""The `gaseq` command: its subcommands, and how failures reach the user."""

import os
import re
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Annotated, Any

import typer

from gaseq_core.errors import GaseqError, InputError
from gaseq_core.version import VERSION
from gaseq_db.store import Store
from gaseq_tui import shell
from gaseq_tui.cli import activity
from gaseq_tui.cli.help import Command, Group
from gaseq_tui.cli.options import Database
from gaseq_tui.cli.output import console, has_terminal, plain_warnings, tell
from gaseq_tui.cli.passwords import hide_misplaced
from gaseq_tui.cli.signals import INTERRUPTED, interrupt_on_signals

# For each panel of the help: the commands, as `module.function` in this package.
_PANELS = {
    "Search": ("search.search", "search.resume", "sweep.sweep", "study.study"),
    "Leaderboard": ("query.best", "query.leaderboard", "query.runs", "query.export", "codes.import_", "remove.remove"),
    "Receiver": ("hardware.design", "hardware.filter_", "hardware.waveform"),
    "Looking at codes": ("evaluate.eval_", "compare.compare", "workbench.plot", "workbench.simulate"),
    "Database": ("maintenance.backup", "maintenance.verify"),
}


class _WatchedCommand(Command):
    def invoke(self, ctx: Any) -> Any:
        with activity.showing(f"Running {self.name}", console(stderr=True)):
            return super().invoke(ctx)


def build_app(wanted: str | None = None) -> typer.Typer:
    """If `wanted` names a command, the app has only that one, since loading the others would slow every query."""
    app = typer.Typer(
        cls=Group, pretty_exceptions_enable=False, context_settings={"help_option_names": ["-h", "--help"]}
    )
    app.callback(invoke_without_command=True)(dashboard)
    commands = {path.partition(".")[2].rstrip("_"): (panel, path) for panel, paths in _PANELS.items() for path in paths}
    for name, (panel, path) in commands.items():
        if name == wanted or wanted not in commands:
            module, function = path.split(".")
            app.command(name, cls=_WatchedCommand, rich_help_panel=panel)(
                getattr(import_module(f"gaseq_tui.cli.{module}"), function)
            )
    return app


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
    from gaseq_tui.cli.search import open_dashboard

    with activity.showing("Opening the dashboard", console(stderr=True)), Store(db) as store:
        open_dashboard(store, db)


def _protect_codes(arguments: list[str]) -> list[str]:
    """A code that starts with a minus looks like an option, so give it the typographic minus, which reads alike."""
    is_code = re.compile(r"-[-+\s−]*[-+−]|-[0-9.][0-9.ij+-]*[\s,;].*|-[-+]{3,}.*", re.DOTALL)
    return ["−" + word[1:] if word != "--" and is_code.fullmatch(word) else word for word in arguments]


def run_command(arguments: list[str]) -> int:
    try:
        try:
            with plain_warnings():
                build_app(next(iter(arguments), None))(_protect_codes(hide_misplaced(arguments)), prog_name="gaseq")
        finally:
            sys.stdout.flush()
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except (GaseqError, MemoryError, OSError) as error:
        if not shell.is_closed_pipe(error):
            for line in (str(error) or "there is not enough memory").splitlines():
                tell(f"error: {line}", "red")
        return 2 if isinstance(error, InputError) else 1
    return 0


def run_and_exit() -> None:
    shell.prepare_streams()
    interrupt_on_signals()
    status = run_command(shell.expand_wildcards(sys.argv[1:]))
    with suppress(OSError, ValueError):
        sys.stderr.flush()
    # All is saved by now. Do not wait for abandoned kernels, or flush to a closed pipe once more.
    if status and (threading.active_count() > 1 or status in (1, INTERRUPTED)):
        os._exit(status)
    sys.exit(status)
