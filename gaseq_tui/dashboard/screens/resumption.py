"""Resuming a stopped run at once, or a finished one after asking how far."""

from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_core.errors import InputError
from gaseq_core.options import parse_duration, parse_whole
from gaseq_db.records import FINISHED, StoredRun
from gaseq_db.runs.claims import claim_existing, rule_for_resuming
from gaseq_tui import wording
from gaseq_tui.dashboard.screens.base import ClaimWanted, Page
from gaseq_tui.dashboard.screens.dialogs import Prompt


def resume(page: Page, run: StoredRun) -> None:
    store = page.store
    try:
        run.config.check_runnable()
    except InputError as error:
        page.complain(str(error))
        return

    def go(asked: StopRule) -> None:
        if (stop_rule := rule_for_resuming(run, asked)) is None:
            raise InputError(f"run {run.run_id} has nothing left to do")
        page.post_message(ClaimWanted(lambda: claim_existing(store, run.run_id, stop_rule)))

    def by_generations(text: str) -> None:
        more = StopRule(generations=parse_whole("generations", text))
        go(StopRule(generations=run.generations + (more.generations or 0)))

    def by_time(text: str) -> None:
        more = StopRule(seconds=parse_duration("time", text))
        go(StopRule(seconds=run.seconds + (more.seconds or 0)))

    if run.status != FINISHED or run.stop_reason == "exhausted":
        try:
            go(StopRule())
        except InputError as error:
            page.complain(str(error))
    elif run.stop_reason == "generations":
        question = f"Run {run.run_id} finished after {wording.plural(run.generations, 'generation')}. How many more?"
        page.app.push_screen(Prompt(question, str(run.generations), by_generations))
    else:
        question = f"Run {run.run_id} finished after {wording.duration(run.seconds)}. How much longer: 90s, 5m, 8h?"
        page.app.push_screen(Prompt(question, f"{max(round(run.seconds), 1)}s", by_time))
