"""Everything that is shown of a running search."""

import math
import time
from collections.abc import Sequence
from functools import partial

import numpy as np
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.widget import Widget
from textual.widgets import Label, Sparkline, Static

from gaseq_core.engine.reports import Find, Report
from gaseq_core.maths.figures import loss_if_cancelled
from gaseq_core.problems.problem import Problem
from gaseq_db.runs.history import GenerationStats
from gaseq_tui import wording
from gaseq_tui.dashboard.live import LiveSearch
from gaseq_tui.dashboard.widgets.chart import Chart, Series
from gaseq_tui.dashboard.widgets.chip_strip import ChipStrip
from gaseq_tui.dashboard.widgets.curves import score_curves
from gaseq_tui.dashboard.widgets.facts import Facts
from gaseq_tui.dashboard.widgets.status import StartUp, StatusLine
from gaseq_tui.dashboard.widgets.themed import colour

# The plots cost far more to draw than the figures, and the search pays for it. As a run ages they change less, so
# they are redrawn after this share of its age, or at the latest after so many seconds.
_PLOT_SHARE, _PLOT_SECONDS = 0.4, 3.0
_EIGHTHS = " ▁▂▃▄▅▆▇█"


def _brief(score: float | None, decimals: int = 4, of: Problem | None = None) -> str:
    """The panels have no room for "sidelobe-free"."""
    return wording.score(score, decimals, of).replace("sidelobe-free at", "free,")


def _statistics(report: Report, known_scr: float | None, roomy: bool) -> list[tuple[str, str]]:
    population, best = report.population, report.best.figures if report.best else None
    of = best.problem if best else None
    ranked_by = "False output" if of and of.transmitters > 1 else "Best SCR"
    scores = [(ranked_by, _brief(best.score if best else None, of=of)), ("Best known", _brief(known_scr, of=of))]
    visited, rate = wording.count(report.visited_states), wording.count(report.rate)
    if roomy:
        scores += wording.figure_lines(best)[1:] if best else []
        effort = [("Visited states", visited), ("Per second", rate)]
    else:
        scores += [("Loss, PSL", f"{best.snr_loss_db:.2f}, {wording.level(best.psl_db, 1, ' dB')}")] if best else []
        effort = [("Visited", f"{visited}, {rate}/s")]
    if report.scored_codes not in (None, report.visited_states):
        effort.append(("Scored in full" if roomy else "In full", wording.count(report.scored_codes or 0)))
    has_a_mean = loss_if_cancelled(population.highest) is None
    # Polyphase scores run to millions, and the panel has no room for two of those in full.
    brief = wording.count if population.mean >= 1000 else partial(wording.score, decimals=2)
    return [
        *scores,
        *effort,
        ("Mean", f"{brief(population.mean)} ± {brief(population.spread)}" if has_a_mean else "-"),
        ("Median", _brief(population.median, 2)),
        ("Distinct", f"{population.distinct_share:.1%}"),
        ("Hamming", f"{population.hamming:.1f} chips"),
        ("Entropy", f"{population.mean_entropy:.3f} bit/chip"),
    ]


class Histogram(Widget):
    """The population's scores."""

    BORDER_TITLE = "Population SCR"
    counts: Sequence[int] = ()
    _highest = 0.0

    def show(self, report: Report | None) -> None:
        self.counts, self._highest = (report.population.histogram, report.population.highest) if report else ((), 0.0)
        self.refresh()

    def render(self) -> Text:
        width, height = self.size.width, self.size.height - 1
        if not any(self.counts) or width < 1 or height < 1:
            return Text()
        starts = np.arange(width) * len(self.counts) // width
        bars = np.maximum.reduceat(self.counts, starts)
        eighths = np.ceil(bars * (8 * height / bars.max())).astype(int)
        lines = (
            "".join(_EIGHTHS[part] for part in np.clip(eighths - 8 * row, 0, 8)) for row in reversed(range(height))
        )
        axis = "0" + _brief(self._highest, 1).rjust(width - 1)
        return Text.assemble(
            ("\n".join(lines), colour(self, "primary")), "\n", (axis, colour(self, "muted")), no_wrap=True
        )


class LiveView(Vertical):
    _shown: tuple[LiveSearch, Report | None, str] | None = None
    _plotted_at = 0.0
    _fed: Find | None = None

    def compose(self) -> ComposeResult:
        yield StatusLine()
        yield StartUp()
        with Horizontal():
            yield Facts("Generation", id="statistics")
            yield Chart("SCR against generation", id="evolution", whole_x=True)
        yield ChipStrip("Best code, over the population's consensus", one_line=True)
        with Horizontal(id="live-bottom"):
            with Vertical(classes="panel", id="trends") as trends:
                trends.border_title = "Trends"
                yield Label("Best SCR")
                yield Sparkline([], id="best-trend")
                yield Label("Diversity")
                yield Sparkline([], id="diversity-trend")
            yield Histogram(classes="panel")
            yield Static(id="feed", classes="panel")

    def on_mount(self) -> None:
        self.query_one("#feed").border_title = "Discoveries"
        self.app.theme_changed_signal.subscribe(self, lambda _: self.on_resize())

    def on_resize(self) -> None:
        self._shown = None

    def show(self, live: LiveSearch) -> None:
        report, state = live.latest, live.state
        is_starting = report is None and not live.work.done()
        if is_starting:
            self.query_one(StartUp).look()
        if is_starting != self.has_class("-starting"):
            self.set_class(is_starting, "-starting")
            self.call_after_refresh(self.on_resize)  # the panels have no size until then
        if self._shown and self._shown[0] is live and self._shown[1] is report and self._shown[2] == state:
            return
        if not self._shown or self._shown[0] is not live:
            self._plotted_at = -math.inf  # what is drawn may be another run's
        self._shown = live, report, state
        self._show_status(live, report, state)
        statistics = _statistics(report, live.known_scr, self.size.height > 32) if report else []
        self.query_one(Facts).show_short(statistics)
        self.query_one(Facts).border_title = f"Generation {report.generation if report else 0:,}"
        patience = min(_PLOT_SHARE * report.seconds, _PLOT_SECONDS) if report and state == "running" else 0.0
        is_due = time.monotonic() - self._plotted_at >= patience
        if is_due or (report and report.best is not self._fed):
            self._fed = report.best if report else None
            self._show_feed(live)
            code = self._fed.figures.code if self._fed else None
            self.query_one(ChipStrip).show(code, report.population.consensus if report else ())
        if is_due:
            self._plotted_at = time.monotonic() if report else 0.0
            self._show_plots(live, report)

    def _show_status(self, live: LiveSearch, report: Report | None, state: str) -> None:
        config = live.claim.config
        subject = f"run {live.claim.run_id}: {config.problem}; {config.algorithm}, seed {config.seed}"
        status = self.query_one(StatusLine)
        if live.work.done():
            best = live.outcome and live.outcome.run.best
            verdict = (
                wording.verdict(best.figures.score, live.claim.known.scr, config.problem) if best else "no code yet"
            )
            status.show(state, subject, None, verdict)
        elif report:
            status.show(state, subject, report.progress, wording.time_left(report.seconds_left))
        else:
            status.show(state, subject, None, "")

    def _show_feed(self, live: LiveSearch) -> None:
        feed, finds, text = self.query_one("#feed", Static), list(live.finds), Text(no_wrap=True, overflow="ellipsis")
        for find in reversed(finds[-max(feed.size.height, 4) :]):
            is_record = live.is_record(find)
            score = _brief(find.best_scr, of=live.claim.config.problem)
            line = f"{'★' if is_record else ' '} {score:>8}  gen {find.generation}"
            effort = f", {wording.states(find.visited_states)}, {wording.duration(find.seconds)}"
            style = f"bold {colour(self, 'success')}" if is_record else ""
            text.append(line + effort * (feed.size.width > 44) + "\n", style)
        feed.update(text, layout=False)
        has_record = bool(finds) and live.is_record(finds[-1])
        feed.set_class(has_record, "-record")
        feed.border_title = "★ New record" if has_record else "Discoveries"

    def _show_plots(self, live: LiveSearch, report: Report | None) -> None:
        history = [*live.history, GenerationStats.of(report)] if report else []
        # Dashed and on top, so that it still shows where the run's best lies on it.
        dashes = np.linspace(0, report.generation if report else 1, max(self.size.width // 6, 2))
        known = Series("best known", dashes, [live.known_scr] * len(dashes), "error", "─")
        self.query_one(Chart).show_scores([*score_curves(history), known], is_linear=True)
        self.query_one("#best-trend", Sparkline).data = [stats.best_scr or 0.0 for stats in history]
        self.query_one("#diversity-trend", Sparkline).data = [stats.hamming for stats in history]
        self.query_one(Histogram).show(report)
