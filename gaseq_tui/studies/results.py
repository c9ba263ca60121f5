"""Many seeds' runs of one setting, boiled down to a median, a spread and a best."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_db.records import StoredRun
from gaseq_db.runs.history import GenerationStats
from gaseq_db.runs.queries import run_history
from gaseq_db.store import Store

_QUANTILES = {"worst": 0, "lower_quartile": 25, "median": 50, "upper_quartile": 75, "best": 100}


def spread(values: Any) -> dict[str, float]:
    return dict(zip(_QUANTILES, np.percentile(values, list(_QUANTILES.values())).tolist(), strict=True))


@dataclass(frozen=True)
class SeededRuns:
    """The runs of one setting, one for each seed. They make one series of a study's table and figure."""

    label: str
    runs: list[StoredRun]
    histories: list[list[GenerationStats]]

    @staticmethod
    def load(store: Store, label: str, runs: list[StoredRun]) -> "SeededRuns":
        return SeededRuns(label, runs, [run_history(store, run.run_id) for run in runs])

    @property
    def final_scores(self) -> list[float]:
        return [run.best.figures.scr for run in self.runs if run.best]

    @property
    def states_to_best(self) -> list[int]:
        return [run.best.provenance.visited_states or 0 for run in self.runs if run.best]

    def curve(self, axis: str, grid: Array) -> list[dict[str, Any]]:
        """The best SCR so far at each point of `grid`, from where every run has begun to where the last one ends."""
        positions = [[getattr(stats, axis) for stats in history] for history in self.histories]
        points = grid[(grid >= max(row[0] for row in positions)) & (grid <= max(row[-1] for row in positions))]
        scores = np.array(
            [
                [history[index].best_scr for index in np.searchsorted(row, points, side="right") - 1]
                for history, row in zip(self.histories, positions, strict=True)
            ]
        )
        return [
            {"series": self.label, "kind": "measured", axis: int(point), "seeds": len(self.runs)} | spread(column)
            for point, column in zip(points, scores.T, strict=True)
        ]


def summary_row(series: SeededRuns) -> dict[str, Any]:
    totals = {"series": series.label, "seeds": len(series.runs)} | spread(series.final_scores)
    return totals | {"median_states_to_best": float(np.median(series.states_to_best))}
