"""Figures of many stored codes."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaseq_core.codes.figures import Ranked, pareto_front
from gaseq_core.plots.saving import new_figure

Points = Sequence[tuple[float, float]]


def leaderboard_figure(codes: Sequence[Ranked]) -> Figure:
    figure, (scores, losses) = new_figure(2, 1)
    lengths = [stored.figures.code.n for stored in codes]
    for axes, name, label in ((scores, "scr", "Best known SCR"), (losses, "snr_loss_db", "Its SNR loss, dB")):
        values = [getattr(stored.figures, name) for stored in codes]
        axes.plot(lengths, values, color="lightgrey", linewidth=1)
        for proven, legend in ((False, "best found"), (True, "proven optimal")):
            points = [
                (n, value)
                for n, value, stored in zip(lengths, values, codes, strict=True)
                if stored.proven_optimal == proven
            ]
            if points:
                axes.plot(*zip(*points, strict=True), ".", color="C2" if proven else "C0", label=legend)
        axes.set(xlabel="N", ylabel=label, ylim=(0, None))
    scores.legend()
    return figure


def draw_trade_off(axes: Axes, points: Points) -> None:
    axes.plot(
        *zip(*points, strict=True), ".", color="grey", alpha=0.4, label="stored codes", rasterized=len(points) > 2000
    )
    axes.step(
        *zip(*pareto_front(points), strict=True), "o-", where="pre", color="C3", markersize=4, label="Pareto front"
    )
    axes.set(xlabel="SNR loss, dB", ylabel="SCR", xlim=(0, None), ylim=(0, None))
    axes.legend()


def trade_off_figure(points: Points, title: str) -> Figure:
    figure, (axes,) = new_figure(1, 1)
    draw_trade_off(axes, points)
    axes.set_title(f"SCR against SNR loss at {title}")
    return figure
