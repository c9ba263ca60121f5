"""The one result of every design: a filter's taps, with the pulse that they are for and their figures."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from gaseq_core import units
from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.codes.correlation import flipped
from gaseq_core.codes.periodic import count_nulls
from gaseq_core.codes.pulses import Pulse
from gaseq_core.codes.spectrum import occupied_band
from gaseq_core.maths import main_lobe
from gaseq_core.maths.convolution import peak_index
from gaseq_core.maths.figures import Figures, finite
from gaseq_core.maths.measurement import figures_of, peak_loss_db
from gaseq_core.maths.sets import each_transmitter
from gaseq_core.options import Stated
from gaseq_core.problems.problem import USUAL_DUTY, Problem, checked_options, radar_of
from gaseq_core.problems.radar import Radar
from gaseq_core.receiver.response import delays, envelope, pulse_response_db

# No rounded complex filter loses exactly nothing, so even a budget of 0 must allow what prints as 0.000 dB.
UNSEEN_LOSS = 5e-4
# Sidelobes are said to be fragile if a shift of this many cycles raises the peak one by this many dB.
_SMALL_SHIFT, _FRAGILE_DB = 0.05, 10
_SMALL_STEP = 0.01  # that shift for a train, in cycles from pulse to pulse
_VISIBLE_STRETCH = 0.02  # in chips


@dataclass(frozen=True, eq=False, repr=False)
class Filter:
    """A filter for a code or a measured pulse, with its figures. `design_filter` makes one.

    Attributes
    ----------
    coefficients
        The impulse response, as `scipy.signal.lfilter` takes it. `taps` is another name for it. A train or a set has
        a row for each of its codes, on one scale.
    figures
        The `Figures` of these very coefficients, after any rounding. `figures.taps` counts them. Their sidelobes are
        those of the worst echo that was asked about, and `figures.problem` is all that was asked.
    pulse
        The `Pulse` that it is for.
    scale
        `scale` times the coefficients gives an output peak of 1, at `peak_index`. It is 1 unless they are integers.
    radar
        What was said of the radar, in SI units under the options' names, such as `radar.chip_rate`.
    specification
        The limits that it was designed to meet, if any: a mapping with `psl`, `isl` or `max_taps`.

    Examples
    --------
    >>> from scipy.signal import convolve
    >>> made = design_filter("barker13", "3N")
    >>> made.problem, round(made.figures.psl_db, 1), round(made.between_samples.psl_db, 1)
    ('N=13, 39 taps', -38.5, -33.0)
    >>> output = convolve(made.pulse.samples, made.coefficients)
    >>> round(float(output[made.peak_index]), 6)
    1.0
    """

    coefficients: Array
    figures: Figures[Code | None]
    pulse: Pulse
    scale: float = 1.0
    radar: Radar = field(default_factory=Radar)
    specification: Stated = field(default_factory=dict)

    @staticmethod
    def of(pulse: Pulse, problem: Problem, coefficients: Array, scale: float, loading: float) -> "Filter":
        """These very taps, measured."""
        return Filter(coefficients, figures_of(pulse, flipped(coefficients) * scale, problem, loading), pulse, scale)

    def for_radar(self, stated: Stated) -> "Filter":
        """The same, keeping what these options say of the radar."""
        return replace(self, radar=radar_of(self.pulse, checked_options(stated)))

    @property
    def members(self) -> list["Filter"]:
        """The filter of each transmitter in a set, with its own figures. Any other filter is its only member."""
        problem = self.figures.problem
        if problem.transmitters == 1:
            return [self]
        each = each_transmitter(self.pulse, self.coefficients, problem)
        own = (Filter.of(pulse, one, taps, self.scale, self.loading) for pulse, taps, one in each)
        return [replace(member, radar=self.radar) for member in own]

    @property
    def bits(self) -> int | None:
        """The word length, if the coefficients were rounded to integers."""
        return self.figures.problem.bits

    @property
    def goal(self) -> str | None:
        """``"isl"`` or ``"psl"``: the sidelobe level that was minimised. It is None if a file did not say."""
        return self.figures.problem.goal

    @property
    def loading(self) -> float:
        """What was added to the diagonal of the filter's equations to keep the SNR budget."""
        return self.figures.loading

    @property
    def taps(self) -> Array:
        """Another name for `coefficients`. Their number is `figures.taps`."""
        return self.coefficients

    @property
    def phase_words(self) -> Array | None:
        """The code as integers for a DDS, if it has Q phases or was rounded to `phase_bits`."""
        return self.pulse.phase_words

    @property
    def doppler(self) -> float | None:
        """The largest shift that its figures cover, in cycles over the pulse."""
        return self.figures.problem.doppler

    @cached_property
    def worst(self) -> Figures[Code | None] | None:
        """Under a shift, its `figures` with the SNR loss of the weakest echo. With no shift, it is None."""
        return None if self.doppler is None else replace(self.figures, snr_loss_db=self.whole_loss_db)

    @cached_property
    def whole_loss_db(self) -> float:
        """The SNR loss of the weakest echo that counts: the filter's own, and what the delay and the shift take."""
        return self.figures.snr_loss_db + peak_loss_db(self.pulse, self.weights, self.figures.problem)

    @cached_property
    def between_samples(self) -> Figures[Code | None]:
        """Its `Figures` for echoes that fall anywhere between two samples. If it is `robust`, they are its own."""
        own = self.figures
        if self.robust:
            return own
        return figures_of(self.pulse, self.weights, replace(own.problem, robust=True), own.loading)

    @property
    def robust(self) -> bool:
        """Whether its `figures` hold for echoes between samples, and not only for those on one."""
        return self.figures.problem.robust

    @property
    def mainlobe(self) -> float:
        """The outputs less than this many chips from an echo's true delay count as its main lobe."""
        return self.figures.problem.mainlobe

    @cached_property
    def resolution(self) -> float:
        """The main lobe's width in chips, 3 dB below its peak. For a passband pulse, it is the envelope's."""
        each = each_transmitter(self.pulse, self.weights, self.figures.problem)
        return max(main_lobe.resolution(pulse, weights) for pulse, weights, _ in each)

    @cached_property
    def bandwidth(self) -> float:
        """The width of the band that holds 99% of the pulse's energy, in chip rates."""
        lowest, highest = occupied_band(self.pulse)
        return highest - lowest

    @property
    def resolution_m(self) -> float | None:
        """`resolution` in metres of range, if the chip rate is known."""
        return self.radar.metres_a_chip and self.resolution * self.radar.metres_a_chip

    @property
    def bandwidth_hz(self) -> float | None:
        """`bandwidth` in hertz, if the chip rate is known."""
        return self.radar.chip_rate and self.bandwidth * self.radar.chip_rate

    @cached_property
    def straddle_loss_db(self) -> float:
        """What an echo between two samples loses at most, on top of the SNR loss."""
        return peak_loss_db(self.pulse, self.weights, replace(self.figures.problem, robust=True, doppler=None))

    @property
    def weights(self) -> Array:
        """The same filter as correlation weights, in the order of the chips."""
        return flipped(self.coefficients) * self.scale

    @property
    def peak_index(self) -> int:
        """Where the output peaks, in samples from the start of the echo."""
        return peak_index(len(self.pulse), self.figures.taps)

    def response(self, *, worst: bool = False) -> tuple[Array, Array]:
        """The pulse response: delays in chips, and the power at each in dB from the peak.

        With `worst`, it is the envelope over the echoes that were asked about: those with shifts of up to `doppler`,
        and for a `robust` filter those between samples.
        """
        if worst:
            return envelope(self.pulse, self.weights, self.figures.problem)
        if self.pulse.periodic:
            return envelope(self.pulse, self.weights, replace(self.figures.problem, robust=False, doppler=None))
        reached = slice(self.figures.taps - 1 - self.peak_index, None)
        count = self.figures.taps + len(self.pulse) - 1
        in_chips = delays(self.coefficients) / self.pulse.samples_per_chip
        return in_chips[reached][:count], pulse_response_db(self.pulse, self.weights)[reached][:count]

    def to_json(self) -> dict[str, Any]:
        """The figures and what they are for, without the taps."""
        pulse = self.pulse
        sampling: dict[str, Any] = {
            "samples_per_chip": pulse.samples_per_chip,
            "shape": pulse.shape,
            "samples": len(pulse),
        }
        if (words := pulse.phase_words) is not None:
            sampling |= {"phase_bits": pulse.phase_bits, "phase_words": words.tolist()}
        worst = {
            f"worst_{name}": getattr(self.worst, name) for name in ("psl_db", "isl_db", "snr_loss_db") if self.worst
        }
        of_echoes = ("robust", "mainlobe", "resolution", "bandwidth", "straddle_loss_db", "whole_loss_db")
        costs = {name: getattr(self, name) for name in of_echoes}
        between = {
            f"between_samples_{name}": finite(getattr(self.between_samples, name)) for name in ("psl_db", "isl_db")
        }
        if (crosstalk := self.between_samples.crosstalk_db) is not None:
            between["between_samples_crosstalk_db"] = finite(crosstalk)
        own = self.figures.to_json() | {"goal": self.goal, "bits": self.bits} | sampling | worst | costs | between
        if pulse.response:
            own["response"] = self.radar.in_hertz(pulse.response)
        is_met = {"specification_met": not self.broken_limits} if self.specification else {}
        return own | self.in_the_radars_terms | dict(self.specification) | is_met

    @property
    def in_the_radars_terms(self) -> dict[str, Any]:
        """What is known of the radar, and with a chip rate `resolution_m` and `bandwidth_hz`."""
        widths = {"resolution_m": self.resolution_m, "bandwidth_hz": self.bandwidth_hz} if self.radar.chip_rate else {}
        return widths | self.radar.to_json()

    @property
    def broken_limits(self) -> list[str]:
        """Each limit of its `specification` that no longer holds, as a sentence."""
        figures, limits = self.figures, self.specification
        broken = [
            f"the {name.upper()} of {limits[name]:g} dB that was asked for no longer holds: it is {level:.2f} dB"
            for name, level in (("psl", figures.false_output_db), ("isl", figures.isl_db))
            if level > limits.get(name, math.inf)
        ]
        if figures.taps > limits.get("max_taps", math.inf):
            broken.append(f"the limit of {limits['max_taps']} taps no longer holds: it has {figures.taps}")
        return broken

    @property
    def problem(self) -> str:
        """Such as `N=13, 39 taps, 12 bits, loss ≤ 1 dB, lowest PSL`."""
        return ", ".join([str(self.pulse), f"{self.figures.taps} taps", *self.figures.problem.filter_words()])

    @property
    def between_samples_words(self) -> list[str]:
        """The rest of its result, if its figures hold only on a sample. Whatever hands over its taps says it."""
        if self.robust or self.between_samples.false_output_db == -math.inf:
            return []
        return [f"between samples {self.between_samples.sidelobes}"]

    @property
    def nulls(self) -> str | None:
        """Why a periodic code keeps sidelobes that no budget is the cause of."""
        figures, code = self.figures, self.figures.code
        if not (code and self.pulse.periodic and figures.problem.can_cancel) or figures.sidelobe_free:
            return None
        if figures.loss == 0 or not (count := count_nulls(code)):
            return None
        # Few gates may well be cleared without those frequencies.
        if figures.problem.gates and 2 * figures.problem.gates - 1 <= code.n - count:
            return None
        which = "this code" if code.train == 1 else "a code of this set"
        return (
            f"{which} has {'a null' if count == 1 else f'{count} nulls'} in its spectrum, so it has no inverse filter: "
            "this is the best that it has, and fewer gates may cancel its sidelobes"
        )

    @property
    def overrun(self) -> str | None:
        """Why the taps lose more than the budget, if they do. Only very coarse rounding forces that."""
        lost, budget = self.figures.snr_loss_db, self.figures.loss
        if budget is None or lost <= budget + UNSEEN_LOSS:
            return None
        return (
            f"at {self.bits} bits even the matched filter loses {lost:.4f} dB, "
            f"and the budget is {budget:g} dB: allow more bits or more loss"
        )

    @property
    def doppler_advice(self) -> str | None:
        """What its figures leave out, if it is for targets at rest and a small shift would spoil them."""
        if self.doppler:
            return None
        problem, radar, is_train = self.figures.problem, self.radar, self.figures.problem.train > 1
        duty = problem.duty or USUAL_DUTY
        cycles = _SMALL_STEP * duty if is_train else _SMALL_SHIFT
        each = each_transmitter(self.pulse, self.weights, replace(problem, doppler=cycles, duty=duty))
        shifted = max((figures_of(*own) for own in each), key=lambda figures: figures.psl_db)
        if shifted.psl_db <= self.figures.false_output_db + _FRAGILE_DB:
            return None
        shift = f"{_SMALL_STEP} cycles from pulse to pulse" if is_train else f"{_SMALL_SHIFT} cycles"
        is_unspaced = is_train and not problem.duty
        if hertz := cycles * (radar.chip_rate or 0) / self.pulse.duration * (not is_unspaced):
            speed = f", or {units.shown(hertz * radar.speed_a_hertz, 'm/s')}" if radar.speed_a_hertz else ""
            shift += f" ({units.shown(hertz, 'Hz')}{speed})"
        option = ("--speed" if hertz else "--doppler") + " and --prf or --duty" * is_unspaced
        return f"a Doppler shift of {shift} raises the PSL to {shifted.psl_db:.1f} dB; see {option}"

    @property
    def stretch_advice(self) -> str | None:
        """A moving target also stretches its echo, which no figure allows for. Only sound is slow enough to show it."""
        radar = self.radar
        chips = (
            self.pulse.duration
            * (1 + self.figures.problem.starts[-1])
            * (radar.largest_shift or 0)
            / (radar.carrier or math.inf)
        )
        if chips < _VISIBLE_STRETCH:
            return None
        return f"the fastest target also stretches its echo by {chips:.2g} chips, which these figures leave out"

    def __repr__(self) -> str:
        figures = self.figures
        reached = f"{figures.sidelobes}, SNR loss {figures.snr_loss_db:.3f} dB"
        return f"<Filter for {self.problem}: {'; '.join([reached, *self.between_samples_words])}>"
