"""What the leaderboard and a length's ranking share: a table of stored codes beside a chart, kept up to date."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType

from gaseq_core.files.code_tables import EXPORTERS, export
from gaseq_db.boards.board import Board
from gaseq_db.boards.ranking import change_mark
from gaseq_db.records import StoredCode
from gaseq_tui import wording
from gaseq_tui.dashboard.screens.base import FormWanted, Page
from gaseq_tui.dashboard.screens.dialogs import Prompt
from gaseq_tui.dashboard.screens.inspector import InspectorScreen
from gaseq_tui.dashboard.widgets.paged_table import PagedTable

_POLL_SECONDS = 1.0
_CHIPS_SHOWN = 64
HEADINGS = ("SCR", "Loss dB", "PSL dB", "Proven", "Source", "Algorithm", "Code")


def code_cells(stored: StoredCode) -> list[str]:
    figures, found = stored.figures, stored.provenance
    chips = (
        str(figures.code) if figures.code.is_binary else " ".join(f"{phase:.2f}" for phase in figures.code.phases[:16])
    )
    return [
        wording.score(figures.scr),
        f"{figures.snr_loss_db:.2f}",
        f"{figures.psl_db:.1f}",
        "yes" * stored.proven_optimal,
        wording.shorten(wording.source(found), 16),
        found.algorithm or "",
        wording.shorten(chips, _CHIPS_SHOWN),
    ]


class CodeListPage(Page):
    section = "leaderboard"
    AUTO_FOCUS = "PagedTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("i", "inspect", "Inspect", tooltip="Inspect the selected code"),
        Binding("c", "copy", "Copy", tooltip="Copy the selected code"),
        Binding("e", "export", "Export", tooltip="Write the listed codes to a file"),
        Binding("s", "search", "Search", tooltip="Search at the selected length"),
    ]

    def __init__(self, board: Board, table: PagedTable[StoredCode]) -> None:
        super().__init__()
        self.board, self.table = board, table
        self._mark: object = None

    def reload(self) -> None:
        raise NotImplementedError

    def codes_to_export(self) -> Sequence[StoredCode]:
        """It is called on a thread."""
        raise NotImplementedError

    def on_mount(self) -> None:
        self.set_interval(_POLL_SECONDS, self._poll)

    def on_screen_resume(self) -> None:
        self._poll()

    def _poll(self) -> None:
        def compare(mark: object) -> None:
            if mark != self._mark and not self.is_fetching("codes"):
                self._mark = mark
                self.reload()

        if self.is_current and not self.is_fetching("mark"):
            self.fetch("mark", lambda: change_mark(self.store), compare)

    def action_inspect(self) -> None:
        if stored := self.table.selected:
            self.app.push_screen(InspectorScreen(stored.figures, self.section, stored.proven_optimal))

    def action_copy(self) -> None:
        if stored := self.table.selected:
            self.app.copy_to_clipboard(str(stored.figures.code))
            self.notify(f"Copied the code of length {stored.figures.code.n}")

    def action_search(self) -> None:
        if stored := self.table.selected:
            self.post_message(FormWanted(wording.objective_of(stored.figures, self.board.max_loss)))

    def action_export(self) -> None:
        def write(name: str) -> str:
            codes, path = self.codes_to_export(), Path(name).expanduser().absolute()
            export(codes, path)
            return f"Wrote {wording.plural(len(codes), 'code')} to {path}"

        def start(name: str | None) -> None:
            if name:
                self.fetch("export", lambda: write(name), lambda news: self.notify(news, markup=False))

        self.app.push_screen(Prompt(f"Export to a file ending in {' '.join(EXPORTERS)}", "board.csv"), start)
