"""Figures of many stored codes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gaseq_core.codes.pulses import sending_words
from gaseq_core.errors import InputError
from gaseq_core.maths.figures import Figures, Ranked, leading_stretches
from gaseq_core.plots.image_files import new_figure

# The best code's figures at each of many budgets, in rising order.
Points = Sequence[Figures]

_WIDEST_LINEAR_RANGE = 300
_COLOURS = ("C1", "C2", "C3", "C4", "C5", "C6", "C8", "C9")
_DIGITS_SHOWN = 16


def _score_axis(axes: Axes, scores: Sequence[float]) -> None:
    if max(scores) > _WIDEST_LINEAR_RANGE * min(scores):
        axes.set_yscale("log")
    else:
        axes.set_ylim(0, None)


def _question(scored: Sequence[Figures]) -> str:
    first, rules = scored[0], {figures.problem.taps_rule for figures in scored}
    if len(rules) == 1:
        taps = f"{rules.pop()} taps"
    else:
        taps = f"{first.taps} taps" if all(figures.taps == first.taps for figures in scored) else "various taps"
    kind = {0: "continuous-phase", 2: "binary"}.get(first.code.alphabet, f"{first.code.alphabet}-phase")
    budget = "" if first.loss is None else f" and a loss of at most {first.loss:g} dB"
    sent = sending_words(first.problem.periodic, first.problem.count)
    return ", ".join([f"{kind} codes, with {taps}{budget}", *sent, *first.problem.echo_words()])


def leaderboard_figure(codes: Sequence[Ranked]) -> Figure:
    """Plot the best SCR and its SNR loss against the length, as ``gaseq plot LENGTHS`` does.

    Parameters
    ----------
    codes
        What `leaderboard` returns.

    Returns
    -------
    A matplotlib `Figure`, which a notebook shows by itself.

    Examples
    --------
    >>> leaderboard_figure(leaderboard("10-40")).savefig("board.png")
    """
    if not codes:
        raise InputError("there are no codes to plot")
    scored = [stored.figures for stored in codes]
    lengths = np.array([figures.code.n for figures in scored])
    is_proven = np.array([stored.proven_optimal for stored in codes])
    is_set = scored[0].problem.transmitters > 1
    panels = [("false_output_db", "Highest false output, dB") if is_set else ("scr", "Best known SCR")]
    # A design with no false output has no point in the first panel.
    finite = [value for figures in scored if np.isfinite(value := getattr(figures, panels[0][0]))]
    panels = [*panels, ("snr_loss_db", "Its SNR loss, dB")] if finite else [("snr_loss_db", "Least SNR loss, dB")]
    figure, all_axes = new_figure(len(panels), 1)
    scores, losses = all_axes[0], all_axes[-1]
    for axes, (name, label) in zip(all_axes, panels, strict=True):
        values = np.array([getattr(figures, name) for figures in scored])
        axes.plot(lengths, values, color="lightgrey", linewidth=1)
        for chosen, colour, legend in ((~is_proven, "C0", "best found"), (is_proven, "C2", "proven optimal")):
            if chosen.any():
                axes.plot(lengths[chosen], values[chosen], ".", color=colour, label=legend)
        axes.set(xlabel="N", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    if finite and not is_set:
        _score_axis(scores, finite)
    losses.set_ylim(0, 1.08 * max(figures.snr_loss_db for figures in scored) or 1)
    scores.legend()
    figure.suptitle(f"The best {_question(scored)}")
    return figure


def draw_trade_off(axes: Axes, points: Points, *, named: bool = False) -> None:
    """The best SCR against the budget, with a colour for each code that leads. With `named`, the legend lists them."""
    axes.plot(
        [point.loss or 0.0 for point in points], [point.scr for point in points], color="grey", label="best stored"
    )
    stretches = leading_stretches(points)
    longest = sorted(stretches, key=len, reverse=True)[: len(_COLOURS) * named]
    for number, (stretch, colour) in enumerate(zip(stretches, cycle(_COLOURS)), 1):
        first, last = stretch[0], stretch[-1]
        digits = f"0x{first.code.hex}" if first.code.is_binary else f"code {number}"
        name = digits if len(digits) <= _DIGITS_SHOWN + 2 else f"{digits[:_DIGITS_SHOWN]}…"
        span = f"from {first.loss:.2f} dB" if stretch is stretches[-1] else f"{first.loss:.2f} to {last.loss:.2f} dB"
        label = f"{name}, {span}" if stretch in longest else None
        budgets, scores = [point.loss or 0.0 for point in stretch], [point.scr for point in stretch]
        axes.plot(budgets, scores, "o-", color=colour, linewidth=2.5, markersize=4, markevery=[0], label=label)
    axes.set(xlabel="SNR budget, dB", ylabel="Best SCR", xlim=(0, None))
    _score_axis(axes, [point.scr for point in points])
    axes.legend(loc="lower right", fontsize="small")


def trade_off_figure(points: Points) -> Figure:
    """Plot the best SCR against the SNR budget, with a colour for each code that leads.

    Parameters
    ----------
    points
        What `trade_off` returns.

    Returns
    -------
    A matplotlib `Figure`, which a notebook shows by itself.

    Examples
    --------
    >>> trade_off_figure(trade_off(20)).savefig("budget.png")
    """
    if not points:
        raise InputError("there are no points to plot")
    figure, (axes,) = new_figure(1, 1)
    draw_trade_off(axes, points, named=True)
    axes.set_title(f"The best SCR for each SNR budget at {replace(points[0].problem, loss=None)}")
    return figure
