"""A filter under changed options. Its own settings are the defaults, and each option replaces only its own."""

import math
from dataclasses import replace
from typing import Any

from gaseq_core.codes.pulses import Pulse
from gaseq_core.maths.convolution import Convolution
from gaseq_core.maths.echoes import Echoes
from gaseq_core.options import Stated
from gaseq_core.problems.problem import SHIFTS, Problem, checked_options, pulse_under
from gaseq_core.receiver.designer import design_with
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.playback import check_playback
from gaseq_core.receiver.quantisation import rounded_filter


def _settings(design: Filter) -> dict[str, Any]:
    """What holds of the paper's ideal echo is no setting, or it would outlast a change to a real receiver."""
    own = design.figures.problem.typed_options()
    unset = own | {"mainlobe": None}
    return checked_options(unset if design.mainlobe == 1 == Problem.for_pulse(design.pulse, unset).mainlobe else own)


class Revision:
    """`options` and `pulse` are those of the filter that is now asked for."""

    def __init__(self, original: Filter, stated: Stated) -> None:
        self.original, own, stated = original, _settings(original), checked_options(stated)
        if stated.keys() & set(SHIFTS):
            own.pop("doppler", None)
        before, self.options = original.pulse, own | stated
        self.pulse = pulse_under(self.options, before.code or before)
        if "taps" not in stated:  # they count samples, so at another rate the filter keeps its duration
            taps, samples = original.figures.taps, len(self.pulse)
            is_resampled = self.pulse.samples_per_chip != before.samples_per_chip
            self.options["taps"] = taps * samples // len(before) if is_resampled else max(taps, samples)
        self._keeps_the_pulse, self._states_a_rate = str(self.pulse) == str(before), "samples_per_chip" in stated

    def pulse_to_send(self) -> Pulse:
        """The receiver's rate serves the transmitter too only if the figures survive that, or the user says so."""
        if self._keeps_the_pulse and not self._states_a_rate:
            check_playback(self.original)
        return self.pulse

    def design(self, *, for_new_echoes: bool) -> tuple[Filter, str]:
        """The filter, and what became of the taps. Other echoes get new taps only with `for_new_echoes`."""
        old, had, asked = self.original, self.original.figures.problem, Problem.for_pulse(self.pulse, self.options)
        # A file may state neither, and the defaults then say nothing of its taps.
        asked = replace(asked, loss=self.options.get("loss"), goal=self.options.get("goal", had.goal))
        keeps_the_design = self._keeps_the_pulse and (asked.taps, asked.loss, asked.goal) == (
            had.taps,
            had.loss,
            had.goal,
        )
        can_be_rounded = (asked.bits or math.inf) <= (had.bits or math.inf)
        keeps_the_echoes = asked.receiver == had.receiver
        if not (keeps_the_design and can_be_rounded) or (for_new_echoes and not keeps_the_echoes):
            return design_with(self.options, self.pulse), "with its taps designed anew"
        if asked.bits != had.bits:
            # Solving again would lose what no option says, such as the balance that `design` struck between two limits.
            convolution = Convolution(Echoes.at_rest(old.pulse, asked))
            response = old.coefficients * (old.scale * convolution.norm)
            return rounded_filter(convolution, asked, response, old.loading), "with its taps rounded"
        if keeps_the_echoes:
            return old, "as it was saved"
        return Filter.of(old.pulse, asked, old.coefficients, old.scale, old.loading), "on other echoes"
