"""The best code of each length."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.content import Content
from textual.widgets import DataTable, Input

from gaseq_db.boards.board import Board
from gaseq_db.boards.ranking import leaderboard
from gaseq_db.records import StoredCode
from gaseq_tui import wording
from gaseq_tui.dashboard.screens.code_list import HEADINGS, CodeListPage, code_cells
from gaseq_tui.dashboard.screens.ranking import RankingScreen
from gaseq_tui.dashboard.widgets.chart import Chart, Series
from gaseq_tui.dashboard.widgets.filter_bar import FilterBar
from gaseq_tui.dashboard.widgets.paged_table import PagedTable

_HEADINGS = ("N", *HEADINGS)
# Each column's first order puts the best on top.
_SORT_KEYS: tuple[Callable[[StoredCode], Any], ...] = (
    lambda stored: stored.figures.code.n,
    lambda stored: -stored.figures.scr,
    lambda stored: stored.figures.snr_loss_db,
    lambda stored: stored.figures.psl_db,
    lambda stored: not stored.proven_optimal,
    lambda stored: stored.provenance.source.lower(),
    lambda stored: stored.provenance.algorithm or "",
    lambda stored: stored.figures.code.data,
)


class LeaderboardScreen(CodeListPage):
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority, the focus moves before the next key is delivered, however fast it comes.
        Binding("slash", "filter", "Filter", priority=True, tooltip="Narrow the leaderboard"),
        Binding("o", "sort", "Sort", tooltip="Sort by the next column"),
        Binding("O", "reverse", "Reverse", show=False, tooltip="Reverse the order"),
        Binding("escape", "leave_filter", show=False),
    ]

    def __init__(self) -> None:
        super().__init__(
            Board(), PagedTable(_HEADINGS, lambda _, stored: [str(stored.figures.code.n), *code_cells(stored)], 4)
        )
        self._column, self._reversed = 0, False

    def compose_page(self) -> ComposeResult:
        yield FilterBar()
        with Container(classes="split"):
            yield self.table
            yield Chart("Best SCR against N")

    def reload(self) -> None:
        board = self.board
        self.fetch("codes", lambda: leaderboard(self.store, board), self._show)

    def codes_to_export(self) -> Sequence[StoredCode]:
        return list(self.table.items)

    def _show(self, codes: list[StoredCode]) -> None:
        self._list(codes, follow=True)
        self.table.border_title = wording.plural(len(codes), "length") if codes else "No stored code matches"

        def series(label: str, colour: str, shown: list[StoredCode]) -> Series:
            return Series(
                label, [stored.figures.code.n for stored in shown], [stored.figures.scr for stored in shown], colour
            )

        proven = [stored for stored in codes if stored.proven_optimal]
        self.query_one(Chart).show(
            [series("best known", "primary", codes), series("proven", "success", proven)], floor=0
        )

    def _list(self, codes: list[StoredCode], *, follow: bool) -> None:
        """With `follow`, the cursor stays on its length."""
        ordered = sorted(codes, key=_SORT_KEYS[self._column], reverse=self._reversed)
        n = self.table.selected.figures.code.n if follow and self.table.selected else None
        cursor = next((place for place, stored in enumerate(ordered) if stored.figures.code.n == n), 0)
        arrow = "▼" if self._reversed != (self._column == 1) else "▲"
        self.table.show(
            ordered, cursor, [name + arrow * (place == self._column) for place, name in enumerate(_HEADINGS)]
        )

    def on_filter_bar_changed(self, message: FilterBar.Changed) -> None:
        was_invalid = self.table.has_class("-error")
        self.table.set_class(isinstance(message.board, str), "-error")
        if isinstance(message.board, str):
            self.workers.cancel_group(self, "codes")
            self.table.border_title = Content(message.board)
        elif message.board != self.board or was_invalid:
            self.board = message.board
            self.reload()

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        self._sort(event.column_index, event.column_index == self._column and not self._reversed)

    def on_data_table_row_selected(self) -> None:
        if stored := self.table.selected:
            self.app.push_screen(
                RankingScreen(replace(self.board, lengths=[stored.figures.code.n]), stored.figures.objective)
            )

    def on_input_submitted(self) -> None:
        self.action_leave_filter()

    def _sort(self, column: int, reverse: bool) -> None:
        self._column, self._reversed = column, reverse
        self._list(self.table.items, follow=False)

    def action_sort(self) -> None:
        self._sort((self._column + 1) % len(_SORT_KEYS), False)

    def action_reverse(self) -> None:
        self._sort(self._column, not self._reversed)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not (action == "filter" and isinstance(self.focused, Input))

    def action_filter(self) -> None:
        self.set_focus(self.query(Input).first())

    def action_leave_filter(self) -> None:
        self.table.focus()
