"""What a waveform generator makes of a pulse's samples, and the rate at which a filter's figures survive that.

A DAC and its reconstruction filter send the band-limited signal through the samples. Whatever the pulse has beyond half
their rate is folded back into the band, and the filter was not designed for that.
"""

import math

import numpy as np

from gaseq_core import units
from gaseq_core.codes.correlation import with_margins
from gaseq_core.codes.pulses import MAX_SAMPLES_PER_CHIP, Pulse
from gaseq_core.codes.responses import Response
from gaseq_core.codes.sampling import Recording
from gaseq_core.codes.shapes import MARGIN, RECTANGULAR, Shape
from gaseq_core.errors import InputError
from gaseq_core.limits import MAX_TAPS
from gaseq_core.maths.measurement import figures_of
from gaseq_core.options import Stated
from gaseq_core.problems.problem import RATES
from gaseq_core.progress import track
from gaseq_core.receiver.filters import Filter

_ALLOWED_MISS_DB = 1.0
_CANCELLED_DB = -60.0  # no DAC keeps a design sidelobe-free, so it is held to this level
_MULTIPLES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256)  # of the receiver's rate
_PADDING = 512  # samples, which hold the tails of a mean over each span


def _as_played(pulse: Pulse, multiple: int) -> Pulse:
    """The receiver's samples of a code that is played `multiple` times as fast. They are those of a recording."""
    sent, rate = pulse.as_sent(pulse.samples_per_chip * multiple), pulse.samples_per_chip
    padding = 0 if pulse.periodic else _PADDING
    played = sent.taken(sent.delayed(np.zeros(1), min(MARGIN, padding)))[0]
    played = with_margins(played, max(padding - MARGIN, 0))
    if pulse.shape == RECTANGULAR and not pulse.response:  # their receiver takes the mean over each sample's span
        from_if = np.abs(np.fft.fftfreq(played.shape[-1])) * multiple - (pulse.cycles_per_chip or 0) / rate
        spanned = np.fft.ifft(np.fft.fft(played) * np.sinc(from_if))
        played = spanned if np.iscomplexobj(played) else spanned.real
    first_taken = (0.5 - pulse.sampler.lead) / rate
    first_played = (0.5 - sent.sampler.lead - padding) / (rate * multiple)
    recording = Recording(played, sent.samples_per_chip, first_played - first_taken, pulse.periodic)
    if pulse.response:
        recording = recording.through(Response.of(pulse.response))
    (on_time,) = recording.taken(rate, len(pulse), np.zeros(1), 0)
    return Pulse(on_time, rate, cycles_per_chip=pulse.cycles_per_chip, periodic=pulse.periodic, recording=recording)


def _miss(design: Filter, multiple: int) -> tuple[float, str]:
    """By how many dB playback misses the figure that it misses most, and that in words."""
    stated, pulse = design.figures, design.pulse
    if 2 * (pulse.cycles_per_chip or 0) >= pulse.samples_per_chip * multiple:
        return math.inf, "its IF would be an alias"
    found = figures_of(_as_played(pulse, multiple), design.weights, stated.problem)
    levels = ("PSL", stated.psl_db, found.psl_db), ("ISL", stated.isl_db, found.isl_db)
    if stated.sidelobe_free or (pulse.periodic and stated.psl_db < _CANCELLED_DB):
        return found.psl_db - _CANCELLED_DB, f"it would have sidelobes of {found.psl_db:.1f} dB"
    return max((level - own, f"its {name} of {own:.1f} dB would be {level:.1f} dB") for name, own, level in levels)


def rate_that_holds(design: Filter) -> float | None:
    """The fewest samples a chip at which playback keeps the filter's figures, or None if none that is allowed does."""
    pulse = design.pulse
    # Playback keeps the samples themselves, and a recording is band-limited already.
    if pulse.code is None or not (design.robust or pulse.response or pulse.cycles_per_chip):
        return pulse.as_sent().samples_per_chip
    for multiple in track("Playing the pulse back", _MULTIPLES):
        rate = pulse.samples_per_chip * multiple
        if rate > MAX_SAMPLES_PER_CHIP or Shape.of(pulse.shape, rate).count_samples(pulse.code.n) > MAX_TAPS:
            break
        if _miss(design, multiple)[0] <= _ALLOWED_MISS_DB:
            return rate
    return None


def playback_error(design: Filter, rate: float | None) -> InputError:
    """`rate` is the one that holds."""

    def option(samples_per_chip: float) -> str:
        if design.radar.sample_rate and design.radar.chip_rate:
            return f"--sample-rate {units.typed(float(f'{samples_per_chip * design.radar.chip_rate:.10g}'), 'Hz')}"
        return f"--samples-per-chip {samples_per_chip:.12g}"

    advice = f"{option(rate)} holds" if rate else "no rate that can be written holds, so shape its chips more"
    return InputError(
        f"played by a DAC at the receiver's rate, {_miss(design, 1)[1]}: {advice}. "
        f"For a modulator that makes the chips' edges itself, give {option(design.pulse.samples_per_chip)}"
    )


def check_playback(design: Filter) -> None:
    """Refuse to write the filter's pulse at the receiver's rate if its figures would not survive a DAC."""
    if (rate := rate_that_holds(design)) != design.pulse.as_sent().samples_per_chip:
        raise playback_error(design, rate)


def pulse_to_send(pulse: Pulse, stated: Stated) -> Pulse:
    """Before any response. A rate that is stated is the generator's, and without one a recording keeps its own."""
    return pulse.as_sent(pulse.samples_per_chip if stated.keys() & set(RATES) else None)
