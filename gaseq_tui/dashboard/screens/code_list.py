"""What the leaderboard and a length's ranking share: a table of stored codes beside a chart, kept up to date."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content

from gaseq_core.codes.code import BINARY
from gaseq_core.errors import shorten
from gaseq_core.files.atomic import format_from_suffix
from gaseq_core.files.code_tables import EXPORTERS, export
from gaseq_core.problems.problem import checked_options, names_a_receiver, receiver_in
from gaseq_db.boards.board import Board, Lengths
from gaseq_db.boards.ranking import change_mark
from gaseq_db.records import Provenance, StoredCode
from gaseq_db.removal import Selection
from gaseq_tui import wording
from gaseq_tui.dashboard.screens.actions import Removable, offer_removal
from gaseq_tui.dashboard.screens.base import PLOT, FormWanted
from gaseq_tui.dashboard.screens.comparison import ComparisonScreen
from gaseq_tui.dashboard.screens.dialogs import SavePrompt
from gaseq_tui.dashboard.screens.inspector import InspectorScreen
from gaseq_tui.dashboard.screens.question import QuestionPage, choice_keys, key_hint
from gaseq_tui.dashboard.widgets.paged_table import PagedTable
from gaseq_tui.dashboard.widgets.themed import SERIES

_POLL_SECONDS = 1.0
_CHIPS_SHOWN = 64
# Each column's cell. A narrow table leaves out the `_SPARE` ones, so that its codes are in view.
CELLS: dict[str, Callable[[StoredCode], str]] = {
    "SCR": lambda stored: wording.score(stored.scr),
    "SNR loss": lambda stored: f"{stored.snr_loss_db:.2f}",
    "PSL dB": lambda stored: wording.level(stored.psl_db, 1),
    "Cross-talk": lambda stored: "" if (level := stored.figures.crosstalk_db) is None else wording.level(level, 1),
    "Proven": lambda stored: "yes" * stored.proven_optimal,
    "Source": lambda stored: shorten(stored.provenance.name, 16),
    "Date": lambda stored: _date(stored.provenance),
    "Algorithm": lambda stored: stored.provenance.algorithm or "",
    "Code": lambda stored: shorten(wording.chips(stored.figures.code), _CHIPS_SHOWN),
}
_SPARE, _ROOMY = ("Date", "Algorithm"), 110


def _date(found: Provenance) -> str:
    return wording.date(found.found_at) if found.found_at and not found.published else ""


class CodeListPage(QuestionPage):
    section = "leaderboard"
    AUTO_FOCUS = "PagedTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        *choice_keys("loss", "taps", "alphabet"),
        Binding("x", "receiver", "Receiver", show=False, tooltip="Rank the codes for a real receiver"),
        Binding("i", "inspect", "Inspect", tooltip="Inspect the selected code, and save its filter"),
        Binding("space", "mark", "Mark", tooltip="Mark the code for comparing, or unmark it"),
        Binding("equals_sign", "compare", "Compare", tooltip="Compare the marked codes"),
        Binding("u", "unmark", "Unmark all", show=False, tooltip="Clear the marks"),
        Binding("s", "search", "Search", tooltip="Search at the selected length"),
        Binding("e", "export", "Export", tooltip="Write the listed codes to a file"),
        Binding("c", "copy", "Copy", tooltip="Copy the selected code"),
        Binding("d,delete", "remove", "Remove", tooltip="Remove the selected code, or all from its source"),
        PLOT,
    ]

    def __init__(self, board: Board, first_heading: str, first_cell: Callable[[int, StoredCode], int]) -> None:
        usual = {"loss": None, "taps": "N", "alphabet": BINARY}
        super().__init__({name: board.options.get(name, usual[name]) for name in usual}, receiver_in(board.options))
        self.narrowed, self._first_heading, self._columns = board, first_heading, [*CELLS]
        self.table: PagedTable[StoredCode] = PagedTable(
            (first_heading, *CELLS),
            lambda place, stored: [str(first_cell(place, stored)), *(CELLS[name](stored) for name in self._columns)],
            4,
            lambda stored: stored.figures.code in self.app.marked,
        )
        self._change_mark: object = None

    @property
    def board(self) -> Board:
        return self.board_at(self.narrowed.lengths)

    def board_at(self, lengths: Lengths | None) -> Board:
        narrowed = self.narrowed
        return Board(lengths, source=narrowed.source, algorithm=narrowed.algorithm, **self.chosen, **self.receiver)

    def further_hints(self) -> list[Content]:
        is_real = names_a_receiver(checked_options(self.receiver))
        return [key_hint("x", "receiver", "Receiver", "real" if is_real else "ideal")]

    def lay_out(self, sorted_by: str = "") -> list[str]:
        """Choose the columns that the table has room for, and return all its headings."""
        is_roomy = self.table.size.width >= _ROOMY
        self._columns = [name for name in CELLS if is_roomy or name not in _SPARE or name == sorted_by]
        if self.receiver.get("transmitters", 1) == 1:
            self._columns.remove("Cross-talk")
        return [self._first_heading, *self._columns]

    def codes_to_export(self) -> Sequence[StoredCode]:
        """It is called on a thread."""
        raise NotImplementedError

    def show_error(self, error_text: str) -> None:
        self.table.show([])
        self.table.entitle(error_text, is_error=True)

    def choose(self, **values: object) -> None:
        self.table.entitle("Ranking…")
        super().choose(**values)

    def on_mount(self) -> None:
        self.table.entitle("Ranking…")
        self.set_interval(_POLL_SECONDS, self._poll)

    def on_screen_resume(self) -> None:
        self._show_marks()
        self._poll()

    def _poll(self) -> None:
        def compare(mark: object) -> None:
            if mark != self._change_mark and not self.is_fetching("codes"):
                self._change_mark = mark
                self.reload()

        if self.is_current and not self.is_fetching("changes"):
            self.fetch("changes", lambda: change_mark(self.store), compare)

    def action_inspect(self) -> None:
        if stored := self.table.selected:
            self.app.push_screen(InspectorScreen(stored.figures, self.section, self.receiver))

    def _name_of(self, stored: StoredCode) -> str:
        return f"N={stored.n}, {shorten(stored.provenance.name, 16)}"

    def _show_marks(self) -> None:
        marked = len(self.app.marked)
        self.table.border_subtitle = f"{marked} marked: = compares, u unmarks" if marked else ""
        self.table.show_marks()

    def action_mark(self) -> None:
        marked = self.app.marked
        if (stored := self.table.selected) and not marked.pop(stored.figures.code, None):
            if len(marked) < len(SERIES):
                marked[stored.figures.code] = self._name_of(stored)
            else:
                self.notify(f"At most {len(SERIES)} codes can be compared at once.", severity="warning")
        self._show_marks()

    def action_unmark(self) -> None:
        self.app.marked.clear()
        self._show_marks()

    def action_compare(self) -> None:
        codes = dict(self.app.marked)
        if len(codes) == 1 and (stored := self.table.selected):
            codes.setdefault(stored.figures.code, self._name_of(stored))
        if len(codes) < 2:
            self.notify("Mark two codes first, with Space. They may be in different lists.", severity="warning")
        else:
            taps, loss = self.chosen["taps"], self.chosen["loss"]
            self.app.push_screen(ComparisonScreen(codes, self.section, taps, loss, self.receiver))

    def action_copy(self) -> None:
        if stored := self.table.selected:
            self.app.copy_to_clipboard(str(stored.figures.code))
            self.notify(f"Copied the code of length {stored.n}")

    def action_search(self) -> None:
        if stored := self.table.selected:
            self.post_message(FormWanted(stored.figures.problem))

    def action_export(self) -> None:
        def write(path: Path) -> str:
            export(codes := self.codes_to_export(), path)
            return wording.plural(len(codes), "code")

        question = f"Export to a file ending in {' '.join(EXPORTERS)}"
        self.app.push_screen(SavePrompt(question, "board.csv", partial(format_from_suffix, known=EXPORTERS), write))

    def action_remove(self) -> None:
        if (stored := self.table.selected) is None:
            return
        found, code = stored.provenance, stored.figures.code
        finder = Selection(sources=[found.source]) if found.run_id is None else Selection(runs=[found.run_id])
        name = shorten(found.name, 50)
        options = [
            Removable("y", "Remove this code", f"This code, of length {code.n}", Selection(codes=[code])),
            Removable("a", "Remove all from its source", f"All from {name}", finder),
        ]
        offer_removal(self, options, self.reload)
