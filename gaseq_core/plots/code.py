"""The figure of one code under its filter."""

import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaseq_core.codes.correlation import pad
from gaseq_core.codes.spectrum import occupied_band, power_spectrum
from gaseq_core.maths.main_lobe import fine_response
from gaseq_core.plots.board import Points, draw_trade_off
from gaseq_core.plots.image_files import new_figure
from gaseq_core.plots.responses import LONGEST_TITLE, SHIFTS, Curve, draw_doppler, floor_for, shade, span_for
from gaseq_core.receiver.comparison import matched_filter
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.response import crosstalk_envelope, decibels, delay_doppler_db, envelope
from gaseq_core.receiver.scales import delay_scale, doppler_scale, frequency_scale

_THIN: dict[str, Any] = {"linewidth": 1, "alpha": 0.85}  # for responses that lie over one another
_CHIPS_PAST_THE_MAIN_LOBE, _LEAST_BAND_SHOWN, _SPECTRUM_FLOOR_DB = 3, 2.0, -70


def _draw_taps(axes: Axes, design: Filter) -> None:
    """The filters of a train or a set stand side by side."""
    samples, taps = design.pulse.samples, design.coefficients.size
    if design.pulse.train > 1:
        samples = pad(samples, design.figures.taps).ravel()
        axes.vlines(
            range(design.figures.taps, taps, design.figures.taps),
            0,
            1,
            "grey",
            "dotted",
            transform=axes.get_xaxis_transform(),
        )
    largest, count = np.abs(samples).max(), design.figures.problem.transmitters
    index, weights = np.arange(taps), design.weights.ravel() * (np.linalg.norm(samples) ** 2 / largest / count)
    name = "chips" if design.pulse.is_ideal else "pulse"
    if np.iscomplexobj(samples):
        axes.fill_between(index, pad(np.abs(samples) / largest, taps), step="mid", color="lightgrey", label=f"|{name}|")
        axes.plot(index, np.abs(weights), color="C0", label="|weights|")
        steps = np.angle(samples[1:] * samples[:-1].conj())
        axes.plot(index[: len(steps)] + (taps - len(samples)) // 2, steps, ".", color="C1", label="phase step, rad")
    else:
        axes.fill_between(index, pad(samples / largest, taps), step="mid", color="lightgrey", label=name)
        axes.vlines(index, 0, weights, color="C0", label="weights", linewidth=min(1.5, 250 / taps))
    axes.set(title="Filter, in the order of the chips and to their scale", xlabel="Tap")
    axes.legend()


def _draw_ambiguity(figure: Figure, axes: Axes, design: Filter, cycles: float) -> None:
    across, up = delay_scale([design]), doppler_scale([design])
    power_db, span = (
        delay_doppler_db(design.pulse, design.weights, cycles * SHIFTS, design.figures.problem),
        cycles * up.factor(design),
    )
    reach = power_db.shape[1] / 2 / design.pulse.samples_per_chip * across.factor(design)
    extent, floor = (-reach, reach, -span, span), floor_for([design]) + 15
    image = axes.imshow(power_db, origin="lower", aspect="auto", extent=extent, vmin=floor, vmax=0)
    axes.set(title="Delay-Doppler response", xlabel=across.label, ylabel=up.label)
    axes.set_xlim(*design.response()[0][[0, -1]] * across.factor(design))
    axes.grid(False)
    figure.colorbar(image, ax=axes, label="Power, dB")


def _draw_response(axes: Axes, design: Filter, matched: Filter) -> None:
    """The echo that is on time and at rest, under the envelope of all the others."""
    scale, worst = delay_scale([design]), "worst delay" + (" and shift" if design.doppler else "")
    for label, (delays, power), colour in (
        ("matched", matched.response(), "darkgrey"),
        ("mismatched", design.response(), "C0"),
        (worst, envelope(design.pulse, design.weights, replace(design.figures.problem, robust=True)), "C3"),
    ):
        axes.plot(delays * scale.factor(design), power, color=colour, label=label, **_THIN)
    if design.figures.crosstalk_db is not None:
        delays, power = crosstalk_envelope(design.pulse, design.weights, design.figures.problem)
        axes.plot(delays * scale.factor(design), power, color="C2", label="cross-talk", **_THIN)
    axes.set(title="Pulse response", xlabel=scale.label, ylabel="Power, dB", ylim=(floor_for([design]), 3))
    axes.legend(loc="upper right")


def _draw_main_lobe(axes: Axes, design: Filter, matched: Filter) -> None:
    chips = design.mainlobe + _CHIPS_PAST_THE_MAIN_LOBE
    scale, is_set = delay_scale([design], chips), design.figures.problem.transmitters > 1
    reach = chips * (factor := scale.factor(design))
    for label, one, colour in (("matched", matched, "darkgrey"), ("mismatched", design, "C0")):
        delays, power = fine_response(one.pulse.members[0], one.weights[0] if is_set else one.weights, chips)
        width = f"{one.resolution * factor:.3g} {scale.unit}"
        axes.plot(delays * factor, decibels(power), color=colour, label=f"{label}, {width} at -3 dB")
    shade(axes, -design.mainlobe * factor, design.mainlobe * factor)
    axes.set(title=f"Main lobe, between the samples: straddle loss {design.straddle_loss_db:.2f} dB")
    axes.set(xlabel=scale.label, ylabel="Power, dB", xlim=(-reach, reach), ylim=(floor_for([design]), 3))
    axes.legend(loc="lower center", fontsize="small")


def _draw_spectrum(axes: Axes, design: Filter) -> None:
    (frequencies, power), (lowest, highest) = power_spectrum(design.pulse), occupied_band(design.pulse)
    middle, scale = (lowest + highest) / 2 * design.pulse.is_passband, frequency_scale(design)
    reach, factor = max(1.25 * (middle - lowest), 1.25 * (highest - middle), _LEAST_BAND_SHOWN), scale.factor(design)
    shown = (np.abs(frequencies - middle) <= reach) & ((frequencies >= 0) | (not design.pulse.is_passband))
    axes.plot(frequencies[shown] * factor, decibels(power[shown] / power.max()), color="C0", linewidth=1)
    shade(axes, lowest * factor, highest * factor)
    axes.set(title=f"Spectrum of the pulse: 99% in {design.bandwidth * factor:.3g} {scale.unit}", xlabel=scale.label)
    axes.set(ylabel="Power, dB", xlim=frequencies[shown][[0, -1]] * factor, ylim=(_SPECTRUM_FLOOR_DB, 3))


def filter_figure(design: Filter, trade_off: Points = ()) -> Figure:
    """Plot a filter's responses, its taps, its main lobe and the pulse's spectrum, as ``gaseq plot CODE`` does.

    Parameters
    ----------
    design
        A `Filter`.
    trade_off
        What `trade_off` returns, to show the filter's place among the stored codes too.

    Returns
    -------
    A matplotlib `Figure`, which a notebook shows by itself.

    Examples
    --------
    >>> filter_figure(design_filter("barker13", "3N")).savefig("barker.png")
    """
    figures, span = design.figures, span_for([design])
    figure, (pulse, taps, ambiguity, doppler, main_lobe, spectrum) = new_figure(3, 2)
    matched = matched_filter(design)
    curves = [Curve(matched, {"label": "matched", "color": "darkgrey"}), Curve(design, {"label": "mismatched"})]
    cycles = span / doppler_scale([design]).factor(design)
    _draw_response(pulse, design, matched)
    _draw_main_lobe(main_lobe, design, matched)
    _draw_spectrum(spectrum, design)
    _draw_taps(taps, design)
    _draw_ambiguity(figure, ambiguity, design, min(5 * cycles, max(cycles, 2)))
    draw_doppler(doppler, curves, span)
    if trade_off:
        halves = doppler.get_subplotspec().subgridspec(1, 2)  # type: ignore[union-attr]
        doppler.set_subplotspec(halves[0])
        standing = figure.add_subplot(halves[1], title="Trade-off")
        standing.plot(figures.snr_loss_db, figures.scr, "*", color="C0", markersize=14, label="this pair", zorder=3)
        draw_trade_off(standing, trade_off)
        doppler.locator_params(axis="x", nbins=2)  # the panel is half as wide
    doppler.legend(loc="best", fontsize="small")
    scr = f"{figures.scr:.2f}" if figures.scr < 1e7 else f"{figures.scr:.2e}"
    reached = f"SCR {scr}, SNR loss {figures.snr_loss_db:.2f} dB, PSL {figures.psl_db:.1f} dB"
    reached = f"sidelobe-free, SNR loss {figures.snr_loss_db:.2f} dB" if figures.sidelobe_free else reached
    lines = filter(None, [str(design.radar), design.problem, reached + figures.and_crosstalk])
    figure.suptitle("\n".join(textwrap.fill(line, LONGEST_TITLE) for line in lines))
    return figure
