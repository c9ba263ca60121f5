"""How far a search or a sweep has come."""

import math
import time

from rich.text import Text
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from gaseq_core import compiler_status
from gaseq_tui import wording
from gaseq_tui.dashboard.widgets.themed import colour

_COLOURS = {"running": "success", "finished": "primary", "failed": "error"}
_BAR_WIDTH = 50
# There are gaps between kernels, which must not make the message flicker.
_GAP_SECONDS = 1.5


class StatusLine(Widget):
    """One line: the state, what is running, a progress bar and the time left."""

    _shown: tuple[str, str, float | None, str] = ("starting", "", 0.0, "")

    def show(self, state: str, subject: str, progress: float | None, note: str) -> None:
        """Without `progress`, the note is a result, and takes the bar's place."""
        self._shown = state, subject, progress, note
        self.refresh()

    def render(self) -> Text:
        state, subject, progress, note = self._shown
        badge = f" {state} ", f"bold reverse {colour(self, _COLOURS.get(state, 'warning'))}"
        left = Text.assemble(badge, f" {subject}")
        if progress is None:
            left.truncate(max(self.size.width - len(note) - 3, 12), overflow="ellipsis")
            return Text.assemble(left, (f"  {note}", "bold"), no_wrap=True)
        right = Text(f" {progress:4.0%}  {note} ")
        left.truncate(max(self.size.width - len(right) - 9, 12), overflow="ellipsis")
        left.append(" ")
        room = max(self.size.width - len(left) - len(right), 0)
        done = round(room * progress)
        bar = ("━" * done, colour(self, "primary")), ("─" * (room - done), colour(self, "muted"))
        return Text.assemble(left, *bar, right, no_wrap=True)


class StartUp(Static):
    """What is shown until a search's first generation."""

    _compiled_at = -math.inf

    @property
    def is_compiling(self) -> bool:
        return time.monotonic() - self._compiled_at < _GAP_SECONDS

    def look(self) -> None:
        if (status := compiler_status.status()) is None:
            if not self.is_compiling:
                self.update("Starting the search…")
            return
        self._compiled_at = time.monotonic()
        done = round(_BAR_WIDTH * status.share)
        self.update(
            Content.assemble(
                ("Compiling the search for this machine\n", "bold"),
                "This happens once for each kind of search.\nIt does not count against the search's time.\n\n",
                ("━" * done, "$text-primary"),
                ("─" * (_BAR_WIDTH - done), "$text-muted"),
                f" {status.share:.0%}\n",
                (f"{wording.plural(status.done, 'kernel')} done in {status.seconds:.0f} s", "$text-muted"),
            )
        )
