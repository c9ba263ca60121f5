"""A filter under changed options. Its own settings are the defaults, and each option replaces only its own."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gaseq_core.codes.code import Code
from gaseq_core.codes.correlation import folded
from gaseq_core.codes.pulses import Pulse
from gaseq_core.maths.convolution import peak_index
from gaseq_core.options import Stated
from gaseq_core.problems.problem import OF_THE_PULSE, RATES, Problem, checked_options, overridden, pulse_under, radar_of
from gaseq_core.receiver.designer import design_with
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.playback import check_playback, pulse_to_send
from gaseq_core.receiver.quantisation import rounded_filter

AS_SAVED = "as it was saved"


def settings_of(design: Filter) -> dict[str, Any]:
    """The options that ask for it, in the radar's terms where it was asked in those.

    What holds of the paper's ideal echo is no setting, or it would outlast a change to a real receiver.
    """
    own = design.figures.problem.typed_options()
    if design.mainlobe == 1 == Problem.for_pulse(design.pulse, own | {"mainlobe": None}).mainlobe:
        own.pop("mainlobe", None)
    if not design.figures.problem.has_real_echoes:
        own.pop("robust", None)
    if "response" in own:
        own["response"] = design.radar.in_hertz(own["response"])
    return checked_options(overridden(own, replace(design.radar, pulse_width=None).to_json()))


def source_of(pulse: Pulse) -> Code | Pulse:
    """What a filter's pulse was made from: its code, or the measured samples as they were recorded."""
    recorded = pulse.recording or pulse
    return pulse.code or Pulse(recorded.samples, recorded.samples_per_chip, periodic=pulse.periodic)


def _behind_another_response(old: Filter, pulse: Pulse, problem: Problem) -> Filter:
    """The same taps. A response delays and lengthens the echo, so they get the zeros that centre them on it again.

    Those of a periodic code are turned round its period.
    """
    output = np.sum([*map(np.convolve, np.atleast_2d(pulse.samples), np.atleast_2d(old.coefficients))], axis=0)
    output = folded(output, len(pulse)) / problem.transmitters if pulse.periodic else output
    top = int(np.abs(output).argmax())
    late, least = top - peak_index(len(pulse), old.figures.taps), max(len(pulse) - old.figures.taps, 0)
    zeros = [(0, 0)] * (pulse.train > 1) + [(max(-2 * late, 0) + least, max(2 * late, 0) + least)]
    taps = np.roll(old.coefficients, -late, axis=-1) if pulse.periodic else np.pad(old.coefficients, zeros)
    gain = 1 / abs(output[top])
    taps, scale = (taps, gain) if old.bits else (taps * gain, 1.0)
    # No budget was kept for this echo.
    return Filter.of(pulse, replace(problem, taps=taps.shape[-1], loss=None), taps, scale, old.loading)


class Revision:
    """`options`, `pulse` and `radar` are those of the filter that is now asked for."""

    def __init__(self, original: Filter, stated: Stated) -> None:
        self.original, before, stated = original, original.pulse, checked_options(stated)
        self.options = overridden(settings_of(original), stated)
        self.pulse = pulse_under(self.options, source_of(before))
        if "taps" not in stated:  # they count samples, so at another rate the filter keeps its duration
            taps, samples = original.figures.taps, len(self.pulse)
            is_resampled = self.pulse.samples_per_chip != before.samples_per_chip
            taps = taps * samples // len(before) if is_resampled else max(taps, samples)
            self.options["taps"] = samples if self.pulse.periodic else taps
        self._changed = {
            name for name in (*OF_THE_PULSE, "train") if getattr(self.pulse, name) != getattr(before, name)
        }
        self._stated, self.radar = stated, radar_of(self.pulse, self.options)

    def pulse_to_send(self) -> Pulse:
        """The receiver's rate serves the transmitter too only if the figures survive that, or the user says so."""
        if not self._changed and not self._stated.keys() & set(RATES):
            check_playback(self.original)
        return pulse_to_send(self.pulse, self._stated)

    def design(self, *, for_new_echoes: bool) -> tuple[Filter, str]:
        """The filter, and what became of the taps. Other echoes or responses get new taps only `for_new_echoes`."""
        design, how = self._taps(for_new_echoes)
        return replace(design, radar=self.radar, specification=self.original.specification), how

    def _taps(self, for_new_echoes: bool) -> tuple[Filter, str]:
        old, had, asked = self.original, self.original.figures.problem, Problem.for_pulse(self.pulse, self.options)
        # A file may state neither, and the defaults then say nothing of its taps.
        asked = replace(asked, loss=self.options.get("loss"), goal=self.options.get("goal", had.goal))
        keeps_the_aim = (asked.loss, asked.goal) == (had.loss, had.goal)
        keeps_the_taps = keeps_the_aim and asked.bits == had.bits and "taps" not in self._stated
        if self._changed == {"response"} and keeps_the_taps and not for_new_echoes:
            return _behind_another_response(old, self.pulse, asked), "on other echoes"
        keeps_the_design = keeps_the_aim and not self._changed and asked.taps == had.taps
        can_be_rounded = (asked.bits or math.inf) <= (had.bits or math.inf)
        keeps_the_echoes = asked.receiver == had.receiver
        if not (keeps_the_design and can_be_rounded) or (for_new_echoes and not keeps_the_echoes):
            return design_with(self.options, self.pulse), "with its taps designed anew"
        if asked.bits != had.bits:
            # Solving again would lose what no option says, such as the balance that `design` struck between two limits.
            return rounded_filter(old.pulse, asked, old.coefficients, old.loading), "with its taps rounded"
        if keeps_the_echoes:
            return old, AS_SAVED
        return Filter.of(old.pulse, asked, old.coefficients, old.scale, old.loading), "on other echoes"
