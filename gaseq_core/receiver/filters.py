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
from gaseq_core.maths.cost import check_size
from gaseq_core.maths.echoes import FOR_PEAK, Echoes
from gaseq_core.maths.figures import Figures
from gaseq_core.maths.least_squares import convolution_for, least_squares
from gaseq_core.maths.lowest_isl import lowest_isl
from gaseq_core.maths.measurement import figures_of, peak_loss_db
from gaseq_core.maths.outputs import peak_powers
from gaseq_core.maths.worst_echo import worst_echoes
from gaseq_core.problems.conditions import ISL, PSL, Conditions, Goal
from gaseq_core.problems.max_loss import cap_as_budget
from gaseq_core.problems.problem import budget_words
from gaseq_core.problems.reception import Reception
from gaseq_core.progress import track
from gaseq_core.receiver.minimax import Minimax, minimax
from gaseq_core.receiver.quantisation import round_within
from gaseq_core.receiver.response import delays, envelope, pulse_response_db

# No rounded complex filter loses exactly nothing, so even a budget of 0 must allow what prints as 0.000 dB.
UNSEEN_LOSS = 5e-4
# The cone program is solved again, at most so often in all, while the worst echo lies 0.15 dB above those that it saw.
_ROUNDS, _WORTH_A_ROUND = 3, 10 ** (0.15 / 20)


@dataclass(frozen=True, eq=False, repr=False)
class Filter:
    """A filter for a code or a measured pulse, with its figures. `design_filter` makes one.

    Attributes
    ----------
    coefficients
        The impulse response, as `scipy.signal.lfilter` takes it. `taps` is another name for it.
    figures
        The `Figures` of these very coefficients, after any rounding. `figures.taps` counts them. Their sidelobes are
        those of the worst echo that was asked about.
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
    scale: float = 1.0
    bits: int | None = None
    loading: float = 0.0
    goal: str | None = ISL
    sampled: Pulse | None = None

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
        """The largest shift that its figures cover, in cycles over the pulse."""
        return self.figures.reception.doppler

    @cached_property
    def worst(self) -> Figures[Code | None] | None:
        """Under a shift, its `figures` with the SNR loss of the weakest echo. With no shift, it is None."""
        if self.doppler is None:
            return None
        lost = self.figures.snr_loss_db + peak_loss_db(self.pulse, self.weights, self.figures.reception)
        return replace(self.figures, snr_loss_db=lost, doppler=self.doppler)

    @cached_property
    def between_samples(self) -> Figures[Code | None]:
        """Its `Figures` for echoes that fall anywhere between two samples. If it is `robust`, they are its own."""
        own = self.figures
        if self.robust:
            return own
        return figures_of(self.pulse, self.weights, replace(own.reception, robust=True), own.loss, own.loading)

    @property
    def robust(self) -> bool:
        """Whether its `figures` hold for echoes between samples, and not only for those on one."""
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
        return peak_loss_db(self.pulse, self.weights, replace(self.figures.reception, robust=True, doppler=None))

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
            return envelope(self.pulse, self.weights, self.figures.reception)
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
        between = {f"between_samples_{name}": getattr(self.between_samples, name) for name in ("psl_db", "isl_db")}
        return self.figures.to_json() | {"goal": self.goal, "bits": self.bits} | sampling | worst | costs | between

    @property
    def problem(self) -> str:
        """Such as `N=13, 39 taps, 12 bits, loss ≤ 1 dB, lowest PSL`."""
        asked = self.bits and f"{self.bits} bits", *budget_words(self.figures.loss)
        parts = self.pulse, f"{self.figures.taps} taps", *asked, self.goal == PSL and "lowest PSL"
        return ", ".join([str(part) for part in parts if part] + self.figures.reception.echo_words())

    @property
    def between_samples_words(self) -> list[str]:
        """The rest of its result, if its figures hold only on a sample. Whatever hands over its taps says it."""
        if self.robust:
            return []
        return [f"between samples PSL {self.between_samples.psl_db:.2f} dB, ISL {self.between_samples.isl_db:.2f} dB"]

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
        return f"<Filter for {self.problem}: {'; '.join([reached, *self.between_samples_words])}>"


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
) -> Filter:
    """These very taps with their figures. The keywords say what they were designed for."""
    weights = coefficients[::-1].conj() * scale
    figures = figures_of(pulse, weights, reception, loss, loading)
    return Filter(coefficients, figures, scale, bits, loading, goal, pulse)


def rounded_filter(
    convolution: Convolution, response: Array, *, bits: int | None, loss: float | None, loading: float, goal: str | None
) -> Filter:
    """An impulse response with a peak of 1 under the convolution, rounded within the budget where that can be."""
    coefficients = round_within(convolution, response, bits, loss)
    peak, echoes = convolution.peak_of(coefficients), convolution.echoes
    if peak == 0:
        raise InputError(f"{bits} bits are too few to pass this code's echo at all")
    coefficients, scale = (coefficients / peak, 1.0) if bits is None else (coefficients, 1 / peak)
    return measured_filter(
        echoes.pulse, coefficients, scale, bits=bits, loss=loss, loading=loading, goal=goal, reception=echoes.reception
    )


def _level(figures: Figures[Code | None], isl_over_psl_db: float | None = None) -> float:
    """The PSL, or the ISL less its allowance if that is higher, as a ratio of amplitudes."""
    excess = -math.inf if isl_over_psl_db is None else figures.isl_db - isl_over_psl_db
    return float(10 ** (max(figures.psl_db, excess) / 20))


class Designer:
    """The filters of one length for one pulse. It starts from the least-squares one, which bounds all the others."""

    def __init__(self, pulse: Pulse, conditions: Conditions) -> None:
        check_size(conditions, pulse)
        self.pulse, self.conditions, self.reception = pulse, conditions, conditions.reception_of(pulse)
        self.loss = conditions.budget(pulse)
        self.convolution = convolution_for(pulse, self.reception, pulse.count_taps(conditions.taps))
        self.response, self.loading = least_squares(self.convolution, self.loss)

    @cached_property
    def _lowest_isl(self) -> tuple[Array, float]:
        return lowest_isl(self.convolution, self.response, self.loading)

    def exact_figures(self) -> Figures[Code | None]:
        """Those of the filter of the lowest ISL, unrounded."""
        response, loading = self._lowest_isl
        return figures_of(self.pulse, response[::-1].conj(), self.reception, self.loss, loading)

    def least_level(self) -> float:
        return self.convolution.least_peak(self.response)

    def _solve_for(self, echoes: Echoes, like: Array, isl_over_psl_db: float | None, give_up_above: float) -> Minimax:
        """An echo between samples has a lower peak, and its PSL is relative to that. So each is scaled to a peak of 1
        under a filter that is `like` the answer."""
        convolution, start, loading = self.convolution, self.response, self.loading
        if not self.reception.is_classical:
            convolution = Convolution(echoes, convolution.taps, peak_powers(echoes, like[::-1].conj()) ** -0.5)
            start, loading = least_squares(convolution, self.loss)
        ratio = None
        if isl_over_psl_db is not None:  # the norm of all sidelobes over the highest, at which the ISL is so far above
            norm = max(float(np.linalg.norm(convolution.sidelobes(start))), 1e-150)
            ratio = float(10 ** (isl_over_psl_db / 20) * norm / np.sqrt(convolution.echo_isls(start).max()))
        return minimax(convolution, start, loading, self.loss, energy_ratio=ratio, give_up_above=give_up_above)

    def measure(self, solved: Minimax) -> Figures[Code | None]:
        """The figures of its worst echo, which may be one that the cone program did not see."""
        return figures_of(self.pulse, solved.response[::-1].conj(), self.reception)

    def minimax(self, isl_over_psl_db: float | None = None, give_up_above: float = math.inf) -> Minimax:
        """The filter of the lowest `_level`, by exchange: its worst echo joins the others for a new round."""
        echoes = Echoes.of(self.pulse, self.reception, FOR_PEAK)
        best = solved = self._solve_for(echoes, self.response, isl_over_psl_db, give_up_above)
        if self.reception.has_one_echo:
            return best
        lowest = math.inf
        for rounds_left in reversed(range(_ROUNDS)):
            if solved.bound >= give_up_above:
                break
            figures = self.measure(solved)
            if (reached := _level(figures, isl_over_psl_db)) < lowest:
                best, lowest = solved._replace(bound=best.bound), reached
            if not rounds_left or _level(figures) < _WORTH_A_ROUND * solved.level:
                break
            echoes = echoes.joined_by(
                worst_echoes(self.pulse, solved.response[::-1].conj(), self.reception).highest_psl
            )
            solved = self._solve_for(echoes, solved.response, isl_over_psl_db, give_up_above)
        return best

    def finish(self, solved: Minimax | None, bits: int | None) -> Filter:
        """The filter that was `solved`, or else that of the lowest ISL, rounded and measured."""
        (response, loading), goal = (self._lowest_isl, ISL) if solved is None else (solved[:2], PSL)
        return rounded_filter(self.convolution, response, bits=bits, loss=self.loss, loading=loading, goal=goal)


def design_each(conditions: Conditions, code: PulseLike, word_lengths: Iterable[int | None]) -> list[Filter]:
    """One filter, solved once and rounded to each number of bits."""
    designer = Designer(conditions.pulse(code), conditions)
    solved = designer.minimax() if conditions.goal == PSL else None
    return [designer.finish(solved, bits) for bits in word_lengths]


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
        if (reached := _level(designer.measure(solved))) < lowest:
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
    robust: bool | None = None,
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
        The largest Doppler shift, in cycles over the pulse. The filter is designed for every shift up to it.
    doppler_hz
        The same in hertz. It needs `chip_rate`.
    chip_rate
        Chips a second.
    phase_bits
        First round the code's phases to a DDS's words of this many bits. The figures are then those of the words
        that are sent, which are `Filter.phase_words`.
    robust
        Whether echoes fall anywhere between two samples. By default they do if there are several samples a chip, a
        measured pulse, a main lobe other than 1 or a shift. The SCR, PSL and ISL are those of the worst echo, and the
        budget is spent by the one that is on time and at rest.
    mainlobe
        The outputs less than this many chips from the echo's true delay are left free. The default is 1, or 2 for
        a shaped or measured pulse whose echoes fall between samples.
    speed, carrier
        The largest radial speed in m/s and the radio frequency in hertz, in place of `doppler`. They need `chip_rate`.

    Returns
    -------
    The `Filter`, with the figures of its taps as they are.

    Examples
    --------
    >>> made = design_filter("barker13", "3N", loss=1, goal="psl", bits=12, doppler=0.02)
    >>> made.problem
    'N=13, 39 taps, 12 bits, loss ≤ 1 dB, lowest PSL, worst echo within 0.02 cycles'
    >>> round(made.figures.psl_db)
    -33
    >>> design_filter("barker13", "3N", samples_per_chip=4, shape="cosine").problem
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
