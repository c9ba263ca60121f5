"""Designing the filter for a code or a measured pulse."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code, CodeLike
from gaseq_core.codes.pulses import Pulse, PulseLike
from gaseq_core.codes.taps import Taps
from gaseq_core.errors import InputError
from gaseq_core.maths.convolution import Convolution, peak_index
from gaseq_core.maths.figures import Figures
from gaseq_core.maths.least_squares import least_squares
from gaseq_core.maths.loading import allowed_excess
from gaseq_core.maths.measurement import figures_at_rest, worst_excess_noise, worst_figures
from gaseq_core.problems.conditions import ISL, PSL, Conditions, Goal
from gaseq_core.problems.max_loss import cap_as_budget
from gaseq_core.progress import track
from gaseq_core.receiver.minimax import Minimax, check_affordable, least_level, level, minimax
from gaseq_core.receiver.quantisation import round_within
from gaseq_core.receiver.response import delays, pulse_response_db

# No rounded complex filter loses exactly nothing, so even a budget of 0 must allow what prints as 0.000 dB.
UNSEEN_LOSS = 5e-4


@dataclass(frozen=True, eq=False, repr=False)
class Filter:
    """A filter for a code or a measured pulse, with its figures. `design_filter` makes one.

    Attributes
    ----------
    coefficients
        The impulse response, as `scipy.signal.lfilter` takes it. `taps` is another name for it.
    figures
        The `Figures` of these very coefficients, after any rounding. `figures.taps` counts them.
    scale
        `scale` times the coefficients gives an output peak of 1, at `peak_index`. It is 1 unless they are integers.
    bits
        The word length, if the coefficients were rounded to integers.
    loading
        What was added to the diagonal of the filter's equations to keep the SNR budget.
    goal
        ``"isl"`` or ``"psl"``: the sidelobe level that was minimised. It is None if a file did not say.
    sampled
        The pulse that the filter was designed for. Read it as `pulse`.
    worst
        The worst `Figures` over the Doppler shifts that were asked about, or None.

    Examples
    --------
    >>> from scipy.signal import convolve
    >>> made = design_filter("barker13", "3N")
    >>> made
    <Filter for N=13, 39 taps: PSL -38.47 dB, ISL -30.03 dB, SNR loss 0.204 dB>
    >>> output = convolve(made.pulse.samples, made.coefficients)
    >>> round(float(output[made.peak_index]), 6)
    1.0
    """

    coefficients: Array
    figures: Figures[Code | None]
    scale: float = 1.0
    bits: int | None = None
    loading: float = 0.0
    goal: str | None = ISL
    sampled: Pulse | None = None
    worst: Figures[Code | None] | None = None

    @cached_property
    def pulse(self) -> Pulse:
        """What the filter is for: `sampled`, or else the code at one sample a chip."""
        return self.sampled or Pulse.of(self.figures.code or ())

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
        """The largest shift that `worst` covers, in cycles over the pulse."""
        return self.worst.doppler if self.worst else None

    @property
    def weights(self) -> Array:
        """The same filter as correlation weights, in the order of the chips."""
        return self.coefficients[::-1].conj() * self.scale

    @property
    def peak_index(self) -> int:
        """Where the output peaks, in samples from the start of the echo."""
        return peak_index(len(self.pulse), self.figures.taps)

    def response(self) -> tuple[Array, Array]:
        """The pulse response: delays in chips, and the power at each in dB from the peak."""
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
        return self.figures.to_json() | {"goal": self.goal} | sampling | (self.worst.to_json() if self.worst else {})

    @property
    def problem(self) -> str:
        """Such as `N=13, 39 taps, 12 bits, loss ≤ 1 dB, lowest PSL`."""
        loss = self.figures.loss
        asked = self.bits and f"{self.bits} bits", loss is not None and f"loss ≤ {loss:g} dB"
        parts = self.pulse, f"{self.figures.taps} taps", *asked, self.goal == PSL and "lowest PSL"
        return ", ".join(str(part) for part in parts if part)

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

    def __repr__(self) -> str:
        figures = self.figures
        reached = f"PSL {figures.psl_db:.2f} dB, ISL {figures.isl_db:.2f} dB, SNR loss {figures.snr_loss_db:.3f} dB"
        return f"<Filter for {self.problem}: {reached}>"


def measured_filter(
    pulse: Pulse,
    coefficients: Array,
    scale: float,
    *,
    bits: int | None,
    loss: float | None,
    loading: float,
    goal: str | None,
    doppler: float | None,
) -> Filter:
    """These very taps with their figures. The keywords say what they were designed for."""
    weights = coefficients[::-1].conj() * scale
    figures = figures_at_rest(pulse, weights, loss, loading)
    worst = None if doppler is None else worst_figures(pulse, weights, doppler, loss, loading)
    return Filter(coefficients, figures, scale, bits, loading, goal, pulse, worst)


class Designer:
    """The filters of one length for one pulse. It starts from the least-squares one, which bounds all the others."""

    def __init__(self, pulse: Pulse, conditions: Conditions) -> None:
        self.pulse, self.conditions = pulse, conditions
        self.loss, self.doppler = conditions.budget(pulse), conditions.cycles(pulse)
        self.convolution = Convolution(pulse, pulse.count_taps(conditions.taps))
        self.response, self.loading = least_squares(pulse, self.convolution, self.loss)

    def exact_figures(self) -> Figures[Code | None]:
        """Those of the least-squares filter, unrounded and at rest."""
        return figures_at_rest(self.pulse, self.response[::-1].conj(), self.loss, self.loading)

    def least_level(self, energy_ratio: float | None = None) -> float:
        return least_level(self.convolution.sidelobes(self.response), energy_ratio)

    def minimax(self, energy_ratio: float | None = None, give_up_above: float = math.inf) -> Minimax:
        check_affordable(self.pulse, self.convolution.taps)
        start = self.convolution, self.response, self.loading, self.loss
        return minimax(*start, energy_ratio=energy_ratio, give_up_above=give_up_above)

    def finish(self, solved: Minimax | None = None, *, hold_under_doppler: bool = False) -> Filter:
        """The least-squares filter or the one `solved`, rounded within the budget where that can be, and measured."""
        pulse, bits, convolution = self.pulse, self.conditions.bits, self.convolution
        response, loading = (self.response, self.loading) if solved is None else solved[:2]
        held = (self.doppler or 0.0) if hold_under_doppler else 0.0
        allowed = math.inf if self.loss is None or not (bits or held) else allowed_excess(self.loss) * (1 - 1e-12)
        coefficients = round_within(
            convolution, response, bits, lambda taps: worst_excess_noise(pulse, taps[::-1].conj(), held), allowed
        )
        peak = convolution.peak_of(coefficients)
        if peak == 0:
            raise InputError(f"{bits} bits are too few to pass this code's echo at all")
        coefficients, scale = (coefficients / peak, 1.0) if bits is None else (coefficients, 1 / peak)
        goal = ISL if solved is None else PSL
        return measured_filter(
            pulse, coefficients, scale, bits=bits, loss=self.loss, loading=loading, goal=goal, doppler=self.doppler
        )


def design_each(conditions: Conditions, code: PulseLike, word_lengths: Iterable[int | None]) -> list[Filter]:
    """One filter, solved once and rounded to each number of bits."""
    pulse = conditions.pulse(code)
    if conditions.goal == PSL:
        check_affordable(pulse, pulse.count_taps(conditions.taps))
    designers = [Designer(pulse, replace(conditions, bits=bits)) for bits in word_lengths]
    solved = designers[0].minimax() if conditions.goal == PSL else None
    return [designer.finish(solved) for designer in designers]


def design_with(conditions: Conditions, code: PulseLike) -> Filter:
    return design_each(conditions, code, [conditions.bits])[0]


def warn_if_over_budget(design: Filter) -> Filter:
    """For the public functions, whose caller the warning names."""
    if design.overrun:
        warnings.warn(design.overrun, stacklevel=3)
    return design


def best_pulse(conditions: Conditions, pulses: Iterable[Pulse]) -> Pulse:
    """The first whose unrounded filter is the best for the goal."""
    at_rest = replace(conditions, doppler=None, doppler_hz=None)
    designers = [Designer(pulse, at_rest) for pulse in track("Trying the likely codes", list(pulses))]
    if conditions.goal == ISL or len(designers) == 1:
        return max(designers, key=lambda designer: designer.exact_figures().scr).pulse
    lowest, winner = math.inf, designers[0]
    for designer in track("Choosing among the likely codes", sorted(designers, key=Designer.least_level)):
        solved = designer.minimax(give_up_above=lowest)
        if (reached := level(designer.convolution.sidelobes(solved.response), None)) < lowest:
            lowest, winner = reached, designer
    return winner.pulse


def design_filter(
    code: PulseLike,
    taps: Taps = None,
    *,
    loss: float | None = None,
    max_loss: float | None = None,
    bits: int | None = None,
    goal: Goal = ISL,
    samples_per_chip: int | None = None,
    shape: str | None = None,
    doppler: float | None = None,
    doppler_hz: float | None = None,
    chip_rate: float | None = None,
    phase_bits: int | None = None,
) -> Filter:
    """The filter with the lowest sidelobes for a code or a measured pulse, within an SNR budget.

    The lowest ISL is a least-squares problem with diagonal loading. The lowest PSL is a second-order cone program,
    which a primal-dual interior-point method solves to within 0.001 dB.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, a name such as ``"barker13"``, or a measured `Pulse`.
    taps
        The filter's length: a number, or a multiple of the pulse's such as ``"3N"``. The default is N. With several
        samples a chip, both count samples.
    loss
        The SNR budget in dB, where 0 gives the matched filter. The default is no limit for a code at one sample a
        chip, and 1 dB for any other pulse.
    max_loss
        An older name for `loss`.
    bits
        Round the taps to signed integers of this many bits. They still keep the budget, or a warning says that none
        can.
    goal
        ``"isl"`` for the lowest summed sidelobes, which is the highest SCR, or ``"psl"`` for the lowest peak one.
    samples_per_chip
        The receiver's sample rate over the chip rate. The default is 1.
    shape
        The chips' shape: ``"rect"``, ``"linear"``, ``"cosine"``, ``"gaussian"`` or ``"lowpass"``. A rise time in chips
        or a cutoff in chip rates may follow, as in ``"cosine:0.5"``.
    doppler
        Also give the worst figures over Doppler shifts of up to this many cycles over the pulse, as `Filter.worst`.
    doppler_hz
        The same in hertz. It needs `chip_rate`.
    chip_rate
        Chips a second.
    phase_bits
        First round the code's phases to a DDS's words of this many bits. The figures are then those of the words
        that are sent, which are `Filter.phase_words`.

    Returns
    -------
    The `Filter`, with the figures of its taps as they are.

    Examples
    --------
    >>> made = design_filter("barker13", "3N", loss=1, goal="psl", bits=12, doppler=0.02)
    >>> made.problem
    'N=13, 39 taps, 12 bits, loss ≤ 1 dB, lowest PSL'
    >>> round(made.figures.psl_db), round(made.worst.psl_db)
    (-43, -33)
    """
    conditions = Conditions.among(cap_as_budget(locals()))
    return warn_if_over_budget(design_with(conditions, code))


def best_filter(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> Array:
    """The correlation weights x = (T + λI)⁻¹s that give a code its highest SCR. `evaluate` explains the terms.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, or a name such as ``"barker13"``.
    taps
        The filter's length: a number, or a multiple of the code's such as ``"3N"``. The default is N.
    loss
        The SNR budget in dB. The default is no limit.

    Returns
    -------
    The weights in the order of the chips, scaled so that xᴴs = 1. `design_filter` gives the impulse response.

    Examples
    --------
    >>> best_filter("++-").round(3).tolist()
    [0.3, 0.4, -0.3]
    """
    return design_filter(code, taps, loss=loss).weights
