"""From echoes and taps to their figures. `measure` is the only place where PSL, ISL and SNR loss are computed.

With y the filter's output for an echo s, and the main lobe the outputs less than one chip from zero delay:

    SCR  = Σ |y|² in the main lobe / Σ |y|² outside it, and ISL is its inverse
    PSL  = max |y|² outside the main lobe / |y[0]|²
    loss = ‖x‖² ‖s‖² / |xᴴs|², for the filter's weights x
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
from gaseq_core.maths.figures import Figures, MaybeCode
from gaseq_core.maths.toeplitz import grid_size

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


def measure(
    echoes: Array, weights: Array, subjects: Iterable[Subject[MaybeCode]], samples_per_chip: int = 1
) -> list[Figures[MaybeCode]]:
    """The figures of each row of `echoes` under its row of `weights`, or under one row for all.

    Rows are padded with zeros to `grid_size`, so that a circular correlation does not wrap.
    """
    size = echoes.shape[1]
    forward, back = transforms(np.isrealobj(echoes) and np.isrealobj(weights))
    # Written with *, a large batch would be multiplied in the other order, which rounds differently.
    power = np.abs(back(np.multiply(forward(echoes), forward(weights).conj()), size)) ** 2
    main_lobe = np.arange(1 - samples_per_chip, samples_per_chip)  # zero delay is at index 0
    peak = np.maximum(power[:, 0], _TINY)
    main_power = np.maximum(power[:, main_lobe].sum(axis=1), _TINY)
    power[:, main_lobe] = _TINY

    # The SCR comes from the sidelobes themselves. The equal q / (1 - q) would cancel when it is high.
    scr = main_power / power.sum(axis=1)
    psl_db = 10 * np.log10(power.max(axis=1) / peak)
    snr_loss_db = np.log1p(excess_noise(echoes, weights)) * (10 / math.log(10))
    measured = zip(scr.tolist(), snr_loss_db.tolist(), psl_db.tolist(), strict=True)
    return [
        Figures(subject.code, subject.taps, *levels, subject.energy, subject.loss, subject.loading)
        for subject, levels in zip(subjects, measured, strict=True)
    ]


def shifted_echoes(pulse: Pulse, taps: int, shifts: Array) -> Array:
    """The pulse in the middle of a filter's span, once for each Doppler shift, in cycles over the pulse."""
    turns = np.outer(shifts, np.arange(len(pulse)) / len(pulse))
    return pad(pulse.samples * (np.exp(2j * np.pi * turns) if shifts.any() else np.ones_like(turns)), taps)


def _on_grid(rows: Array, size: int) -> Array:
    padded = np.zeros((len(rows), size), rows.dtype)
    padded[:, : rows.shape[1]] = rows
    return padded


def _in_batches(shifts: Array, taps: int) -> list[Array]:
    return np.array_split(shifts, 1 + len(shifts) * taps // _SAMPLES_AT_ONCE)


def figures_at_shifts(
    pulse: Pulse, weights: Array, shifts: Array, loss: float | None = None, loading: float = 0.0
) -> list[Figures[Code | None]]:
    """One filter's figures at each Doppler shift. `loss` and `loading` say what it was designed for."""
    code, taps = pulse.code, len(weights)
    energy = math.nan if code is None else sidelobe_energy(_on_grid(code.chips[None], grid_size(code.n, code.n))).item()
    subject, size = Subject(code, taps, energy, loss, loading), grid_size(len(pulse), taps)
    figures = []
    for batch in _in_batches(shifts, taps):
        echoes = _on_grid(shifted_echoes(pulse, taps, batch), size)
        figures += measure(echoes, _on_grid(weights[None], size), [subject] * len(batch), pulse.samples_per_chip)
    return figures


def figures_at_rest(
    pulse: Pulse, weights: Array, loss: float | None = None, loading: float = 0.0
) -> Figures[Code | None]:
    return figures_at_shifts(pulse, weights, np.zeros(1), loss, loading)[0]


def _shifts_up_to(doppler: float, pulse: Pulse) -> Array:
    count = max(math.ceil(doppler * _SHIFTS_A_CYCLE), _FEWEST_SHIFTS)
    # A real pulse's filter is real, and treats both directions alike.
    return doppler * np.arange(-count if np.iscomplexobj(pulse.samples) else 0, count + 1) / count


def worst_figures(
    pulse: Pulse, weights: Array, doppler: float, loss: float | None = None, loading: float = 0.0
) -> Figures[Code | None]:
    """The worst of each figure over shifts of up to `doppler` cycles over the pulse, in either direction."""
    each = figures_at_shifts(pulse, weights, _shifts_up_to(doppler, pulse), loss, loading)
    return replace(
        each[0],
        scr=min(figures.scr for figures in each),
        snr_loss_db=max(figures.snr_loss_db for figures in each),
        psl_db=max(figures.psl_db for figures in each),
        doppler=doppler,
    )


def worst_excess_noise(pulse: Pulse, weights: Array, doppler: float) -> float:
    """The loss of `worst_figures` alone, which needs no correlation."""
    batches = _in_batches(_shifts_up_to(doppler, pulse), len(weights))
    return max(float(excess_noise(shifted_echoes(pulse, len(weights), batch), weights).max()) for batch in batches)
