"""The search and resume commands."""

from collections.abc import Callable
from contextlib import ExitStack, nullcontext, suppress
from dataclasses import dataclass
from functools import cache
from typing import Annotated

from typer import Argument, Exit, Option

from gaseq_core.algorithms.config import SEARCH_OPTIONS, SearchConfig
from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_core.engine.control import Control
from gaseq_core.errors import InputError
from gaseq_core.files.filter_notes import costs_of
from gaseq_core.options import Stated, options_of
from gaseq_core.problems.problem import RECEIVER_OPTIONS, Problem, overridden, receiver_in
from gaseq_core.workers import Workers, thread_count
from gaseq_db.records import StoredRun
from gaseq_db.runs.claims import Claim, claim_existing, claim_new, rule_for_resuming
from gaseq_db.runs.queries import get_run
from gaseq_db.runs.recorded_search import run_claimed
from gaseq_db.runs.recorder import Outcome
from gaseq_db.runs.starts import with_starting_codes
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.cli import activity, views
from gaseq_tui.cli.codes import read
from gaseq_tui.cli.endings import conclude
from gaseq_tui.cli.options import Database, Format, OutputFormat, ReaderOptions, SkipBad, Takes, Threads
from gaseq_tui.cli.output import has_terminal, tell, warn
from gaseq_tui.shell import INTERRUPTED, stop_on_signals
from gaseq_tui.start_up import lasting_objects


@dataclass(frozen=True)
class RunOptions:
    """Where searches run, and how they are shown."""

    threads: Threads = None
    no_tui: Annotated[bool, Option("--no-tui", help="Show plain progress in place of the dashboard.")] = False
    db: Database = None
    form: OutputFormat = None

    @property
    def wants_dashboard(self) -> bool:
        return not self.no_tui and self.form is None and has_terminal()


@dataclass(frozen=True)
class StartOptions(ReaderOptions):
    init: Annotated[
        list[str] | None,
        Option(
            metavar="FILE|CODE|best|run:ID",
            help="Starting codes: from a file, the best stored, or those of a run. Any that is off the alphabet is "
            "rounded. Repeatable.",
        ),
    ] = None
    skip_bad: SkipBad = False

    def added_to(self, configs: list[SearchConfig], store: Callable[[], Store]) -> list[SearchConfig]:
        # Each argument is read once, since standard input cannot be read twice.
        asked = configs[0].problem.receiver if configs else {}
        codes = cache(lambda argument: [one.code for one in read(argument, self, None, self.skip_bad, asked).entries])
        return [with_starting_codes(config, self.init or [], store, codes) for config in configs]


def open_dashboard(store: Store, db: str | None, claim: Claim | None = None, threads: int | None = None) -> None:
    leaving = Control()
    with stop_on_signals(leaving.stop):
        from gaseq_tui.dashboard.app import GaseqApp

        app = GaseqApp(store, threads=threads, claim=claim, leaving=leaving)
        with activity.hidden():
            app.run_until_saved()
        statuses = []
        for outcome in {outcome.run.run_id: outcome for outcome in app.outcomes}.values():
            _show(outcome, None)
            statuses.append(conclude(outcome, db))
    if app.live and app.live.error:
        raise app.live.error
    if app.return_code or any(outcome.failure for outcome in app.outcomes):
        raise Exit(1)
    # Without a search from the command line, stopping one with q is part of normal use.
    raise Exit(INTERRUPTED if app.was_interrupted else statuses[-1] if claim and statuses else 0)


def _show(outcome: Outcome, form: Format | None) -> None:
    # After a hang-up there may be nowhere to print, and the run is saved all the same.
    with suppress(OSError) if outcome.run.stop_reason is None else nullcontext():
        views.show_run(outcome.run, form)


def _run(store: Store, claim: Claim, options: RunOptions, receiver: Stated) -> None:
    if options.wants_dashboard:
        open_dashboard(store, options.db, claim, options.threads)
    control, config = Control(), claim.config
    with stop_on_signals(control.stop):
        with lasting_objects():
            # These load here only so that their objects are spared every later collection.
            import scipy.linalg  # noqa: F401

            import gaseq_core.engine.search  # noqa: F401
            from gaseq_tui.cli.progress import search_progress

        if warning := wording.long_enumeration_warning(config, thread_count(options.threads)):
            warn(warning)
        tell(f"run {claim.run_id}: {config.algorithm} at {config.problem}, seed {config.seed}", "bold")
        with search_progress(f"N={config.problem.n}", claim.known) as show:
            outcome = run_claimed(store, claim, Workers(options.threads), control, show)
        _show(outcome, options.form)
        if (
            outcome.run.best
            and outcome.run.stop_reason
            and (design := views.Listed.of(outcome.run.best, receiver).design)
        ):
            tell(f"{design.radar}: {costs_of(design)}")
        raise Exit(conclude(outcome, options.db))


def search(
    stated: Annotated[Stated, Takes(SEARCH_OPTIONS)],
    starts: StartOptions,
    options: RunOptions,
    n: Annotated[
        int | None, Argument(metavar="N", help="The code's length, from 2 to 4096, or to 16384 if it is periodic.")
    ] = None,
) -> None:
    """Search for the best code of one length, and store what is found.

    With no --time, --generations or --max-states, memetic and de run N/4 seconds
    (from 2 to 120), gaseq and random run 200 generations, and exhaustive runs to its end.
    A real receiver's options, such as --shape or --doppler, mean its worst echo.
    """
    config = SearchConfig.of(n, **stated)
    config.check_runnable()
    views.warn_of_band(config.problem)
    thread_count(options.threads)
    with ExitStack() as resources:
        # Opened late, so that bad input creates no database.
        store = cache(lambda: resources.enter_context(Store(options.db)))
        (config,) = starts.added_to([config], store)
        _run(store(), claim_new(store(), config), options, receiver_in(stated))


def _check_receiver(run: StoredRun, stated: Stated) -> None:
    own = run.config.problem
    if Problem.of(own.n, **overridden(own.typed_options() | {"taps": None}, stated)).ranked.receiver != own.receiver:
        raise InputError(
            f"run {run.run_id} searches {own}, and its scores hold only there; "
            f"for another receiver, start `gaseq search {own.n}` with its options and --init best"
        )


def resume(
    run_id: Annotated[int, Argument(metavar="ID", help="The run, as `gaseq runs` lists it.")],
    limits: Annotated[Stated, Takes(options_of(StopRule))],
    receiver: Annotated[Stated, Takes(RECEIVER_OPTIONS)],
    options: RunOptions,
) -> None:
    """Continue an interrupted run, or extend a finished one. New limits replace the old, and count from its start.

    It keeps the receiver that it began with. The receiver's options may be repeated, but not changed.
    """
    asked = StopRule(**limits)
    thread_count(options.threads)
    with Store(options.db) as store:
        run = get_run(store, run_id)
        _check_receiver(run, receiver)
        stop_rule = rule_for_resuming(run, asked)
        if stop_rule is None:
            can_go_on = run.stop_reason != "exhausted" and run.config.is_built_in and run.max_loss is None
            advice = "; extend it with a larger --generations, --max-states or --time" if can_go_on else ""
            tell(f"run {run_id} is finished{advice}")
            views.show_run(run, options.form)
            raise Exit(conclude(Outcome(run), options.db))
        run.config.check_runnable()
        _run(store, claim_existing(store, run_id, stop_rule), options, receiver)
