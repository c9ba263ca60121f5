"""From echoes and taps to their figures. `measure` is the only place where PSL, ISL and SNR loss are computed.

With y the filter's output for an echo s, and the main lobe the outputs less than W chips from the echo's true delay:

    SCR  = Σ |y|² in the main lobe / Σ |y|² outside it, and ISL is its inverse
    PSL  = max |y|² outside the main lobe / the peak's power
    loss = ‖x‖² ‖s‖² / |xᴴs|², for the filter's weights x

The peak is the highest output of the main lobe. For the classical question, of one echo with W = 1, it is y[0].
For a train, y is the sum of its filters' outputs, and s and x hold all its pulses and filters. For a periodic code,
s is one period. Each figure of a set is that of its worst code.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.codes.correlation import added, pad, transforms
from gaseq_core.codes.pulses import Pulse
from gaseq_core.maths.echoes import TO_MEASURE, Echoes, lags_near_peak
from gaseq_core.maths.figures import Figures
from gaseq_core.maths.outputs import TINY, correlation_power, in_batches, on_grid, peak_powers, placed
from gaseq_core.maths.sets import crosstalk_by_lag, each_transmitter
from gaseq_core.maths.toeplitz import grid_size
from gaseq_core.maths.worst_echo import worst_echoes
from gaseq_core.problems.problem import Problem

# Excess noise below this is only rounding, and counts as none.
ROUNDING_NOISE = 1e-28
# Where sidelobes can be cancelled, an SCR above this shows that they are. What is left of them is rounding.
CANCELLED = 1e15


class Levels(NamedTuple):
    """The part of `Figures` that is measured."""

    scr: float
    snr_loss_db: float
    psl_db: float


def excess_noise(signals: Array, weights: Array) -> Array:
    """10^(loss/10) - 1 for each row, from the part of the filter across its signal, so that nothing cancels."""
    along = signals * (np.vecdot(signals, weights) / np.vecdot(signals, signals))[..., None]
    across = weights - along
    excess = np.vecdot(across, across).real / np.maximum(np.vecdot(along, along).real, TINY)
    return np.where(excess > ROUNDING_NOISE, excess, 0.0)


def _snr_loss_db(signals: Array, weights: Array) -> Array:
    excess = excess_noise(signals.reshape(len(signals), -1), weights.reshape(-1, signals[0].size))
    return np.asarray(np.log1p(excess) * (10 / math.log(10)))


def sidelobe_energy(chips: Array) -> Array:
    """Σ |autocorrelation|² over the positive lags, for rows of chips that are padded to at least 2N - 1.

    With no padding it is half the sum over all other lags than 0, for a code that repeats.
    """
    forward, back = transforms(np.isrealobj(chips))
    lags = back(added(np.abs(forward(chips)) ** 2), chips.shape[-1])[:, 1:]
    energy: Array = (np.abs(np.rint(lags) if np.isrealobj(chips) else lags) ** 2).sum(axis=1) / 2
    return energy


def measure(rows: Array, weights: Array, echoes: Echoes | None = None) -> list[Levels]:
    """The levels of each of the `rows` under its row of `weights`, or under one row for all.

    They are the samples of `echoes`, or else ideal ones. They are padded with zeros to `grid_size`, so that a circular
    correlation does not wrap.
    """
    power = correlation_power(rows, weights, echoes.problem if echoes else None)
    lags = np.zeros(1, int) if echoes is None else lags_near_peak(echoes.problem)
    is_inside = True if echoes is None else echoes.in_main_lobe(lags)
    main_lobe = power[:, lags] * is_inside
    peak = np.maximum(power[:, 0] if echoes is None or echoes.problem.is_classical else main_lobe.max(axis=1), TINY)
    power[:, lags] = np.where(is_inside, TINY, power[:, lags])

    # The SCR comes from the sidelobes themselves. The equal q / (1 - q) would cancel when it is high.
    scr = np.maximum(main_lobe.sum(axis=1), TINY) / power.sum(axis=1)
    psl_db = 10 * np.log10(power.max(axis=1) / peak)
    return list(map(Levels, scr.tolist(), _snr_loss_db(rows, weights).tolist(), psl_db.tolist()))


def _measure_each(echoes: Echoes, weights: Array) -> list[Levels]:
    return [one for batch in in_batches(echoes, weights.size) for one in measure(*placed(batch, weights), batch)]


def _at_rest(pulse: Pulse, weights: Array, problem: Problem) -> tuple[Levels, float]:
    """Those of the echo that is on time, and by how much `measure` overstates a loss.

    The SNR is that of the samples that the receiver takes. A passband echo's imaginary part is none of them.
    """
    (levels,) = _measure_each(echoes := Echoes.at_rest(pulse, problem), weights)
    if not echoes.margin:
        return levels, 0.0
    loss = _snr_loss_db(pad(pulse.taken(echoes.within_the_pulse), weights.shape[-1]), weights).item()
    return levels._replace(snr_loss_db=loss), levels.snr_loss_db - loss


def _with_worst_sidelobes(nominal: Levels, each: list[Levels]) -> Levels:
    return nominal._replace(scr=min(one.scr for one in each), psl_db=max(one.psl_db for one in each))


def _worst_of(each: Sequence[Levels]) -> Levels:
    scrs, losses, peaks = zip(*each, strict=True)
    return Levels(min(scrs), max(losses), max(peaks))


def levels_at_shifts(pulse: Pulse, weights: Array, problem: Problem, shifts: Array) -> list[Levels]:
    """One filter's levels at each Doppler shift, with the worst sidelobes on a grid of the problem's delays."""
    if problem.transmitters > 1:
        each = (levels_at_shifts(*own, shifts) for own in each_transmitter(pulse, weights, problem))
        return list(map(_worst_of, zip(*each, strict=True)))
    echoes = Echoes.of(pulse, problem, TO_MEASURE)
    on_time = _measure_each(replace(echoes, delays=np.zeros(1), shifts=shifts), weights)
    overstated = _at_rest(pulse, weights, problem)[1]
    on_time = [levels._replace(snr_loss_db=levels.snr_loss_db - overstated) for levels in on_time]
    if not problem.robust:
        return on_time
    delayed = [_measure_each(echoes.with_shifts(shift), weights) for shift in shifts[:, None]]
    return list(map(_with_worst_sidelobes, on_time, delayed))


def figures_of(pulse: Pulse, weights: Array, problem: Problem, loading: float = 0.0) -> Figures[Code | None]:
    """One filter's figures. `loading` says what it was designed with.

    The SNR loss is that of the echo that is on time and at rest. Each sidelobe level is that of its worst echo.
    """
    if problem.transmitters > 1:
        return _figures_of_a_set(pulse, weights, problem, loading)
    (levels, _), code = _at_rest(pulse, weights, problem), pulse.code
    if not problem.has_one_echo:
        psl, isl, _ = worst_echoes(pulse, weights, problem)
        levels = _with_worst_sidelobes(levels, _measure_each(psl, weights) + _measure_each(isl, weights))
    if problem.can_cancel and levels.scr > CANCELLED:
        levels = levels._replace(scr=math.inf, psl_db=-math.inf)
    if code is None:
        return Figures(None, problem, *levels, math.nan, loading)
    size = code.n if problem.periodic else grid_size(code.n, code.n)
    return Figures(code, problem, *levels, sidelobe_energy(on_grid(code.chips[None], size)).item(), loading)


def _figures_of_a_set(pulse: Pulse, weights: Array, problem: Problem, loading: float) -> Figures[Code | None]:
    each = [figures_of(*own) for own in each_transmitter(pulse, weights, problem)]
    levels = _worst_of([Levels(one.scr, one.snr_loss_db, one.psl_db) for one in each])
    crosstalk = float(crosstalk_by_lag(pulse, weights, problem).max())
    crosstalk_db = 10 * math.log10(crosstalk) if crosstalk * CANCELLED > 1 else -math.inf
    return Figures(pulse.code, problem, *levels, max(one.energy for one in each), loading, crosstalk_db)


def peak_loss_db(pulse: Pulse, weights: Array, problem: Problem) -> float:
    """How much lower the weakest echo's peak is than that of the echo that is on time and at rest."""
    each = each_transmitter(pulse, weights, problem)
    weakest = min(peak_powers(worst_echoes(*own).lowest_peak, own[1]).item() for own in each)
    return abs(10 * math.log10(weakest))
