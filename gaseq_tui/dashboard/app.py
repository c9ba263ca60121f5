"""The dashboard: its screens, and the one search that may be running behind them."""

from collections.abc import Iterable
from concurrent.futures import Future
from functools import partial
from typing import Any, ClassVar

from textual.app import SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen, Screen

from gaseq_core.errors import GaseqError
from gaseq_core.workers import thread_count
from gaseq_db.runs.claims import Claim
from gaseq_tui import wording
from gaseq_tui.dashboard.live import LiveSearch
from gaseq_tui.dashboard.saving_app import in_background
from gaseq_tui.dashboard.screens.base import ClaimWanted, Dashboard, FormWanted
from gaseq_tui.dashboard.screens.design import DesignScreen
from gaseq_tui.dashboard.screens.dialogs import HelpScreen
from gaseq_tui.dashboard.screens.leaderboard import LeaderboardScreen
from gaseq_tui.dashboard.screens.runs import RunsScreen
from gaseq_tui.dashboard.screens.search import SearchScreen


class GaseqApp(Dashboard):
    TITLE = "gaseq"
    MODES: ClassVar[Any] = {
        "search": SearchScreen,
        "leaderboard": LeaderboardScreen,
        "runs": RunsScreen,
        "design": DesignScreen,
    }
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("1", "switch_mode('search')", "Search", show=False),
        Binding("2", "switch_mode('leaderboard')", "Leaderboard", show=False),
        Binding("3", "switch_mode('runs')", "Runs", show=False),
        Binding("4", "switch_mode('design')", "Design", show=False),
        Binding("question_mark,f1", "help", "Help", show=False),
        Binding("q", "quit", "Quit", show=False),
    ]

    _claiming: Future[None] | None = None

    async def on_mount(self) -> None:
        # Not DEFAULT_MODE. From Python 3.12 on, Textual builds that mode's widgets before the app has any screen,
        # and an `Input` needs one.
        await self.switch_mode("search")
        if self.live:
            self._warn_if_long(self.live.claim)

    def _warn_if_long(self, claim: Claim) -> None:
        if warning := wording.long_enumeration_warning(claim.config, thread_count(self.threads)):
            self.notify(warning, severity="warning", timeout=20, markup=False)

    def on_claim_wanted(self, message: ClaimWanted) -> None:
        is_claiming = self._claiming is not None and not self._claiming.done()
        if is_claiming or (self.live and not self.live.work.done()):
            self.notify("A search is already running. Stop it first, with x on the Search screen.", severity="warning")
            return

        def start() -> None:
            try:
                claim = message.claim()
            except GaseqError as error:
                self.notify(str(error), severity="error", markup=False)
                return
            self.searches.append(LiveSearch(self.store, claim, self.threads))
            self._warn_if_long(claim)
            self.call_later(self._show_search)

        # Claiming waits for the database's write lock, which must not freeze the screen.
        self._claiming = in_background(start)

    async def _show_search(self) -> SearchScreen:
        await self.switch_mode("search")
        while not isinstance(self.screen, SearchScreen):
            await self.pop_screen()
        return self.screen

    async def on_form_wanted(self, message: FormWanted) -> None:
        (await self._show_search()).show_form(message.problem)

    def action_help(self) -> None:
        if not isinstance(self.screen, ModalScreen):
            self.push_screen(HelpScreen())

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for mode in self.MODES:
            yield SystemCommand(mode.title(), f"Go to the {mode} screen", partial(self.switch_mode, mode))
        for active in screen.active_bindings.values():
            if active.node is screen and active.enabled and active.binding.tooltip:
                run = partial(screen.run_action, active.binding.action)
                yield SystemCommand(active.binding.description, active.binding.tooltip, run)
        yield SystemCommand("Help", "List the keys", self.action_help)
        yield from super().get_system_commands(screen)
