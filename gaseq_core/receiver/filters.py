"""Designing the filter for a code or a measured pulse."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import CodeLike
from gaseq_core.codes.figures import Figures, measure
from gaseq_core.codes.loading import allowed_excess
from gaseq_core.codes.objective import Taps
from gaseq_core.errors import InputError
from gaseq_core.progress import track
from gaseq_core.receiver.convolution import Convolution, peak_index
from gaseq_core.receiver.least_squares import least_squares
from gaseq_core.receiver.minimax import Minimax, check_affordable, least_level, minimax
from gaseq_core.receiver.pulses import Pulse, PulseLike
from gaseq_core.receiver.quantisation import round_within
from gaseq_core.receiver.response import Worst, delays, levels, pulse_response_db, worst_excess_noise, worst_figures
from gaseq_core.receiver.settings import ISL, PSL, Settings, one_budget

# No rounded complex filter loses exactly nothing, so even a budget of 0 must allow what prints as 0.000 dB.
UNSEEN_LOSS = 5e-4


@dataclass(frozen=True, slots=True)
class PulseFigures:
    """`Figures` for a measured pulse, which has no code."""

    taps: int
    scr: float
    snr_loss_db: float
    psl_db: float
    isl_db: float
    loss: float | None = None
    loading: float = 0.0
    code: None = None

    def to_json(self) -> dict[str, Any]:
        stated = {name: getattr(self, name) for name in ("scr", "snr_loss_db", "psl_db", "isl_db", "taps", "loss")}
        return stated | {"loading": self.loading if self.loading < math.inf else None}


@dataclass(frozen=True, eq=False, repr=False)
class Filter:
    """`coefficients` are an impulse response, as `scipy.signal.lfilter` takes it, and `figures` are their own.

    `scale` times them gives a peak of 1 at `peak_index`. With `bits` they are integers, and otherwise `scale` is 1.
    `worst` holds the figures under Doppler, if a shift was given.
    """

    coefficients: Array
    figures: Figures | PulseFigures
    scale: float = 1.0
    bits: int | None = None
    loading: float = 0.0
    goal: str | None = ISL  # None if it was read from a file that does not say
    sampled: Pulse | None = None
    worst: Worst | None = None

    @cached_property
    def pulse(self) -> Pulse:
        """What the filter is for: `sampled`, or else the code at one sample a chip."""
        return self.sampled or Pulse.of(self.figures.code or ())

    @property
    def weights(self) -> Array:
        """The same filter as correlation weights, in the order of the chips."""
        return self.coefficients[::-1].conj() * self.scale

    @property
    def peak_index(self) -> int:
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
        sampling = {"samples_per_chip": pulse.samples_per_chip, "shape": pulse.shape, "samples": len(pulse)}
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


def _figures(pulse: Pulse, weights: Array, loss: float | None, loading: float) -> Figures | PulseFigures:
    code = pulse.code
    if code is not None and pulse.is_ideal:
        return replace(measure([code], code.chips[None], weights[None])[0], loss=loss, loading=loading)
    psl_db, isl_db, snr_loss_db = (float(level[0]) for level in levels(pulse, weights, np.zeros(1)))
    scr = 10 ** (-isl_db / 10)
    if code is None:
        return PulseFigures(len(weights), scr, snr_loss_db, psl_db, isl_db, loss, loading)
    energy = measure([code], code.chips[None], code.chips[None])[0].energy
    return Figures(code, len(weights), scr, snr_loss_db, psl_db, energy, loss, loading)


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
    worst = None if doppler is None else worst_figures(pulse, weights, doppler)
    return Filter(coefficients, _figures(pulse, weights, loss, loading), scale, bits, loading, goal, pulse, worst)


class Designer:
    """The filters of one length for one pulse. It starts from the least-squares one, which bounds all the others."""

    def __init__(self, pulse: Pulse, settings: Settings) -> None:
        self.pulse, self.settings = pulse, settings
        self.loss, self.doppler = settings.budget(pulse), settings.cycles(pulse)
        self.convolution = Convolution(pulse, pulse.count_taps(settings.taps))
        self.response, self.loading = least_squares(pulse, self.convolution, self.loss)

    def least_level(self, energy_ratio: float | None = None) -> float:
        return least_level(self.convolution.sidelobes(self.response), energy_ratio)

    def minimax(self, energy_ratio: float | None = None, give_up_above: float = math.inf) -> Minimax:
        check_affordable(self.pulse, self.convolution.taps)
        start = self.convolution, self.response, self.loading, self.loss
        return minimax(*start, energy_ratio=energy_ratio, give_up_above=give_up_above)

    def finish(self, solved: Minimax | None = None, *, hold_under_doppler: bool = False) -> Filter:
        """The least-squares filter or the one `solved`, rounded within the budget where that can be, and measured."""
        pulse, bits, convolution = self.pulse, self.settings.bits, self.convolution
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


def design_each(settings: Settings, code: PulseLike, word_lengths: Iterable[int | None]) -> list[Filter]:
    """One filter, solved once and rounded to each number of bits."""
    pulse = settings.pulse(code)
    if settings.goal == PSL:
        check_affordable(pulse, pulse.count_taps(settings.taps))
    designers = [Designer(pulse, replace(settings, bits=bits)) for bits in word_lengths]
    solved = designers[0].minimax() if settings.goal == PSL else None
    return [designer.finish(solved) for designer in designers]


def design_with(settings: Settings, code: PulseLike) -> Filter:
    return design_each(settings, code, [settings.bits])[0]


def warn_if_over_budget(design: Filter) -> Filter:
    """For the public functions, whose caller the warning names."""
    if design.overrun:
        warnings.warn(design.overrun, stacklevel=3)
    return design


def best_pulse(settings: Settings, pulses: Iterable[Pulse]) -> Pulse:
    """The first whose unrounded filter is the best for the goal."""
    unrounded = replace(settings, bits=None, doppler=None, doppler_hz=None)
    designers = [Designer(pulse, unrounded) for pulse in track("Trying the likely codes", list(pulses))]
    if settings.goal == ISL or len(designers) == 1:
        return max(designers, key=lambda designer: designer.finish().figures.scr).pulse
    lowest, winner = math.inf, designers[0]
    for designer in track("Choosing among the likely codes", sorted(designers, key=Designer.least_level)):
        solved = designer.minimax(give_up_above=lowest)
        if (reached := np.abs(designer.convolution.sidelobes(solved.response)).max()) < lowest:
            lowest, winner = reached, designer
    return winner.pulse


def design_filter(
    code: PulseLike,
    taps: Taps = None,
    *,
    loss: float | None = None,
    max_loss: float | None = None,
    bits: int | None = None,
    goal: str = ISL,
    samples_per_chip: int | None = None,
    shape: str | None = None,
    doppler: float | None = None,
    doppler_hz: float | None = None,
    chip_rate: float | None = None,
) -> Filter:
    """The filter with the lowest summed (`goal="isl"`) or peak (`"psl"`) sidelobes that loses at most `loss` dB.

    `code` may be a measured `Pulse`. For that, or with several `samples_per_chip`, `taps` counts samples and `loss` is
    1 dB by default. Taps rounded to `bits` bits still keep the budget, or a warning says that none can.
    `doppler`, in cycles over the pulse, or `doppler_hz` with `chip_rate`, adds the worst figures up to that shift.
    `max_loss` is the same as `loss`.
    """
    budget = one_budget(loss, max_loss)
    settings = Settings(taps, budget, bits, goal, samples_per_chip, shape, doppler, doppler_hz, chip_rate)
    return warn_if_over_budget(design_with(settings, code))


def best_filter(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> Array:
    """The weights x that maximise the SCR within `loss` dB, in the order of the chips and scaled so that xᴴs = 1."""
    return design_filter(code, taps, loss=loss).weights
