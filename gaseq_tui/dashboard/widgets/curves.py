"""Runs' histories and filters' responses as chart series."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.response import crosstalk_envelope, doppler_curve, readable_span
from gaseq_core.receiver.scales import Scale, delay_scale, doppler_scale, drawn_psl
from gaseq_db.runs.history import GenerationStats
from gaseq_tui.dashboard.widgets.chart import Series

PULSE_TITLE, DOPPLER_TITLE = "Pulse response, dB", "PSL, dB"
_SHIFTS = 61
_LOSS_SPAN = 0.5


class Drawn(NamedTuple):
    label: str
    design: Filter
    colour: str


class Plot(NamedTuple):
    series: list[Series]
    floor: float | None = None
    against: str = ""


def _words(scale: Scale) -> str:
    return f"{scale.quantity.lower().replace('doppler', 'Doppler')} in {scale.unit}"


def _response(drawn: Drawn, scale: Scale) -> Series:
    delays, power = drawn.design.response(worst=True)
    return Series(drawn.label, delays * scale.factor(drawn.design), power, drawn.colour)


def score_curves(history: Sequence[GenerationStats]) -> list[Series]:
    return [
        Series.of("median", history, "generation", "median_scr", "muted"),
        Series.of("mean", history, "generation", "mean_scr", "primary"),
        Series.of("best", history, "generation", "best_scr", "success"),
    ]


def pulse_plot(drawn: Sequence[Drawn]) -> Plot:
    """The lowest sidelobes are drawn last, or the others would hide them."""
    falling = sorted(drawn, key=lambda one: -one.design.figures.psl_db)
    scale, floor = (
        delay_scale([one.design for one in drawn]),
        10 * round(min(drawn_psl(one.design) for one in drawn) / 10) - 20,
    )
    series = [_response(one, scale) for one in falling]
    if (last := falling[-1].design).figures.crosstalk_db is not None:
        delays, power = crosstalk_envelope(last.pulse, last.weights, last.figures.problem)
        series.append(Series("cross-talk", delays * scale.factor(last), power, "error"))
    return Plot(series, floor, _words(scale))


def limits_plot(design: Filter, psl: float | None) -> Plot:
    """The response that a specification is held against, with the limit on its peak sidelobe."""
    label, scale = "response" if design.figures.problem.has_one_echo else "worst echo", delay_scale([design])
    response = _response(Drawn(label, design, "primary"), scale)
    # A cell has one colour, and the lowest PSL lies right along its limit. So the limit goes under it, and past it.
    limit = [] if psl is None else [Series("PSL limit", 1.15 * response.x[[0, -1]], np.full(2, psl), "error")]
    return Plot([*limit, response], 10 * round(min(drawn_psl(design), psl or 0) / 10) - 20, _words(scale))


def taps_plot(design: Filter) -> Plot:
    weights = design.weights.ravel() * np.linalg.norm(design.pulse.members[0].samples) ** 2
    label, values = ("magnitude", np.abs(weights)) if np.iscomplexobj(weights) else ("", weights)
    return Plot([Series(label, np.arange(len(values)), values, "primary")], 0 if label else None)


def _against_doppler(drawn: Sequence[Drawn], figure: str, cycles: Callable[[Filter], float]) -> Plot:
    """Out to the nearest shift that `cycles` gives for any of them."""
    designs = [one.design for one in drawn]
    scale = doppler_scale(designs)
    span = min(cycles(design) * scale.factor(design) for design in designs)
    # Only a real code responds alike in both directions.
    shifts = np.linspace(0 if all(design.pulse.is_real_baseband for design in designs) else -span, span, _SHIFTS)

    def levels(design: Filter) -> Array:
        return doppler_curve(
            design.pulse, design.weights, design.figures.problem, shifts / scale.factor(design), figure
        )

    return Plot([Series(label, shifts, levels(design), colour) for label, design, colour in drawn], 0, _words(scale))


def doppler_plot(drawn: Sequence[Drawn]) -> Plot:
    """Over the span in which the most fragile filter's sidelobes rise."""
    plot = _against_doppler(drawn, "psl_db", lambda one: readable_span(one.pulse, one.weights, one.figures.problem))
    lowest = min(drawn_psl(one.design) for one in drawn) - 30
    return plot._replace(floor=5 * np.floor(max(min(one.y.min() for one in plot.series), lowest) / 5 - 0.2))


def doppler_loss_plot(drawn: Sequence[Drawn]) -> Plot:
    return _against_doppler(drawn, "snr_loss_db", lambda one: _LOSS_SPAN / (1 + one.figures.problem.starts[-1]))
