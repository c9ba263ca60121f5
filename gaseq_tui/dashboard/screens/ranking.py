"""The codes of one length, beside the best SCR that each SNR budget buys."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Container

from gaseq_core.codes.figures import Figures, leading_stretches
from gaseq_core.codes.objective import Objective
from gaseq_db.boards.board import Board
from gaseq_db.boards.ranking import leaderboard, trade_off
from gaseq_db.records import StoredCode
from gaseq_tui.dashboard.screens.base import BACK
from gaseq_tui.dashboard.screens.code_list import HEADINGS, CodeListPage, code_cells
from gaseq_tui.dashboard.widgets.chart import Chart, Series
from gaseq_tui.dashboard.widgets.paged_table import PAGE, PagedTable


class RankingScreen(CodeListPage):
    BINDINGS: ClassVar[list[BindingType]] = [BACK]

    def __init__(self, board: Board, objective: Objective) -> None:
        super().__init__(
            board, PagedTable(("Rank", *HEADINGS), lambda place, stored: [str(place + 1), *code_cells(stored)], 4)
        )
        self._objective = objective
        self.table.border_title = str(objective)

    def compose_page(self) -> ComposeResult:
        with Container(classes="split"):
            yield self.table
            yield Chart("Best SCR against SNR budget, dB")

    def reload(self) -> None:
        def show(codes: list[StoredCode]) -> None:
            self.table.show(codes, self.table.cursor_row)
            self.fetch("chart", self._read_trade_off, lambda series: self.query_one(Chart).show(series, floor=0))

        count = max(len(self.table.items), PAGE)
        self.fetch("codes", lambda: leaderboard(self.store, self.board, count), show)

    def _read_trade_off(self) -> list[Series]:
        curve = trade_off(self.store, self._objective, self.board)

        def series(label: str, points: list[Figures], colour: str, marker: str | None = None) -> Series:
            return Series(label, [point.loss for point in points], [point.scr for point in points], colour, marker)

        takeovers = [stretch[0] for stretch in leading_stretches(curve)]
        return [series("best stored", curve, "primary"), series("a new code leads", takeovers, "error", "●")]

    def codes_to_export(self) -> Sequence[StoredCode]:
        return leaderboard(self.store, self.board, None)

    def on_paged_table_exhausted(self) -> None:
        loaded = len(self.table.items)
        if loaded % PAGE == 0 and not self.is_fetching("codes"):
            self.fetch("codes", lambda: leaderboard(self.store, self.board, PAGE, loaded), self.table.extend)

    def on_data_table_row_selected(self) -> None:
        self.action_inspect()
