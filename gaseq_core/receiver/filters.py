"""Designing the filter for a code or a measured pulse."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code, CodeLike
from gaseq_core.codes.pulses import Pulse, PulseLike
from gaseq_core.codes.spectrum import occupied_band
from gaseq_core.codes.taps import Taps
from gaseq_core.errors import InputError
from gaseq_core.maths import main_lobe
from gaseq_core.maths.convolution import Convolution, peak_index
from gaseq_core.maths.echoes import TO_DESIGN, TO_MEASURE, Echoes
from gaseq_core.maths.figures import Figures
from gaseq_core.maths.least_squares import convolution_for, least_squares
from gaseq_core.maths.loading import allowed_excess
from gaseq_core.maths.measurement import figures_of, peak_powers, worst_excess_noise, worst_figures
from gaseq_core.problems.conditions import ISL, PSL, Conditions, Goal
from gaseq_core.problems.max_loss import cap_as_budget
from gaseq_core.problems.reception import Reception
from gaseq_core.progress import track
from gaseq_core.receiver.minimax import Minimax, check_affordable, level, minimax
from gaseq_core.receiver.quantisation import round_within
from gaseq_core.receiver.response import delays, envelope, pulse_response_db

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
        The `Figures` of these very coefficients, after any rounding. `figures.taps` counts them. If the filter is
        `robust`, their sidelobes are those of the worst echo.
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
    def robust(self) -> bool:
        """Whether its sidelobes are those of the worst echo: between samples, and shifted by up to `doppler`."""
        return self.figures.reception.robust

    @property
    def mainlobe(self) -> float:
        """The outputs less than this many chips from an echo's true delay count as its main lobe."""
        return self.figures.reception.mainlobe

    @cached_property
    def resolution(self) -> float:
        """The main lobe's width in chips, 3 dB below its peak."""
        return main_lobe.resolution(self.pulse, self.weights)

    @cached_property
    def bandwidth(self) -> float:
        """The width of the band that holds 99% of the pulse's energy, in chip rates."""
        lowest, highest = occupied_band(self.pulse)
        return highest - lowest

    @cached_property
    def straddle_loss_db(self) -> float:
        """What an echo between two samples loses at most, on top of the SNR loss."""
        return main_lobe.straddle_loss_db(self.pulse, self.weights, self.figures.reception)

    @property
    def judged(self) -> Figures[Code | None]:
        """The figures that a specification is held against: the worst over all that was asked about."""
        return self.figures if self.robust else self.worst or self.figures

    @property
    def conditions(self) -> Conditions:
        """Those under which its pulse gets this filter again."""
        figures, goal = self.figures, PSL if self.goal == PSL else ISL
        echoes: dict[str, Any] = {"robust": self.robust, "mainlobe": self.mainlobe, "doppler": self.doppler}
        return Conditions(taps=figures.taps, loss=figures.loss, goal=goal, bits=self.bits, **echoes)

    @property
    def weights(self) -> Array:
        """The same filter as correlation weights, in the order of the chips."""
        return self.coefficients[::-1].conj() * self.scale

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
            return envelope(self.pulse, self.weights, self.figures.reception, self.doppler)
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
        worst = self.worst.to_json() if self.worst else {}
        of_echoes = ("robust", "mainlobe", "resolution", "bandwidth", "straddle_loss_db")
        costs = {name: getattr(self, name) for name in of_echoes}
        return self.figures.to_json() | {"goal": self.goal} | sampling | worst | costs

    @property
    def problem(self) -> str:
        """Such as `N=13, 39 taps, 12 bits, loss ≤ 1 dB, lowest PSL`."""
        loss = self.figures.loss
        asked = self.bits and f"{self.bits} bits", loss is not None and f"loss ≤ {loss:g} dB"
        parts = self.pulse, f"{self.figures.taps} taps", *asked, self.goal == PSL and "lowest PSL"
        return ", ".join([str(part) for part in parts if part] + self.figures.reception.echo_words())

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
    reception: Reception,
    doppler: float | None,
) -> Filter:
    """These very taps with their figures. The keywords say what they were designed for."""
    weights = coefficients[::-1].conj() * scale
    figures = figures_of(pulse, weights, reception, loss, loading)
    worst = None if doppler is None else worst_figures(pulse, weights, figures, doppler)
    return Filter(coefficients, figures, scale, bits, loading, goal, pulse, worst)


class Designer:
    """The filters of one length for one pulse. It starts from the least-squares one, which bounds all the others."""

    def __init__(self, pulse: Pulse, conditions: Conditions) -> None:
        self.pulse, self.conditions, self.reception = pulse, conditions, conditions.reception_of(pulse)
        self.loss, self.doppler = conditions.budget(pulse), conditions.cycles(pulse)
        self.convolution = convolution_for(pulse, self.reception, pulse.count_taps(conditions.taps))
        self.response, self.loading = least_squares(self.convolution, self.loss)

    def exact_figures(self) -> Figures[Code | None]:
        """Those of the least-squares filter, unrounded."""
        return figures_of(self.pulse, self.response[::-1].conj(), self.reception, self.loss, self.loading)

    def least_level(self) -> float:
        return self.convolution.least_peak(self.response)

    @cached_property
    def _for_lowest_peak(self) -> tuple[Convolution, Array, float]:
        """The echoes whose highest sidelobe is lowered, with their least-squares filter and its loading.

        An echo between samples has a lower peak, and its PSL is relative to that. So each is scaled to a peak of 1.
        """
        if self.reception.is_classical:
            return self.convolution, self.response, self.loading
        echoes = Echoes.of(self.pulse, self.reception, TO_MEASURE, TO_DESIGN)
        gains = peak_powers(echoes, self.response[::-1].conj()) ** -0.5
        convolution = Convolution(echoes, self.convolution.taps, gains)
        return convolution, *least_squares(convolution, self.loss)

    def energy_ratio(self, isl_over_psl_db: float) -> float:
        """The norm of all sidelobes over the highest, at which the worst ISL is this far above the PSL."""
        convolution, response, _ = self._for_lowest_peak
        power = np.abs(convolution.output(response)) ** 2
        sidelobes = np.maximum((power * convolution.is_sidelobe).sum(axis=1), 1e-300)
        worst_isl = (sidelobes / (power * ~convolution.is_sidelobe).sum(axis=1)).max()
        return float(10 ** (isl_over_psl_db / 20) * np.sqrt(sidelobes.sum() / worst_isl))

    def minimax(self, energy_ratio: float | None = None, give_up_above: float = math.inf) -> Minimax:
        check_affordable(self.pulse, self.convolution.taps)
        return minimax(*self._for_lowest_peak, self.loss, energy_ratio=energy_ratio, give_up_above=give_up_above)

    def peak_level(self, solved: Minimax) -> float:
        return level(self._for_lowest_peak[0].sidelobes(solved.response), None)

    def finish(self, solved: Minimax | None = None, *, hold_under_doppler: bool = False) -> Filter:
        """The least-squares filter or the one `solved`, rounded within the budget where that can be, and measured.

        A robust filter's budget is always that of the echo at rest.
        """
        pulse, bits, convolution = self.pulse, self.conditions.bits, self.convolution
        response, loading = (self.response, self.loading) if solved is None else solved[:2]
        held = (self.doppler or 0.0) if hold_under_doppler and not self.reception.robust else 0.0
        allowed = math.inf if self.loss is None or not (bits or held) else allowed_excess(self.loss) * (1 - 1e-12)
        coefficients = round_within(
            convolution, response, bits, lambda taps: worst_excess_noise(pulse, taps[::-1].conj(), held), allowed
        )
        peak = convolution.peak_of(coefficients)
        if peak == 0:
            raise InputError(f"{bits} bits are too few to pass this code's echo at all")
        coefficients, scale = (coefficients / peak, 1.0) if bits is None else (coefficients, 1 / peak)
        return measured_filter(
            pulse,
            coefficients,
            scale,
            bits=bits,
            loss=self.loss,
            loading=loading,
            goal=ISL if solved is None else PSL,
            reception=self.reception,
            doppler=self.doppler,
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
    designers = [Designer(pulse, conditions) for pulse in track("Trying the likely codes", list(pulses))]
    if conditions.goal == ISL or len(designers) == 1:
        return max(designers, key=lambda designer: designer.exact_figures().scr).pulse
    lowest, winner = math.inf, designers[0]
    for designer in track("Choosing among the likely codes", sorted(designers, key=Designer.least_level)):
        solved = designer.minimax(give_up_above=lowest)
        if (reached := designer.peak_level(solved)) < lowest:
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
    robust: bool = False,
    mainlobe: float | None = None,
    speed: float | None = None,
    carrier: float | None = None,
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
        The chips' shape: ``"rect"``, ``"linear"``, ``"cosine"``, ``"gaussian"``, ``"lowpass"``, or ``"cpm"`` for a
        constant envelope. A rise time in chips or a cutoff in chip rates may follow, as in ``"cosine:0.5"``.
    doppler
        The largest Doppler shift, in cycles over the pulse. `Filter.worst` has the worst figures up to it. Only a
        `robust` filter is designed for it.
    doppler_hz
        The same in hertz. It needs `chip_rate`.
    chip_rate
        Chips a second.
    phase_bits
        First round the code's phases to a DDS's words of this many bits. The figures are then those of the words
        that are sent, which are `Filter.phase_words`.
    robust
        Design for the worst echo: at any delay between samples, and any shift up to `doppler`. The SCR, PSL and ISL are
        then that echo's. The budget is spent by the echo that is on time and at rest.
    mainlobe
        The outputs less than this many chips from the echo's true delay are left free. The default is 1, or with
        `robust` 2 for a shaped or measured pulse.
    speed, carrier
        The largest radial speed in m/s and the radio frequency in hertz, in place of `doppler`. They need `chip_rate`.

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
    >>> design_filter("barker13", "3N", samples_per_chip=4, shape="cosine", robust=True).problem
    'N=13, 4 samples a chip, shape cosine:1, 168 taps, loss ≤ 1 dB, main lobe 2 chips, worst echo'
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
