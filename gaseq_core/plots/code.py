"""The figure of one code and its filter."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaseq_core.codes.correlation import pad
from gaseq_core.plots.board import Points, draw_trade_off
from gaseq_core.plots.saving import new_figure
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.response import DopplerResponse, delays, doppler_response, pulse_response_db

_SHIFTS = np.linspace(-2, 2, 161)


def _draw_pulse(axes: Axes, design: Filter, floor: float) -> None:
    code = design.figures.code
    for label, weights, colour in (("matched", code.chips, "darkgrey"), ("mismatched", design.weights, "C0")):
        axes.plot(delays(weights), pulse_response_db(code, weights), color=colour, linewidth=1, label=label)
    axes.set(title="Pulse response", xlabel="Delay, chips", ylabel="Power, dB", ylim=(floor, 3))
    axes.legend(loc="upper right")


def _draw_taps(axes: Axes, design: Filter) -> None:
    code, taps = design.figures.code, design.figures.taps
    index, weights = np.arange(taps), design.weights * code.n
    if code.is_binary:
        axes.fill_between(index, pad(code.chips, taps), step="mid", color="lightgrey", label="chips")
        axes.vlines(index, 0, weights, color="C0", label="weights × N")
    else:
        axes.plot(index, np.abs(weights), color="C0", label="|weights| × N")
        axes.plot(
            np.arange(code.n - 1) + (taps - code.n) // 2,
            np.angle(code.chips[1:] / code.chips[:-1]),
            ".",
            color="C1",
            label="phase step, rad",
        )
    axes.set(title="Filter, in the order of the chips", xlabel="Tap")
    axes.legend()


def _draw_ambiguity(figure: Figure, axes: Axes, response: DopplerResponse, floor: float) -> None:
    reach = response.power_db.shape[1] / 2
    extent = (-reach, reach, _SHIFTS[0], _SHIFTS[-1])
    image = axes.imshow(response.power_db, origin="lower", aspect="auto", extent=extent, vmin=floor, vmax=0)
    axes.set(title="Delay-Doppler response", xlabel="Delay, chips", ylabel="Doppler shift, cycles a pulse")
    axes.grid(False)
    figure.colorbar(image, ax=axes, label="Power, dB")


def _draw_doppler(axes: Axes, response: DopplerResponse) -> None:
    axes.plot(_SHIFTS, 10 * np.log10(np.maximum(response.scr, 1e-15)), label="SCR")
    axes.plot(_SHIFTS, -response.peak_loss_db, label="peak")
    axes.set(
        title="Doppler tolerance", xlabel="Doppler shift, cycles a pulse", ylabel="dB", xlim=(-1, 1), ylim=(-20, None)
    )
    axes.legend()


def code_figure(design: Filter, trade_off: Points = ()) -> Figure:
    """With `trade_off`, also where the code stands among the stored ones of its length."""
    figures = design.figures
    figure, (pulse, taps, ambiguity, doppler) = new_figure(2, 2)
    floor = 10 * np.floor(figures.psl_db / 10) - 25
    response = doppler_response(figures.code, design.weights, _SHIFTS)
    _draw_pulse(pulse, design, floor)
    _draw_taps(taps, design)
    _draw_ambiguity(figure, ambiguity, response, floor + 15)
    if trade_off:
        halves = doppler.get_subplotspec().subgridspec(1, 2)  # type: ignore[union-attr]
        doppler.set_subplotspec(halves[0])
        standing = figure.add_subplot(halves[1], title="Trade-off")
        standing.plot(figures.snr_loss_db, figures.scr, "*", color="C0", markersize=14, label="this pair")
        draw_trade_off(standing, trade_off)
    _draw_doppler(doppler, response)
    scr = f"{figures.scr:.2f}" if figures.scr < 1e7 else f"{figures.scr:.2e}"
    summary = f"SCR {scr}, SNR loss {figures.snr_loss_db:.2f} dB, PSL {figures.psl_db:.1f} dB"
    figure.suptitle(f"{figures.objective}: {summary}")
    return figure
