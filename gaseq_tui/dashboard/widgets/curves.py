"""A run's history as chart series, alike for a live run and a stored one."""

from collections.abc import Sequence

from gaseq_db.runs.history import GenerationStats
from gaseq_tui.dashboard.widgets.chart import Series


def curve(
    history: Sequence[GenerationStats], figure: str, label: str, colour: str, along: str = "generation"
) -> Series:
    return Series(
        label, [getattr(stats, along) for stats in history], [getattr(stats, figure) for stats in history], colour
    )


def score_curves(history: Sequence[GenerationStats]) -> list[Series]:
    return [
        curve(history, "median_scr", "median", "muted"),
        curve(history, "mean_scr", "mean", "primary"),
        curve(history, "best_scr", "best", "success"),
    ]
