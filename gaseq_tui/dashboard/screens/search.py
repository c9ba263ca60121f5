"""Start a search, and watch it."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gaseq_core.codes.objective import Objective
from gaseq_db.runs.claims import Claim, claim_new
from gaseq_db.runs.starts import BEST, with_starting_codes
from gaseq_tui import wording
from gaseq_tui.dashboard.live import LiveSearch
from gaseq_tui.dashboard.screens.base import ClaimWanted, Page
from gaseq_tui.dashboard.screens.inspector import InspectorScreen
from gaseq_tui.dashboard.widgets.live_view import LiveView
from gaseq_tui.dashboard.widgets.search_form import SearchForm

_LOOK_SECONDS = 0.5


class SearchScreen(Page):
    section = "search"
    AUTO_FOCUS = None
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "new", "New search", tooltip="Fill in the form for another search"),
        Binding("p", "pause", "Pause", tooltip="Pause the search, or continue it"),
        Binding("x", "stop", "Stop", tooltip="Stop the search and save it"),
        Binding("i", "inspect", "Inspect", tooltip="Inspect the run's best code"),
        Binding("escape", "back", "Back"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._form, self._view = SearchForm(classes="panel"), LiveView()
        self._watched: LiveSearch | None = None
        self._announced: set[str] = set()

    def compose_page(self) -> ComposeResult:
        yield self._form
        yield self._view

    def on_mount(self) -> None:
        self._switch(to_form=self.dashboard.live is None)
        self.set_interval(_LOOK_SECONDS, self._look)

    def _switch(self, *, to_form: bool) -> None:
        self._form.display, self._view.display = to_form, not to_form
        # Not on a field, where it would swallow the keys that switch screens or quit.
        self.set_focus(self._form.query_one("#start") if to_form else None)
        self.refresh_bindings()

    def show_form(self, objective: Objective) -> None:
        self._form.prepare_for(objective)
        self._switch(to_form=True)

    def _look(self) -> None:
        live = self.dashboard.live
        if live is None or not self._view.is_attached or not self.app.is_running:
            return
        if live is not self._watched:
            self._watched, self._announced = live, set()
            self._switch(to_form=False)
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
            past = f", past {wording.score(live.known_scr)}" if live.known_scr else ""
            self.notify(
                f"SCR {wording.score(best.figures.scr)} at {live.claim.config.objective}{past}", title="New record"
            )
        trouble = live.work.error or (live.outcome.failure if live.outcome else live.store_failure)
        if trouble and self._is_news(str(trouble)):
            self.notify(str(trouble), severity="error", timeout=30, markup=False)
        if self._is_news(f"{live.state} {bool(live.latest and live.latest.best)}"):
            self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        live, on_form = self.dashboard.live, self._form.display
        is_running = live is not None and not live.work.is_done
        allowed = {
            "new": not on_form,
            "back": on_form and live is not None,
            "pause": is_running,
            "stop": is_running,
            "inspect": bool(not on_form and live and live.latest and live.latest.best),
        }
        return allowed.get(action, True)

    def on_search_form_submitted(self, message: SearchForm.Submitted) -> None:
        store = self.store

        def claim() -> Claim:
            return claim_new(
                store, with_starting_codes(message.config, [BEST] * message.from_best, lambda: store, lambda _: [])
            )

        self.post_message(ClaimWanted(claim))

    def action_new(self) -> None:
        self._switch(to_form=True)

    def action_back(self) -> None:
        self._switch(to_form=False)

    def action_pause(self) -> None:
        if live := self.dashboard.live:
            live.control.paused = not live.control.paused

    def action_stop(self) -> None:
        if live := self.dashboard.live:
            live.control.stop()

    def action_inspect(self) -> None:
        if (live := self.dashboard.live) and live.latest and live.latest.best:
            self.app.push_screen(InspectorScreen(live.latest.best.figures, self.section))
