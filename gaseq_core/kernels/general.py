"""The general kernels: float64 scores for any taps and alphabet, with SNR loss and the gradient by the phases."""

from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels import levinson, spectral
from gaseq_core.kernels.bits import get_symbol
from gaseq_core.kernels.jit import call_at, kernel
from gaseq_core.kernels.lanes import LANES_64, new_rows
from gaseq_core.kernels.solution import LOADING, NORM, REMAINDER, SOLUTION_ROWS, Q, sinr


@kernel
def score_phases(plan: Any, phases: Array, scores: Array, gradients: Array, gains: Array) -> None:
    """Write the SINR of each row of phases to `scores`.

    Unless `gradients` is empty, it gets ∂ln(SINR)/∂φ, and `gains` the noise that each filter passes, over the
    matched filter's.
    """
    count, n, with_gradients = len(phases), plan.n, len(gradients) > 0
    chips, solution = new_rows((n, 2, LANES_64), np.float64), new_rows((SOLUTION_ROWS, LANES_64), np.float64)
    slopes = new_rows((n if with_gradients else 0, LANES_64), np.float64)
    by_fft = spectral.new_workspace(len(plan.twiddles), plan.taps)
    by_recursion = levinson.new_workspace(n, plan.taps)
    for first in range(0, count, LANES_64):
        for lane in range(LANES_64):
            for index in range(n):
                phase = phases[min(first + lane, count - 1), index]
                chips[index, 0, lane], chips[index, 1, lane] = np.cos(phase), np.sin(phase)
            solution[LOADING, lane] = n * plan.loadings[min(first + lane, len(plan.loadings) - 1)]
        if not (len(plan.twiddles) and spectral.solve(by_fft, chips, plan.twiddles, solution, slopes)):
            levinson.solve(by_recursion, chips, with_gradients, solution)
            if with_gradients:
                levinson.differentiate(by_recursion, chips, slopes)
        for lane in range(min(LANES_64, count - first)):
            scores[first + lane] = sinr(solution[Q, lane], solution[REMAINDER, lane])
            if with_gradients:
                q = solution[Q, lane]
                gains[first + lane] = solution[NORM, lane] * n / q**2
                factor = scores[first + lane] / (q * q)
                for index in range(n):
                    gradients[first + lane, index] = slopes[index, lane] * factor


@kernel
def score_complex_symbols(plan: Any, codes: Array, scores: Array) -> None:
    """Write the SINR of each packed polyphase code to `scores`."""
    phases = np.empty((len(codes), plan.n))
    for code in range(len(codes)):
        for index in range(plan.n):
            phases[code, index] = get_symbol(codes, code, index, plan.width) * (2 * np.pi / plan.alphabet)
    call_at(plan.phase_kernel, (plan, phases, scores, np.empty((0, 0)), np.empty(0)))
