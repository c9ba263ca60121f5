"""One line: the state, what is running, a progress bar and the time left."""

from rich.text import Text
from textual.widget import Widget

from gaseq_tui.dashboard.widgets.themed import colour

_COLOURS = {"running": "success", "finished": "primary", "failed": "error"}


class StatusLine(Widget):
    _shown: tuple[str, str, float | None, str] = ("starting", "", 0.0, "")

    def show(self, state: str, subject: str, progress: float | None, note: str) -> None:
        """Without `progress`, the note is a result, and takes the bar's place."""
        self._shown = state, subject, progress, note
        self.refresh()

    def render(self) -> Text:
        state, subject, progress, note = self._shown
        left = Text.assemble(
            (f" {state} ", f"bold reverse {colour(self, _COLOURS.get(state, 'warning'))}"), f" {subject}"
        )
        if progress is None:
            left.truncate(max(self.size.width - len(note) - 3, 12), overflow="ellipsis")
            return Text.assemble(left, (f"  {note}", "bold"), no_wrap=True)
        right = Text(f" {progress:4.0%}  {note} ")
        left.truncate(max(self.size.width - len(right) - 9, 12), overflow="ellipsis")
        left.append(" ")
        room = max(self.size.width - len(left) - len(right), 0)
        done = round(room * progress)
        return Text.assemble(
            left,
            ("━" * done, colour(self, "primary")),
            ("─" * (room - done), colour(self, "muted")),
            right,
            no_wrap=True,
        )
