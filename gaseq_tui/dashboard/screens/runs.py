"""The history of runs with their curves overlaid, and one run in detail."""

from functools import partial
from itertools import cycle
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal

from gaseq_core.maths.figures import is_record
from gaseq_db.boards.board import parse_lengths
from gaseq_db.records import StoredRun
from gaseq_db.removal import Selection
from gaseq_db.runs.history import GenerationStats
from gaseq_db.runs.queries import count_study_runs, list_runs, run_history
from gaseq_tui import wording
from gaseq_tui.dashboard.screens.actions import Removable, offer_removal, resume
from gaseq_tui.dashboard.screens.base import BACK, PLOT, Page
from gaseq_tui.dashboard.screens.inspector import InspectorScreen
from gaseq_tui.dashboard.widgets.chart import Chart, Series
from gaseq_tui.dashboard.widgets.curves import score_curves
from gaseq_tui.dashboard.widgets.facts import Facts
from gaseq_tui.dashboard.widgets.paged_table import FILTER, PAGE, FilterBar, PagedTable
from gaseq_tui.dashboard.widgets.themed import SERIES

_POLL_SECONDS = 2.0
_HEADINGS = ("Run", "Best SCR", "Verdict", "Problem", "Status", "Date", "Time", "Visited", "Algorithm")


def _cells(_: int, run: StoredRun) -> list[str]:
    config, has_record = run.config, run.best is not None and is_record(run.best.figures.score, run.known_scr)
    return [
        str(run.run_id),
        wording.score(run.score, of=run.config.problem),
        wording.short_verdict(run) + " ★" * has_record,
        config.problem.short_name + ("" if run.max_loss is None else f", cap {run.max_loss:g} dB"),
        run.state,
        wording.date(run.started_at),
        wording.duration(run.seconds),
        wording.count(run.visited_states),
        f"{config.algorithm}, seed {config.seed}  {wording.settings(config.stated_hyperparameters())}",
    ]


class RunsScreen(Page):
    section = "runs"
    AUTO_FOCUS = "PagedTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        FILTER,
        Binding("i", "inspect", "Inspect", tooltip="Inspect the run's best code"),
        Binding("r", "resume", "Resume", tooltip="Continue or extend the selected run"),
        Binding("d,delete", "remove", "Remove", tooltip="Remove the run, with the codes that only it found"),
        Binding("space", "mark", "Overlay", tooltip="Add the run to the chart, or take it off"),
        PLOT,
        Binding("s", "studies", "Studies", tooltip="List the runs of studies too, or hide them"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.table: PagedTable[StoredRun] = PagedTable(_HEADINGS, _cells, 2, lambda run: run.run_id in self._marked)
        self._filters = FilterBar("lengths")
        self._marked: list[int] = []
        self._wanted, self._with_studies = PAGE, False

    def compose_page(self) -> ComposeResult:
        yield self._filters
        with Container(classes="split"):
            yield self.table
            yield Chart("Best SCR against generation", id="plot-pane", whole_x=True).add_class("-spare")

    def on_mount(self) -> None:
        self.set_interval(_POLL_SECONDS, self.on_screen_resume)

    def on_screen_resume(self) -> None:
        if self.is_current and not self.is_fetching("runs"):
            self._reload()

    def on_input_changed(self) -> None:
        self._reload()

    def _reload(self) -> None:
        (text,), studies = self._filters.texts, self._with_studies

        def read() -> tuple[list[StoredRun], int]:
            lengths = parse_lengths(text) if text else None
            runs = list_runs(self.store, self._wanted, lengths=lengths, studies=studies)
            return runs, 0 if studies else count_study_runs(self.store, lengths)

        self.fetch("runs", read, lambda answer: self._show(*answer), partial(self.table.entitle, is_error=True))

    def on_paged_table_exhausted(self) -> None:
        self._wanted = len(self.table.items) + PAGE
        self.on_screen_resume()

    def _show(self, runs: list[StoredRun], hidden: int) -> None:
        is_narrowed = hidden or any(self._filters.texts)
        self.table.entitle("Runs" if runs else "No run matches" if is_narrowed else "No runs yet: 1 starts a search")
        self.table.border_subtitle = f"s lists {wording.plural(hidden, 'run')} of studies" if hidden else ""
        if runs != self.table.items:
            selected = self.table.selected and self.table.selected.run_id
            self.table.show(runs, next((place for place, run in enumerate(runs) if run.run_id == selected), 0))
            self.on_data_table_row_highlighted()

    def on_data_table_row_highlighted(self) -> None:
        ids = list(dict.fromkeys([*self._marked, *([self.table.selected.run_id] if self.table.selected else [])]))

        def read() -> list[Series]:
            return [
                Series.of(f"run {run_id}", run_history(self.store, run_id), "generation", "best_scr", colour)
                for run_id, colour in zip(ids, cycle(SERIES))
            ]

        self.fetch("curves", read, lambda series: self.query_one(Chart).show_scores(series, is_linear=True))

    def on_data_table_row_selected(self) -> None:
        if run := self.table.selected:
            self.app.push_screen(RunDetailScreen(run))

    def action_mark(self) -> None:
        if run := self.table.selected:
            (self._marked.remove if run.run_id in self._marked else self._marked.append)(run.run_id)
            self.table.show_marks()
            self.query_one(Chart).display = True
            self.on_data_table_row_highlighted()

    def action_inspect(self) -> None:
        if (run := self.table.selected) and run.best:
            self.app.push_screen(InspectorScreen(run.best.figures, self.section))

    def action_resume(self) -> None:
        if run := self.table.selected:
            resume(self, run)

    def action_remove(self) -> None:
        if run := self.table.selected:
            heading = f"Run {run.run_id}, at {run.question}"
            self._marked = [run_id for run_id in self._marked if run_id != run.run_id]
            offer_removal(self, [Removable("y", "Remove it", heading, Selection(runs=[run.run_id]))], self._reload)

    def action_studies(self) -> None:
        self._with_studies = not self._with_studies
        self._reload()


class RunDetailScreen(Page):
    section = "runs"
    BINDINGS: ClassVar[list[BindingType]] = [BACK]

    def __init__(self, run: StoredRun) -> None:
        super().__init__()
        self._run = run

    def compose_page(self) -> ComposeResult:
        yield Facts(f"Run {self._run.run_id}")
        with Horizontal():
            yield Chart("SCR against generation", id="scores", whole_x=True)
            yield Chart("Diversity against generation", id="diversity", whole_x=True)

    def on_mount(self) -> None:
        run = self._run
        of = run.config.problem
        result = ("Result", f"{wording.scored(run.score, 6, of)}, {wording.verdict(run.score, run.known_scr, of)}")
        self.query_one(Facts).show([*wording.run_lines(run), result, *wording.repeat_lines(run)])
        self.fetch("history", lambda: run_history(self.store, run.run_id), self._show)

    def _show(self, history: list[GenerationStats]) -> None:
        self.query_one("#scores", Chart).show_scores(score_curves(history), is_linear=True)
        diversity = [
            Series.of("distinct", history, "generation", "distinct_share", "primary"),
            Series.of("entropy", history, "generation", "entropy", "warning"),
        ]
        self.query_one("#diversity", Chart).show(diversity, floor=0)
