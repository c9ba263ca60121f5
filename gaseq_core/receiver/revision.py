"""A filter under changed options. Its own settings are the defaults, and each option replaces only its own."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gaseq_core.codes.pulses import Pulse
from gaseq_core.maths.convolution import Convolution
from gaseq_core.maths.echoes import Echoes
from gaseq_core.problems.conditions import SHIFTS, Conditions
from gaseq_core.receiver.filters import Filter, design_with, measured_filter, rounded_filter


def _settings(design: Filter) -> dict[str, Any]:
    """What holds of the paper's ideal echo is no setting, or it would outlast a change to a real receiver."""
    pulse, own = design.pulse, design.conditions
    implied = replace(own, robust=None).reception_of(pulse).robust
    own = replace(own, robust=design.robust if design.robust or implied else None)
    if design.mainlobe == 1 == (unset := replace(own, mainlobe=None)).reception_of(pulse).mainlobe:
        own = unset
    sampling = {"samples_per_chip": pulse.samples_per_chip, "shape": pulse.shape, "phase_bits": pulse.phase_bits}
    return own.changed_values() | sampling


class Revision:
    """`conditions` and `pulse` are those of the filter that is now asked for."""

    def __init__(self, original: Filter, stated: Mapping[str, Any]) -> None:
        self.original, own = original, _settings(original)
        stated = {name: value for name, value in stated.items() if value is not None}
        if stated.keys() & set(SHIFTS):
            own.pop("doppler", None)
        before, self.conditions = original.pulse, Conditions.among(own | stated)
        self.pulse: Pulse = self.conditions.pulse(before.code or before)
        if "taps" not in stated:  # they count samples, so at another rate the filter keeps its duration
            is_resampled = self.pulse.samples_per_chip != before.samples_per_chip
            taps = own["taps"] * len(self.pulse) // len(before) if is_resampled else max(own["taps"], len(self.pulse))
            self.conditions = replace(self.conditions, taps=taps)
        self._states_a_goal = "goal" in stated

    @property
    def keeps_the_pulse(self) -> bool:
        return str(self.pulse) == str(self.original.pulse)

    @property
    def _keeps_the_design(self) -> bool:
        """Whether the same taps are asked for, but for their rounding and the echoes that they are judged on."""
        asked, figures = self.conditions, self.original.figures
        keeps_the_goal = not self._states_a_goal or asked.goal == self.original.goal
        keeps_the_rest = (self.pulse.count_taps(asked.taps), asked.loss) == (figures.taps, figures.loss)
        return self.keeps_the_pulse and keeps_the_goal and keeps_the_rest

    def design(self, *, for_new_echoes: bool) -> tuple[Filter, str]:
        """The filter, and what became of the taps. Other echoes get new taps only with `for_new_echoes`."""
        old, asked, reception = self.original, self.conditions, self.conditions.reception_of(self.pulse)
        keeps_the_echoes = reception == old.figures.reception
        can_be_rounded = asked.bits == old.bits or (asked.bits or math.inf) < (old.bits or math.inf)
        if not (self._keeps_the_design and can_be_rounded) or (for_new_echoes and not keeps_the_echoes):
            return design_with(asked, self.pulse), "with its taps designed anew"
        made_for: dict[str, Any] = {"bits": asked.bits, "loss": asked.loss, "loading": old.loading, "goal": old.goal}
        if asked.bits != old.bits:
            # Solving again would lose what no option says, such as the balance that `design` struck between two limits.
            convolution = Convolution(Echoes.at_rest(old.pulse, reception), old.figures.taps)
            response = old.coefficients * (old.scale * convolution.norm)
            return rounded_filter(convolution, response, **made_for), "with its taps rounded"
        if keeps_the_echoes:
            return old, "as it was saved"
        measured = measured_filter(old.pulse, old.coefficients, old.scale, reception=reception, **made_for)
        return measured, "on other echoes"
