"""What a filter's figures leave out and a real radar would notice: a Doppler shift, a delay, the pulse's skirt."""

import math
from dataclasses import replace

from gaseq_core.maths.estimate import CLOSELY, Estimate
from gaseq_core.maths.measurement import figures_of, worst_figures
from gaseq_core.receiver.filters import Filter

# Sidelobes are said to be fragile if a shift of this many cycles raises the peak one by this many dB.
_SMALL_SHIFT, _FRAGILE_DB = 0.05, 10
_WORTH_A_WORD_DB = 3
_WIDER_MAIN_LOBE = 2.0  # chips


def doppler_advice(design: Filter) -> str | None:
    if design.worst is not None:
        return None
    pulse, figures = design.pulse, design.figures
    if design.robust:
        shifted = figures_of(pulse, design.weights, replace(figures.reception, doppler=_SMALL_SHIFT))
    else:
        shifted = worst_figures(pulse, design.weights, figures, _SMALL_SHIFT)
    if shifted.psl_db <= figures.psl_db + _FRAGILE_DB:
        return None
    return f"a Doppler shift of {_SMALL_SHIFT} cycles raises the PSL to {shifted.psl_db:.1f} dB; see --doppler"


def _cost_of_a_delay(design: Filter) -> str | None:
    figures = design.figures
    delayed = figures_of(design.pulse, design.weights, replace(figures.reception, robust=True))
    for name, on_time, level in (("PSL", figures.psl_db, delayed.psl_db), ("ISL", figures.isl_db, delayed.isl_db)):
        if level > on_time + _WORTH_A_WORD_DB:
            return f"a delay between samples raises the {name} to {level:.1f} dB (see --robust)"
    return None


def _gain_of_a_wider_main_lobe(design: Filter) -> str | None:
    """Both filters are estimated at the same SNR loss, and closely: a loose filter for a very good code is far off."""
    pulse, figures = design.pulse, design.figures
    if not design.mainlobe < _WIDER_MAIN_LOBE <= pulse.duration - 1:
        return None
    loss = figures.snr_loss_db if figures.loss is None else figures.loss
    narrow, wide = (
        Estimate(pulse, replace(figures.reception, mainlobe=chips), figures.taps, loss, tolerance=CLOSELY)
        for chips in (design.mainlobe, _WIDER_MAIN_LOBE)
    )
    gain = 10 * math.log10(max(narrow.isl / wide.isl, narrow.psl / wide.psl))
    if gain <= _WORTH_A_WORD_DB:
        return None
    return f"a wider main lobe would lower the sidelobes by about {gain:.0f} dB (see --mainlobe)"


def echo_advice(design: Filter) -> str | None:
    """One line, for a filter that was not designed for the worst echo."""
    if design.robust:
        return None
    return ", and ".join(filter(None, [_cost_of_a_delay(design), _gain_of_a_wider_main_lobe(design)])) or None
