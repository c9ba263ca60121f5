"""From echoes and taps to their figures. `measure` is the only place where PSL, ISL and SNR loss are computed.

With y the filter's output for an echo s, and the main lobe the outputs less than W chips from the echo's true delay:

    SCR  = Σ |y|² in the main lobe / Σ |y|² outside it, and ISL is its inverse
    PSL  = max |y|² outside the main lobe / the peak's power
    loss = ‖x‖² ‖s‖² / |xᴴs|², for the filter's weights x

The peak is the highest output of the main lobe. For the classical question, of one echo with W = 1, it is y[0].
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Generic, NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.codes.correlation import pad, transforms
from gaseq_core.codes.pulses import Pulse
from gaseq_core.maths.echoes import TO_MEASURE, Echoes, shifts_up_to
from gaseq_core.maths.figures import Figures, MaybeCode
from gaseq_core.maths.toeplitz import grid_size
from gaseq_core.problems.reception import IDEAL, Reception

# Excess noise below this is only rounding, and counts as none.
ROUNDING_NOISE = 1e-28
_TINY = 1e-300  # in place of a power of 0, whose logarithm is not finite
# The worst figures are sought on a grid of shifts this fine, which finds them within 0.01 dB.
_SHIFTS_A_CYCLE, _FEWEST_SHIFTS = 64, 4
_SAMPLES_AT_ONCE = 2**20


class Subject(NamedTuple, Generic[MaybeCode]):
    """What is being measured: the fields of its `Figures` that are known beforehand."""

    code: MaybeCode
    taps: int
    energy: float
    loss: float | None
    loading: float
    reception: Reception = IDEAL


def excess_noise(signals: Array, weights: Array) -> Array:
    """10^(loss/10) - 1 for each row, from the part of the filter across its signal, so that nothing cancels."""
    along = signals * (np.vecdot(signals, weights) / np.vecdot(signals, signals))[..., None]
    across = weights - along
    excess = np.vecdot(across, across).real / np.maximum(np.vecdot(along, along).real, _TINY)
    return np.where(excess > ROUNDING_NOISE, excess, 0.0)


def sidelobe_energy(chips: Array) -> Array:
    """Σ |autocorrelation|² over the positive lags, for rows of chips that are padded to at least 2N - 1."""
    forward, back = transforms(np.isrealobj(chips))
    lags = back(np.abs(forward(chips)) ** 2, chips.shape[1])[:, 1:]
    energy: Array = (np.abs(np.rint(lags) if np.isrealobj(chips) else lags) ** 2).sum(axis=1) / 2
    return energy


def _output_power(echoes: Array, weights: Array) -> Array:
    """Zero delay is at index 0."""
    forward, back = transforms(np.isrealobj(echoes) and np.isrealobj(weights))
    # Written with *, a large batch would be multiplied in the other order, which rounds differently.
    power: Array = np.abs(back(np.multiply(forward(echoes), forward(weights).conj()), echoes.shape[1])) ** 2
    return power


def _lags_near_peak(reception: Reception) -> Array:
    """All that may lie in the main lobe of some echo."""
    furthest = math.ceil(reception.reach + 0.5 * reception.robust) - 1
    return np.arange(-furthest, furthest + 1)


def measure(
    rows: Array, weights: Array, subjects: Iterable[Subject[MaybeCode]], echoes: Echoes | None = None
) -> list[Figures[MaybeCode]]:
    """The figures of each of the `rows` under its row of `weights`, or under one row for all.

    They are the samples of `echoes`, or else ideal ones. They are padded with zeros to `grid_size`, so that a circular
    correlation does not wrap.
    """
    reception = IDEAL if echoes is None else echoes.reception
    power, lags = _output_power(rows, weights), _lags_near_peak(reception)
    is_inside = True if echoes is None else echoes.in_main_lobe(lags)
    main_lobe = power[:, lags] * is_inside
    peak = np.maximum(power[:, 0] if reception.is_classical else main_lobe.max(axis=1), _TINY)
    power[:, lags] = np.where(is_inside, _TINY, power[:, lags])

    # The SCR comes from the sidelobes themselves. The equal q / (1 - q) would cancel when it is high.
    scr = np.maximum(main_lobe.sum(axis=1), _TINY) / power.sum(axis=1)
    psl_db = 10 * np.log10(power.max(axis=1) / peak)
    snr_loss_db = np.log1p(excess_noise(rows, weights)) * (10 / math.log(10))
    measured = zip(scr.tolist(), snr_loss_db.tolist(), psl_db.tolist(), strict=True)
    return [
        Figures(one.code, one.taps, *levels, one.energy, one.loss, one.loading, reception=one.reception)
        for one, levels in zip(subjects, measured, strict=True)
    ]


def _on_grid(rows: Array, size: int, first: int = 0) -> Array:
    """Each row from index `first` on, among zeros. The grid is circular, so that index may be -1."""
    padded = np.zeros((len(rows), size), rows.dtype)
    padded[:, first + np.arange(rows.shape[1])] = rows
    return padded


def _placed(echoes: Echoes, weights: Array) -> tuple[Array, Array]:
    """The echoes in the middle of the filter's span, and the filter, on one grid."""
    size, spare = grid_size(echoes.samples.shape[1], len(weights)), len(weights) - len(echoes.pulse)
    return _on_grid(echoes.samples, size, spare // 2 - echoes.margin), _on_grid(weights[None], size)


def in_batches(echoes: Echoes, taps: int) -> list[Echoes]:
    """A few shifts at a time, to bound the memory."""
    count = min(1 + len(echoes) * taps // _SAMPLES_AT_ONCE, len(echoes.shifts))
    return [echoes.with_shifts(shifts) for shifts in np.array_split(echoes.shifts, count)]


def output_power(echoes: Echoes, weights: Array, lags: Array) -> Array:
    """A row for each echo. Lag 0 is the peak of an echo that is on time."""
    power: Array = _output_power(*_placed(echoes, weights))[:, lags]
    return power


def _measure_each(echoes: Echoes, weights: Array, loss: float | None, loading: float) -> list[Figures[Code | None]]:
    code = echoes.pulse.code
    energy = math.nan if code is None else sidelobe_energy(_on_grid(code.chips[None], grid_size(code.n, code.n))).item()
    subject = Subject(code, len(weights), energy, loss, loading, echoes.reception)
    batches = in_batches(echoes, len(weights))
    return [one for batch in batches for one in measure(*_placed(batch, weights), [subject] * len(batch), batch)]


def _with_worst_levels(figures: Figures[MaybeCode], each: list[Figures[MaybeCode]]) -> Figures[MaybeCode]:
    return replace(figures, scr=min(one.scr for one in each), psl_db=max(one.psl_db for one in each))


def figures_at_shifts(echoes: Echoes, weights: Array, shifts: Array) -> list[Figures[Code | None]]:
    """One filter's figures at each Doppler shift, with the worst sidelobes over the delays of `echoes`."""
    on_time = _measure_each(replace(echoes, delays=np.zeros(1), shifts=shifts), weights, None, 0.0)
    if not echoes.margin:
        return on_time
    delayed = [_measure_each(echoes.with_shifts(shift), weights, None, 0.0) for shift in shifts[:, None]]
    return list(map(_with_worst_levels, on_time, delayed))


def figures_of(
    pulse: Pulse, weights: Array, reception: Reception | None = None, loss: float | None = None, loading: float = 0.0
) -> Figures[Code | None]:
    """One filter's figures. `loss` and `loading` say what it was designed for.

    The SNR loss is that of the echo that is on time and at rest. So are the sidelobes, unless the reception is robust.
    """
    (nominal,) = _measure_each(Echoes.at_rest(pulse, reception), weights, loss, loading)
    if reception is None or not reception.robust:
        return nominal
    echoes = Echoes.of(pulse, reception, TO_MEASURE, TO_MEASURE)
    return _with_worst_levels(nominal, _measure_each(echoes, weights, loss, loading))


def peak_powers(echoes: Echoes, weights: Array) -> Array:
    """The highest output in each echo's main lobe, relative to that of the echo that is on time and at rest."""
    lags = _lags_near_peak(echoes.reception)

    def peaks(some: Echoes) -> Array:
        highest: Array = (output_power(some, weights, lags) * some.in_main_lobe(lags)).max(axis=1)
        return highest.reshape(len(some.delays), -1)

    each = np.hstack([peaks(batch) for batch in in_batches(echoes, len(weights))]).ravel()
    relative: Array = np.maximum(each, _TINY) / max(each[echoes.nominal], _TINY)
    return relative


def _shifted(pulse: Pulse, reception: Reception | None, doppler: float) -> Echoes:
    steps = max(math.ceil(doppler * _SHIFTS_A_CYCLE), _FEWEST_SHIFTS)
    return Echoes.at_rest(pulse, reception).with_shifts(shifts_up_to(doppler, steps, pulse))


def worst_figures(pulse: Pulse, weights: Array, figures: Figures[Code | None], doppler: float) -> Figures[Code | None]:
    """From a filter's `figures` to the worst of each over shifts of up to `doppler` cycles, in either direction."""
    if figures.reception.robust:  # its sidelobes are the worst already
        weakest = peak_powers(Echoes.of(pulse, figures.reception, TO_MEASURE, TO_MEASURE), weights).min()
        return replace(figures, snr_loss_db=figures.snr_loss_db - 10 * math.log10(weakest), doppler=doppler)
    each = _measure_each(_shifted(pulse, figures.reception, doppler), weights, figures.loss, figures.loading)
    return replace(_with_worst_levels(figures, each), snr_loss_db=max(one.snr_loss_db for one in each), doppler=doppler)


def worst_excess_noise(pulse: Pulse, weights: Array, doppler: float) -> float:
    """The loss of echoes that are on time, at its worst over the shifts. It needs no correlation."""
    batches = in_batches(_shifted(pulse, None, doppler), len(weights))
    return max(float(excess_noise(pad(batch.samples, len(weights)), weights).max()) for batch in batches)
