"""What a waveform generator makes of a pulse's samples, and the rate at which a filter's figures survive that.

A DAC and its reconstruction filter send the band-limited signal through the samples. Whatever the pulse has beyond half
their rate is folded back into the band, and the filter was not designed for that.
"""

from dataclasses import dataclass, field

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import sinc_delayed
from gaseq_core.codes.pulses import MAX_SAMPLES_PER_CHIP, Pulse
from gaseq_core.codes.shapes import RECTANGULAR, Shape
from gaseq_core.errors import InputError
from gaseq_core.limits import MAX_TAPS
from gaseq_core.maths.measurement import figures_of
from gaseq_core.progress import track
from gaseq_core.receiver.filters import Filter

_ALLOWED_MISS_DB = 1.0
_MULTIPLES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256)  # of the receiver's rate
_PADDING = 512  # samples, which hold the tails of a mean over each span


@dataclass(frozen=True, eq=False, repr=False)
class _Played(Pulse):
    """The receiver's samples of a pulse that is played `multiple` times as fast. It has no code, as a recording."""

    played: Array = field(default_factory=lambda: np.zeros(0))
    multiple: int = 1

    def delayed(self, delays: Array, margin: int) -> Array:
        return _received(self.played, self.multiple, len(self), delays, margin)


def _received(played: Array, multiple: int, count: int, delays: Array, margin: int) -> Array:
    # Both sets of samples lie evenly about the middle of the pulse.
    first = (len(played) - 1 - multiple * (count - 1)) / 2
    return sinc_delayed(played, multiple * delays - first, multiple * margin)[:, ::multiple][:, : count + 2 * margin]


def _as_played(pulse: Pulse, multiple: int) -> Pulse:
    played = np.pad(at_rate(pulse, pulse.samples_per_chip * multiple).samples, _PADDING)
    if pulse.shape == RECTANGULAR:  # their receiver takes the mean over each sample's span
        spanned = np.fft.ifft(np.fft.fft(played) * np.sinc(multiple * np.fft.fftfreq(len(played))))
        played = spanned if np.iscomplexobj(played) else spanned.real
    (on_time,) = _received(played, multiple, len(pulse), np.zeros(1), 0)
    return _Played(on_time, pulse.samples_per_chip, played=played, multiple=multiple)


def at_rate(pulse: Pulse, samples_per_chip: float) -> Pulse:
    return Pulse.of(pulse.code or pulse, samples_per_chip, pulse.shape, pulse.phase_bits)


def _miss(design: Filter, multiple: int) -> tuple[float, str]:
    """By how many dB playback misses the figure that it misses most, and that in words."""
    stated = design.figures
    found = figures_of(_as_played(design.pulse, multiple), design.weights, stated.problem)
    levels = ("PSL", stated.psl_db, found.psl_db), ("ISL", stated.isl_db, found.isl_db)
    return max((level - own, f"its {name} of {own:.1f} dB would be {level:.1f} dB") for name, own, level in levels)


def rate_that_holds(design: Filter) -> float | None:
    """The fewest samples a chip at which playback keeps the filter's figures, or None if none that is allowed does."""
    pulse = design.pulse
    # Playback keeps the samples themselves, and a recording is band-limited already.
    if pulse.code is None or not design.robust:
        return pulse.samples_per_chip
    for multiple in track("Playing the pulse back", _MULTIPLES):
        rate = pulse.samples_per_chip * multiple
        if rate > MAX_SAMPLES_PER_CHIP or Shape.of(pulse.shape, rate).count_samples(pulse.code.n) > MAX_TAPS:
            break
        if _miss(design, multiple)[0] <= _ALLOWED_MISS_DB:
            return rate
    return None


def playback_error(design: Filter, rate: float | None) -> InputError:
    """`rate` is the one that holds."""
    advice = (
        f"--samples-per-chip {rate} holds" if rate else "no rate that can be written holds, so shape its chips more"
    )
    return InputError(
        f"played by a DAC at the receiver's rate, {_miss(design, 1)[1]}: {advice}. "
        f"For a modulator that makes the chips' edges itself, give --samples-per-chip {design.pulse.samples_per_chip}"
    )


def check_playback(design: Filter) -> None:
    """Refuse to write the filter's pulse at the receiver's rate if its figures would not survive a DAC."""
    if (rate := rate_that_holds(design)) != design.pulse.samples_per_chip:
        raise playback_error(design, rate)
