"""Each study's table and figure, with many seeds' runs boiled down to a median, a spread and a best."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaseq_core.algorithms.hyperparameters import PAPER_GENERATIONS
from gaseq_core.arrays import Array
from gaseq_core.codes.named import PUBLISHED
from gaseq_core.maths.evaluation import scr
from gaseq_core.plots.image_files import new_figure
from gaseq_core.problems.problem import Problem
from gaseq_db.boards.ranking import best_scr
from gaseq_db.records import StoredRun
from gaseq_db.runs.queries import run_history
from gaseq_db.store import Store

Rows = list[dict[str, Any]]

_GENERATIONS = np.arange(1, PAPER_GENERATIONS + 1)
_STATES = np.unique(np.r_[np.geomspace(1e3, 2e6, 100).round(), 2.4e5])
# What the paper states, as visited states and SCR. None of it was measured here.
_QUOTED = {
    "GASeq": (2.4e5, 50.84),
    "AlphaSeq at convergence": (166 * 2.4e5, 33.45),
    "AlphaSeq and random, at most": (2.4e5, 10.0),
}
_QUOTED_AT_100 = (7.5e5, 63.23)
_QUANTILES = {"worst": 0, "lower_quartile": 25, "median": 50, "upper_quartile": 75, "best": 100}


def _spread(values: Any) -> dict[str, float]:
    return dict(zip(_QUANTILES, np.percentile(values, list(_QUANTILES.values())).tolist(), strict=True))


@dataclass(frozen=True)
class SeededRuns:
    """The runs of one setting, one for each seed. They make one series of a study's table and figure."""

    label: str
    runs: list[StoredRun]
    store: Store

    @property
    def final_scores(self) -> list[float]:
        return [run.best.figures.scr for run in self.runs if run.best]

    @property
    def states_to_best(self) -> list[int]:
        return [run.best.provenance.visited_states or 0 for run in self.runs if run.best]

    def curve(self, axis: str, grid: Array) -> Rows:
        """The best SCR so far at each point of `grid`, from where every run has begun to where the last one ends."""
        histories = [run_history(self.store, run.run_id) for run in self.runs]
        positions = [[getattr(stats, axis) for stats in history] for history in histories]
        points = grid[(grid >= max(row[0] for row in positions)) & (grid <= max(row[-1] for row in positions))]
        scores = np.array(
            [
                [history[index].best_scr for index in np.searchsorted(row, points, side="right") - 1]
                for history, row in zip(histories, positions, strict=True)
            ]
        )
        return [
            {"series": self.label, "kind": "measured", axis: int(point), "seeds": len(self.runs)} | _spread(column)
            for point, column in zip(points, scores.T, strict=True)
        ]


def summary_row(series: SeededRuns) -> dict[str, Any]:
    totals = {"series": series.label, "seeds": len(series.runs)} | _spread(series.final_scores)
    return totals | {"median_states_to_best": float(np.median(series.states_to_best))}


def _draw_curve(axes: Axes, rows: Rows, axis: str, with_best: bool) -> None:
    along, low, median, high, best = (
        [row[key] for row in rows] for key in (axis, "lower_quartile", "median", "upper_quartile", "best")
    )
    (line,) = axes.plot(along, median, label=rows[0]["series"])
    axes.fill_between(along, low, high, color=line.get_color(), alpha=0.15, linewidth=0)
    if with_best:
        axes.plot(
            along, best, color=line.get_color(), linestyle="--", linewidth=1, label=f"{rows[0]['series']}, best seed"
        )


def _title(topic: str, series: list[SeededRuns]) -> str:
    return f"{topic}: median and quartiles of {len(series[0].runs)} seeds"


def convergence(series: list[SeededRuns]) -> tuple[Rows, Figure]:
    figure, (axes,) = new_figure(1, 1)
    rows = series[0].curve("generation", _GENERATIONS)
    _draw_curve(axes, rows, "generation", with_best=True)
    levels = {name: scr(PUBLISHED[f"{name.lower()}:59"].code) for name in ("Legendre", "AlphaSeq", "HpGAN", "GASeq")}
    for name, level in levels.items():
        axes.axhline(level, color="grey", linestyle=":", linewidth=1)
        axes.annotate(
            f"published {name} code, {level:.2f}", (PAPER_GENERATIONS, level), ha="right", va="bottom", color="dimgrey"
        )
    axes.set(title=_title("Convergence at N=59", series), xlabel="Generation", ylabel="Best SCR so far", ylim=(0, 56))
    axes.legend(loc="center right", bbox_to_anchor=(1, 0.3))
    return [row | {name.lower(): level for name, level in levels.items()} for row in rows], figure


def efficiency(series: list[SeededRuns]) -> tuple[Rows, Figure]:
    figure, (axes,) = new_figure(1, 1)
    rows = []
    for one in series:
        curve = one.curve("visited_states", _STATES)
        _draw_curve(axes, curve, "visited_states", with_best=one.label == "gaseq")
        rows += curve
    for (name, (states, level)), marker in zip(_QUOTED.items(), "*sv", strict=True):
        axes.plot(states, level, marker, color="black", markersize=8, label=f"{name} (quoted)")
        rows.append({"series": name, "kind": "quoted", "visited_states": int(states), "best": level})
    axes.set(
        title=_title("Efficiency at N=59", series), xlabel="Visited states", ylabel="Best SCR so far", xscale="log"
    )
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.1), fontsize="small")
    return rows, figure


def lengths(series: list[SeededRuns]) -> tuple[Rows, Figure]:
    figure, (scores, states) = new_figure(1, 2)
    ns = [one.runs[0].config.problem.n for one in series]
    rows: Rows = [
        {"n": n} | summary_row(one) | {"record": best_scr(one.store, Problem.of(n, n))}
        for n, one in zip(ns, series, strict=True)
    ]
    scores.plot(ns, [row["record"] for row in rows], "k.-", linewidth=1, label="best known")
    _draw_curve(scores, [row | {"series": "gaseq"} for row in rows], "n", with_best=True)
    for n, one in zip(ns, series, strict=True):
        states.plot([n] * len(one.runs), one.states_to_best, ".", color="C0", alpha=0.3)
    states.plot(ns, [row["median_states_to_best"] for row in rows], color="C0", label="gaseq")
    for axes, value in zip((states, scores), _QUOTED_AT_100, strict=True):
        axes.plot(100, value, "r*", markersize=10, label="the paper (quoted)")
        axes.legend()
        axes.locator_params(axis="x", integer=True)
    scores.set(xlabel="N", ylabel="Best SCR of a run", ylim=(0, None))
    states.set(xlabel="N", ylabel="Visited states to reach it", ylim=(0, None))
    figure.suptitle(_title("Lengths", series))
    return rows, figure


def comparison(topic: str, series: list[SeededRuns]) -> tuple[Rows, Figure]:
    figure, (curves, finals) = new_figure(1, 2)
    rows = []
    for place, one in enumerate(series):
        curve = one.curve("generation", _GENERATIONS)
        _draw_curve(curves, curve, "generation", with_best=False)
        finals.plot(place + np.linspace(-0.25, 0.25, len(one.runs)), one.final_scores, ".", color=f"C{place}")
        finals.hlines(np.median(one.final_scores), place - 0.35, place + 0.35, color="black")
        rows += curve
    curves.set(xlabel="Generation", ylabel="Best SCR so far")
    curves.legend(loc="lower right")
    finals.set_xticks(range(len(series)), [one.label for one in series])
    finals.set(ylabel="Final SCR of each seed, and the median")
    figure.suptitle(_title(f"{topic} at N=59", series))
    return rows, figure
