"""What the screens share: the frame, reading the store off the event loop, and their requests to the app."""

from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from threading import Thread
from typing import Any, ClassVar, Protocol, TypeVar, cast

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.message import Message
from textual.screen import Screen
from textual.widgets import Footer, Static

from gaseq_core.codes.code import Code
from gaseq_core.errors import GaseqError
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import Stage, watching
from gaseq_db.runs.claims import Claim
from gaseq_db.store import Store
from gaseq_tui.dashboard.live import LiveSearch
from gaseq_tui.dashboard.widgets.busy_sign import BusySign

Loaded = TypeVar("Loaded")
BACK = Binding("escape", "app.pop_screen", "Back")
PLOT = Binding("v", "toggle_plot", "Plot", tooltip="Show the plot, or give its room to the table")
# Work that was overtaken cannot be stopped. One slow piece must not hold up the next, nor a held key start dozens.
_FETCHES_AT_ONCE = 2


class Dashboard(Protocol):
    """What a screen needs of its app."""

    MODES: ClassVar[dict[str, Any]]
    store: Store
    threads: int | None
    marked: dict[Code, str]

    @property
    def live(self) -> LiveSearch | None: ...

    def forget_runs(self, run_ids: tuple[int, ...]) -> None: ...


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


class Page(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = []
    section = ""

    @dataclass
    class Fetched(Message, bubble=False):
        fetch: _Fetch
        result: Future[Any]

    def __init__(self) -> None:
        super().__init__()
        self._awaited: dict[str, _Fetch] = {}
        self._under_way: Counter[str] = Counter()

    @property
    def dashboard(self) -> Dashboard:
        return cast(Dashboard, self.app)

    @property
    def store(self) -> Store:
        return self.dashboard.store

    def compose(self) -> ComposeResult:
        looks = {mode: f"@click=app.switch_mode('{mode}')" for mode in self.dashboard.MODES}
        looks[self.section] = "$text-primary bold reverse"
        tabs = (f"[{look}] {key} {mode.title()} [/]" for key, (mode, look) in enumerate(looks.items(), 1))
        with Horizontal(id="header"):
            yield Static("[bold] gaseq [/] " + " ".join(tabs), id="tabs")
            yield BusySign(self._longest_wait)
            yield Static("[@click=app.help] ? Help [/][@click=app.quit] q Quit [/]", id="help-and-quit")
        yield from self.compose_page()
        yield Footer(compact=True, show_command_palette=False)

    def compose_page(self) -> ComposeResult:
        raise NotImplementedError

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

    def _longest_wait(self) -> list[Stage]:
        fetch = min(self._awaited.values(), key=lambda fetch: fetch.whole.began, default=None)
        return [fetch.whole, *fetch.stages] if fetch else []

    def is_fetching(self, group: str) -> bool:
        return group in self._awaited

    def cancel_fetch(self, group: str) -> None:
        self._awaited.pop(group, None)

    def _begin(self, group: str) -> None:
        fetch = self._awaited.get(group)
        if fetch and not fetch.has_begun and self._under_way[group] < _FETCHES_AT_ONCE:
            fetch.has_begun = True
            self._under_way[group] += 1
            # Not one of Textual's workers, since leaving would wait for it, and a filter can take minutes to design.
            Thread(target=self._read, args=(fetch,), name="gaseq-fetch", daemon=True).start()

    def _read(self, fetch: _Fetch) -> None:
        result: Future[Any] = Future()
        try:
            with watching() as fetch.stages:
                result.set_result(fetch.read())
        except Exception as error:
            result.set_exception(error)
        with suppress(RuntimeError):  # the loop has closed
            self.post_message(self.Fetched(fetch, result))

    def on_page_fetched(self, message: Fetched) -> None:
        fetch = message.fetch
        self._under_way[fetch.group] -= 1
        if not (self.is_attached and self.app.is_running):
            return
        if self._awaited.get(fetch.group) is not fetch:
            self._begin(fetch.group)
            return
        del self._awaited[fetch.group]
        if isinstance(error := message.result.exception(), GaseqError):
            fetch.fail(str(error))
        else:
            fetch.show(message.result.result())
