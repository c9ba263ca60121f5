"""What the screens share: the frame, reading the store off the event loop, and their requests to the app."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, TypeVar, cast

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.screen import Screen
from textual.widgets import Footer, Static
from textual.worker import get_current_worker

from gaseq_core.codes.objective import Objective
from gaseq_core.errors import GaseqError
from gaseq_db.runs.claims import Claim
from gaseq_db.store import Store
from gaseq_tui.dashboard.live import LiveSearch

Loaded = TypeVar("Loaded")
BACK = Binding("escape", "app.pop_screen", "Back")


class Dashboard(Protocol):
    """What a screen needs of its app."""

    MODES: ClassVar[dict[str, Any]]
    store: Store

    @property
    def live(self) -> LiveSearch | None: ...


@dataclass
class ClaimWanted(Message):
    """Run the search that `claim` claims."""

    claim: Callable[[], Claim]


@dataclass
class FormWanted(Message):
    objective: Objective


class Page(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = []
    section = ""

    @dataclass
    class Fetched(Message, bubble=False):
        deliver: Callable[[], None]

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
        yield Static("[bold] gaseq [/] " + " ".join(tabs), id="tabs")
        yield from self.compose_page()
        yield Footer(compact=True)

    def compose_page(self) -> ComposeResult:
        raise NotImplementedError

    def fetch(self, group: str, read: Callable[[], Loaded], show: Callable[[Loaded], Any]) -> None:
        """Run `read` on a thread and then `show` on the event loop, unless a later fetch in the group overtakes it."""

        def work() -> None:
            worker = get_current_worker()
            try:
                loaded = read()
            except GaseqError as error:
                self.notify(str(error), severity="error", markup=False)
                return
            self.post_message(self.Fetched(lambda: None if worker.is_cancelled else show(loaded)))

        self.run_worker(work, group=group, thread=True, exclusive=True)

    def on_page_fetched(self, message: Fetched) -> None:
        if self.is_attached and self.app.is_running:
            message.deliver()

    def is_fetching(self, group: str) -> bool:
        return any(worker.node is self and worker.group == group and not worker.is_finished for worker in self.workers)
