"""Start a search, and watch it."""

from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gaseq_core.maths.figures import Figures
from gaseq_core.problems.problem import Problem
from gaseq_db.boards.ranking import best_scr
from gaseq_db.records import INTERRUPTED, StoredRun
from gaseq_db.runs.claims import Claim, claim_new
from gaseq_db.runs.queries import get_run, list_runs
from gaseq_db.runs.starts import BEST, with_starting_codes
from gaseq_tui import wording
from gaseq_tui.dashboard.live import LiveSearch
from gaseq_tui.dashboard.screens.actions import resume
from gaseq_tui.dashboard.screens.base import ClaimWanted, Page
from gaseq_tui.dashboard.screens.inspector import InspectorScreen
from gaseq_tui.dashboard.widgets.live_view import LiveView
from gaseq_tui.dashboard.widgets.search_form import SearchForm

_LOOK_SECONDS = 0.5


class SearchScreen(Page):
    section = "search"
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority, the focus moves before the next key is delivered, however fast it comes.
        Binding("n", "new", "New search", priority=True, tooltip="Fill in the form for a search"),
        Binding("p", "pause(True)", "Pause", tooltip="Pause the search"),
        Binding("p", "pause(False)", "Continue", tooltip="Continue the paused search"),
        Binding("x", "stop", "Stop", tooltip="Stop the search and save it"),
        Binding("r", "resume", "Resume", tooltip="Resume the stopped search, or extend the finished one"),
        Binding("i", "inspect", "Inspect", tooltip="Inspect the run's best code, and save its filter"),
        Binding("escape", "back", "Back"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._form, self._view = SearchForm(self.app.threads), LiveView()
        self._watched: LiveSearch | None = None
        self._announced: set[str] = set()
        self._phase: tuple[str, bool] | None = None
        self._left_off: StoredRun | None = None

    def compose_page(self) -> ComposeResult:
        yield self._form
        yield self._view

    def on_mount(self) -> None:
        self._switch(to_form=self.app.live is None)
        if self._form.display:
            self._form.edit()
        self.set_interval(_LOOK_SECONDS, self._look)

    def on_screen_resume(self) -> None:
        self._form.check()
        self._look()
        self.fetch("latest", lambda: list_runs(self.store, 1, studies=False), self._offer_to_resume)

    def _offer_to_resume(self, latest: list[StoredRun]) -> None:
        is_left_off = bool(latest) and latest[0].status == INTERRUPTED and self.app.live is None
        run = self._left_off = latest[0] if is_left_off else None
        self._form.border_subtitle = f"r resumes run {run.run_id}, at {run.config.problem}" if run else ""
        self.refresh_bindings()

    def _switch(self, *, to_form: bool) -> None:
        self._form.display, self._view.display = to_form, not to_form
        self._form.action_leave_field() if to_form else self.set_focus(None)
        self.refresh_bindings()

    def show_form(self, problem: Problem) -> None:
        self._form.prepare_for(problem)
        self._switch(to_form=True)

    def _look(self) -> None:
        live = self.app.live
        if not self._view.is_attached or not self.app.is_running:
            return
        if live is not self._watched:
            self._watched, self._announced = live, set()
            self._offer_to_resume([])
            self._switch(to_form=live is None)
        if live is None:
            return
        if self.is_current and self._view.display:
            self._view.show(live)
        self._announce(live)

    def _is_news(self, topic: str) -> bool:
        is_new = topic not in self._announced
        self._announced.add(topic)
        return is_new

    def _announce(self, live: LiveSearch) -> None:
        is_in_view = self.is_current and self._view.display  # where the feed says so
        if live.finds and live.is_record(best := live.finds[-1]) and self._is_news("record") and not is_in_view:
            problem = live.claim.config.problem
            past = f", past {wording.score(live.known_scr, of=problem)}" if live.known_scr else ""
            self.notify(f"{wording.scored(best.best_scr, of=problem)} at {problem}{past}", title="New record")
        trouble = live.error or (live.outcome.failure if live.outcome else live.store_failure)
        if trouble and self._is_news(str(trouble)):
            self.notify(str(trouble), severity="error", timeout=30, markup=False)
        if (phase := (live.state, self._best is not None)) != self._phase:
            self._phase = phase
            self.refresh_bindings()

    @property
    def _best(self) -> Figures | None:
        live = self.app.live
        return live.latest.best.figures if live and live.latest and live.latest.best else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        live, on_form = self.app.live, self._form.display
        is_running = live is not None and not live.work.done()
        is_paused = live is not None and live.control.paused
        allowed = {
            "back": on_form and live is not None,
            "pause": is_running and parameters != (is_paused,),  # only the binding that would change it
            "stop": is_running,
            "resume": not (is_running or on_form) if live else self._left_off is not None,
            "inspect": not on_form and self._best is not None,
        }
        return allowed.get(action, True)

    def on_search_form_changed(self, message: SearchForm.Changed) -> None:
        if problem := message.problem:
            self.fetch("known", lambda: best_scr(self.store, problem), partial(self._form.show_known, problem))
        else:
            self.cancel_fetch("known")

    def on_search_form_submitted(self, message: SearchForm.Submitted) -> None:
        self.app.threads = message.threads
        store, init = self.store, [BEST] * message.from_best

        def claim() -> Claim:
            return claim_new(store, with_starting_codes(message.config, init, lambda: store, lambda _: []))

        self.post_message(ClaimWanted(claim))

    def action_new(self) -> None:
        if not self._form.display and (live := self.app.live):
            self._form.follow(live.claim.config)
        self._switch(to_form=True)
        self._form.edit()

    def action_back(self) -> None:
        self._switch(to_form=False)

    def action_pause(self, paused: bool) -> None:
        if live := self.app.live:
            live.control.paused = paused

    def action_resume(self) -> None:
        live, left_off = self.app.live, self._left_off
        if run_id := live.claim.run_id if live else left_off and left_off.run_id:
            self.fetch("resume", lambda: get_run(self.store, run_id), lambda run: resume(self, run))

    def action_stop(self) -> None:
        if live := self.app.live:
            live.control.stop()

    def action_inspect(self) -> None:
        if best := self._best:
            self.app.push_screen(InspectorScreen(best, self.section, self._form.receiver_of(best.problem)))
