"""What the screens share: the app's state, the frame, reading the store off the event loop, and their requests."""

from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from textual import getters
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.message import Message
from textual.screen import Screen
from textual.widgets import Footer, Static

from gaseq_core.codes.code import Code
from gaseq_core.engine.control import Control
from gaseq_core.errors import GaseqError
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import Stage, watching
from gaseq_db.runs.claims import Claim
from gaseq_db.runs.recorder import Outcome
from gaseq_db.store import Store
from gaseq_tui.dashboard.live import LiveSearch
from gaseq_tui.dashboard.saving_app import SavingApp, in_background

Loaded = TypeVar("Loaded")
BACK = Binding("escape", "app.pop_screen", "Back")
PLOT = Binding("v", "toggle_plot", "Plot", tooltip="Show the plot, or give its room to the table")
# Work that was overtaken cannot be stopped. One slow piece must not hold up the next, nor a held key start dozens.
_FETCHES_AT_ONCE = 2
_LOOK_SECONDS, _QUIET_SECONDS = 0.5, 1.0


class Dashboard(SavingApp):
    """The app as its screens see it."""

    def __init__(
        self, store: Store, *, threads: int | None = None, claim: Claim | None = None, leaving: Control | None = None
    ) -> None:
        super().__init__(leaving)
        self.store, self.threads = store, threads
        self.searches = [LiveSearch(store, claim, threads)] if claim else []
        self.marked: dict[Code, str] = {}  # the codes to compare, with their names

    @property
    def live(self) -> LiveSearch | None:
        return self.searches[-1] if self.searches else None

    @property
    def outcomes(self) -> list[Outcome]:
        return [search.outcome for search in self.searches if search.outcome]

    def forget_runs(self, run_ids: tuple[int, ...]) -> None:
        """They were removed, so they can be neither resumed nor reported."""
        self.searches = [search for search in self.searches if search.claim.run_id not in run_ids]

    def stop_and_save(self) -> None:
        if self.live:
            self.live.control.stop()
            wait([self.live.work])


@dataclass
class ClaimWanted(Message):
    """Run the search that `claim` claims."""

    claim: Callable[[], Claim]


@dataclass
class FormWanted(Message):
    problem: Problem


@dataclass
class _Fetch:
    group: str
    read: Callable[[], Any]
    show: Callable[[Any], object]
    fail: Callable[[str], object]
    has_begun: bool = False
    whole: Stage = field(default_factory=lambda: Stage("Working"))
    stages: list[Stage] = field(default_factory=list)

    def run(self) -> Any:
        with watching() as self.stages:
            return self.read()

    def busy_words(self) -> str:
        slow = [stage for stage in (self.whole, *self.stages) if stage.seconds > _QUIET_SECONDS]
        # There is room for a title's first word only.
        doing = next((f"{stage.title.split()[0]} {stage.share:.0%}" for stage in slow if stage.share), "Busy")
        return f"{doing}, {slow[0].seconds:.0f} s " if slow else ""


class Page(Screen[None]):
    app = getters.app(Dashboard)
    section = ""

    def __init__(self) -> None:
        super().__init__()
        self._awaited: dict[str, _Fetch] = {}
        self._under_way: Counter[str] = Counter()
        self._busy_sign = Static(id="busy", markup=False)

    @property
    def store(self) -> Store:
        return self.app.store

    def compose(self) -> ComposeResult:
        looks = {mode: f"@click=app.switch_mode('{mode}')" for mode in self.app.MODES}
        looks[self.section] = "$text-primary bold reverse"
        tabs = (f"[{look}] {key} {mode.title()} [/]" for key, (mode, look) in enumerate(looks.items(), 1))
        with Horizontal(id="header"):
            yield Static("[bold] gaseq [/] " + " ".join(tabs), id="tabs")
            yield self._busy_sign
            yield Static("[@click=app.help] ? Help [/][@click=app.quit] q Quit [/]", id="help-and-quit")
        yield from self.compose_page()
        yield Footer(compact=True, show_command_palette=False)

    def compose_page(self) -> ComposeResult:
        raise NotImplementedError

    def on_mount(self) -> None:
        self.set_interval(_LOOK_SECONDS, self._show_longest_wait)

    def action_toggle_plot(self) -> None:
        plot = self.query_one("#plot-pane")
        plot.display = not plot.display

    def complain(self, error_text: str) -> None:
        self.notify(error_text, severity="error", markup=False)

    def fetch(
        self,
        group: str,
        read: Callable[[], Loaded],
        show: Callable[[Loaded], object],
        fail: Callable[[str], object] | None = None,
    ) -> None:
        """Run `read` on a thread and then `show` on the event loop, unless a later fetch in the group overtakes it."""
        self._awaited[group] = _Fetch(group, read, show, fail or self.complain)
        self._begin(group)

    def _show_longest_wait(self) -> None:
        fetch = min(self._awaited.values(), key=lambda fetch: fetch.whole.began, default=None)
        text = fetch.busy_words() if fetch else ""
        if text != self._busy_sign.content:  # drawing would take time from a search
            self._busy_sign.update(text)

    def is_fetching(self, group: str) -> bool:
        return group in self._awaited

    def cancel_fetch(self, group: str) -> None:
        self._awaited.pop(group, None)

    def _begin(self, group: str) -> None:
        fetch = self._awaited.get(group)
        if fetch and not fetch.has_begun and self._under_way[group] < _FETCHES_AT_ONCE:
            fetch.has_begun = True
            self._under_way[group] += 1
            in_background(fetch.run).add_done_callback(partial(self._hand_over, fetch))

    def _hand_over(self, fetch: _Fetch, result: Future[Any]) -> None:
        with suppress(RuntimeError):  # the loop has closed
            self.call_later(self._finish, fetch, result)

    def _finish(self, fetch: _Fetch, result: Future[Any]) -> None:
        self._under_way[fetch.group] -= 1
        if not (self.is_attached and self.app.is_running):
            return
        if self._awaited.get(fetch.group) is not fetch:
            self._begin(fetch.group)
            return
        del self._awaited[fetch.group]
        if isinstance(error := result.exception(), GaseqError):
            fetch.fail(str(error))
        else:
            fetch.show(result.result())
