"""Runs' histories and filters' responses as chart series."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.response import doppler_curve, readable_span
from gaseq_db.runs.history import GenerationStats
from gaseq_tui.dashboard.widgets.chart import Series

PULSE_TITLE = "Pulse response, dB, against delay in chips"
DOPPLER_TITLE = "PSL, dB, against Doppler shift, cycles a pulse"
_SHIFTS = 61
_LOSS_SPAN = 0.5


class Drawn(NamedTuple):
    label: str
    design: Filter
    colour: str


class Plot(NamedTuple):
    series: list[Series]
    floor: float | None = None


def score_curves(history: Sequence[GenerationStats]) -> list[Series]:
    return [
        Series.of("median", history, "generation", "median_scr", "muted"),
        Series.of("mean", history, "generation", "mean_scr", "primary"),
        Series.of("best", history, "generation", "best_scr", "success"),
    ]


def pulse_plot(drawn: Sequence[Drawn]) -> Plot:
    """The lowest sidelobes are drawn last, or the others would hide them."""
    falling = sorted(drawn, key=lambda one: -one.design.figures.psl_db)
    series = [Series(label, *design.response(worst=True), colour) for label, design, colour in falling]
    return Plot(series, 10 * round(falling[-1].design.figures.psl_db / 10) - 20)


def limits_plot(design: Filter, psl: float | None) -> Plot:
    """The response that a specification is held against, with the limit on its peak sidelobe."""
    delays, power = design.response(worst=True)
    series = [Series("response" if design.figures.problem.has_one_echo else "worst echo", delays, power, "primary")]
    level = design.figures.psl_db if psl is None else min(design.figures.psl_db, psl)
    if psl is not None:
        series.append(Series("PSL limit", delays[[0, -1]], np.full(2, psl), "error"))
    return Plot(series, 10 * round(level / 10) - 20)


def taps_plot(design: Filter) -> Plot:
    weights = design.weights * np.linalg.norm(design.pulse.samples) ** 2
    label, values = ("magnitude", np.abs(weights)) if np.iscomplexobj(weights) else ("", weights)
    return Plot([Series(label, np.arange(len(values)), values, "primary")], 0 if label else None)


def _against_doppler(drawn: Sequence[Drawn], figure: str, span: float) -> list[Series]:
    # Only a real code responds alike in both directions.
    is_real = all(np.isrealobj(design.pulse.samples) for _, design, _ in drawn)
    shifts = np.linspace(0 if is_real else -span, span, _SHIFTS)
    return [
        Series(label, shifts, doppler_curve(one.pulse, one.weights, one.figures.problem, shifts, figure), colour)
        for label, one, colour in drawn
    ]


def doppler_plot(drawn: Sequence[Drawn]) -> Plot:
    """Over the span in which the most fragile filter's sidelobes rise."""
    span = min(readable_span(design.pulse, design.weights, design.figures.problem) for _, design, _ in drawn)
    series = _against_doppler(drawn, "psl_db", span)
    return Plot(series, 5 * np.floor(min(one.y.min() for one in series) / 5 - 0.2))


def doppler_loss_plot(drawn: Sequence[Drawn]) -> Plot:
    return Plot(_against_doppler(drawn, "snr_loss_db", _LOSS_SPAN), 0)
