"""The best code of each length."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widgets import DataTable

from gaseq_core.errors import InputError
from gaseq_db.boards.board import Board, format_lengths
from gaseq_db.boards.ranking import leaderboard
from gaseq_db.boards.sort_orders import ORDERS
from gaseq_db.records import StoredCode
from gaseq_tui import wording
from gaseq_tui.dashboard.screens.code_list import HEADINGS, CodeListPage
from gaseq_tui.dashboard.screens.ranking import RankingScreen
from gaseq_tui.dashboard.widgets.chart import Chart, Series
from gaseq_tui.dashboard.widgets.paged_table import FILTER, FilterBar

_HEADINGS = ("N", *HEADINGS)
# Each column's first order puts the best on top.
_SORT_KEYS: dict[str, Callable[[StoredCode], Any]] = {
    "N": ORDERS["n"],
    "SCR": ORDERS["scr"],
    "SNR loss": ORDERS["loss"],
    "PSL dB": ORDERS["psl"],
    "Proven": lambda stored: not stored.proven_optimal,
    "Source": ORDERS["source"],
    "Date": ORDERS["date"],
    "Algorithm": lambda stored: stored.provenance.algorithm or "",
    "Code": lambda stored: stored.code,
}
_FALLING = ("SCR", "Date")


class LeaderboardScreen(CodeListPage):
    BINDINGS: ClassVar[list[BindingType]] = [
        FILTER,
        Binding("o", "sort", "Sort", tooltip="Sort by the next column"),
        Binding("O", "reverse", "Reverse", show=False, tooltip="Reverse the order"),
    ]

    def __init__(self) -> None:
        super().__init__(Board(), "N", lambda _, stored: stored.n)
        self._filters = FilterBar("lengths", "source", "algorithm")
        self._column, self._reversed = 0, False
        self._followed_run: int | None = None
        self._length_to_select: int | None = None

    def compose_page(self) -> ComposeResult:
        with Container(id="question"):
            yield self.choice_bar
            yield self._filters
        with Container(classes="split"):
            yield self.table
            yield Chart("Best SCR against N", id="plot-pane", whole_x=True).add_class("-spare")

    def on_screen_resume(self) -> None:
        """After a search has started, what the user comes to see is its question, at its length."""
        if (live := self.app.live) and live.claim.run_id != self._followed_run:
            asked = live.claim.config.problem
            self._followed_run, self._length_to_select = live.claim.run_id, asked.n
            self.choose(loss=asked.loss, taps=asked.taps_rule, alphabet=asked.alphabet)

    def reload(self) -> None:
        lengths, source, algorithm = self._filters.texts
        try:
            self.narrowed = Board(lengths or None, source=source or None, algorithm=algorithm or None)
            board = self.board
        except InputError as error:
            self.cancel_fetch("codes")
            self.table.entitle(str(error), is_error=True)
            return
        self.fetch("codes", lambda: leaderboard(self.store, board), self._show, self.show_error)

    def codes_to_export(self) -> Sequence[StoredCode]:
        return list(self.table.items)

    def _show(self, codes: list[StoredCode]) -> None:
        selected = self.table.selected
        self._list(codes, self._length_to_select or (selected.n if selected else None))
        self._length_to_select = None
        missing = set(self.narrowed.lengths or ()) - {stored.n for stored in codes}
        gaps = f"; nothing at N={format_lengths(missing)}" if missing else ""
        self.table.entitle(wording.plural(len(codes), "length") + gaps if codes else "No stored code matches")
        known = Series.of("best known", codes, "n", "scr", "primary")
        proven = Series.of("proven", [stored for stored in codes if stored.proven_optimal], "n", "scr", "success")
        self.query_one(Chart).show_scores([known, proven])

    def _list(self, codes: list[StoredCode], select: int | None = None) -> None:
        sorted_by = _HEADINGS[self._column]
        ordered = sorted(codes, key=_SORT_KEYS[sorted_by], reverse=self._reversed)
        cursor = next((place for place, stored in enumerate(ordered) if stored.n == select), 0)
        arrow = "▼" if self._reversed != (sorted_by in _FALLING) else "▲"
        self.table.show(ordered, cursor, [name + arrow * (name == sorted_by) for name in _HEADINGS])

    def on_input_changed(self) -> None:
        self.reload()

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        self._sort(event.column_index, event.column_index == self._column and not self._reversed)

    def on_data_table_row_selected(self) -> None:
        if stored := self.table.selected:
            asked = stored.figures.problem
            options, narrowed = asked.typed_options() | {"taps": asked.taps_rule}, self.narrowed
            board = Board(asked.n, source=narrowed.source, algorithm=narrowed.algorithm, **options)
            self.app.push_screen(RankingScreen(asked.n, board))

    def _sort(self, column: int, reverse: bool) -> None:
        self._column, self._reversed = column, reverse
        self._list(sorted(self.table.items, key=ORDERS["n"]))

    def action_sort(self) -> None:
        self._sort((self._column + 1) % len(_HEADINGS), False)

    def action_reverse(self) -> None:
        self._sort(self._column, not self._reversed)
