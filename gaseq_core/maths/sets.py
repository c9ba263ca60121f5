"""Several transmitters: what each one's filter is designed for, and the cross-talk between them.

*Cross-talk* is a filter's highest output for another transmitter's code, at any lag that counts, over its peak for
its own code. Both echoes have the same delay and shift, as they do if they come from one target.
"""

from dataclasses import replace

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import transforms
from gaseq_core.codes.periodic import signed_lags, widest_shift
from gaseq_core.codes.pulses import Pulse
from gaseq_core.maths.echoes import FOR_PEAK, TO_MEASURE, Echoes, in_main_lobe
from gaseq_core.maths.outputs import TINY
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import track
from gaseq_core.workers import poll


def problem_of_each_filter(pulse: Pulse, problem: Problem) -> Problem:
    """Each filter is the best for its own code alone.

    But if the codes are shifts of one, their cross-talk is its sidelobes further out. So those lags count too.
    """
    own = problem.of_one_transmitter
    if own is problem or not (problem.gates and pulse.code) or (shift := widest_shift(pulse.code)) is None:
        return own
    return replace(own, gates=problem.gates + shift)


def each_transmitter(pulse: Pulse, weights: Array, problem: Problem) -> list[tuple[Pulse, Array, Problem]]:
    """Its own pulse, filter and problem."""
    filters = weights if problem.transmitters > 1 else [weights]
    return [(*own, problem.of_one_transmitter) for own in zip(pulse.members, filters, strict=True)]


def echoes_for_crosstalk(pulse: Pulse, problem: Problem) -> Echoes:
    """No filter was designed against it, so it does not hide between these."""
    return Echoes.of(pulse, problem, FOR_PEAK).with_shifts(Echoes.of(pulse, problem, TO_MEASURE).shifts)


def crosstalk_by_lag(pulse: Pulse, weights: Array, problem: Problem) -> Array:
    """The highest power of any pair and echo at each of `signed_lags`. It is 0 at a lag that does not count."""
    echoes, period = echoes_for_crosstalk(pulse, problem), len(pulse)
    lags, highest = signed_lags(period), np.zeros(period)
    for delay in track("Measuring the cross-talk", echoes.delays[:, None]):
        (samples,), (is_inside,) = pulse.delayed(delay, 0), in_main_lobe(problem, delay, lags)
        forward, back = transforms(np.isrealobj(samples) and not problem.doppler)
        spectra = forward(samples)
        for shift in echoes.shifts:
            # An endless echo that is shifted gives the same powers as a filter that is shifted the other way.
            turns = np.exp(2j * np.pi * shift * np.arange(period) / period) if shift else 1
            for own, gains in enumerate(forward(weights / turns).conj()):
                poll()
                sizes = np.abs(back(spectra * gains, period))
                peak, sizes[own] = sizes[own, is_inside].max(), 0
                highest = np.maximum(highest, sizes.max(axis=0) ** 2 / max(peak**2, TINY))
    return np.asarray(highest * problem.counts(lags))
