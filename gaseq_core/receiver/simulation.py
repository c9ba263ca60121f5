"""A Monte Carlo of the received signal y = h₀s + Σ hᵢJᵢs + w, as a check on what the SCR promises."""

import math
from dataclasses import dataclass

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.codes.correlation import pad
from gaseq_core.codes.pulses import Pulse
from gaseq_core.errors import InputError, check_integer
from gaseq_core.limits import MAX_SEED
from gaseq_core.maths.measurement import figures_of
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import track

_SAMPLES_AT_ONCE = 2**20
_LEVEL_LIMIT_DB = 200


@dataclass(frozen=True)
class EstimateError:
    """The mean squared error in h₀ under one filter."""

    filter: str
    scr: float
    snr_loss_db: float
    simulated_mse: float
    standard_error: float
    predicted_mse: float


def _power(name: str, level_db: float) -> float:
    if not (abs(level_db) <= _LEVEL_LIMIT_DB or level_db == -math.inf):
        raise InputError(
            f"{name} must be from -{_LEVEL_LIMIT_DB} to {_LEVEL_LIMIT_DB} dB, or -inf for none, not {level_db}"
        )
    return float(10 ** (level_db / 10))


def _gaussian(generator: np.random.Generator, power: float, shape: tuple[int, int]) -> Array:
    return math.sqrt(power / 2) * (generator.normal(size=shape) + 1j * generator.normal(size=shape))


def simulate(
    code: Code, weights: Array, *, trials: int, clutter_db: float, noise_db: float, seed: int
) -> list[EstimateError]:
    """Compare the matched filter with `weights` on the same scenes.

    h₀ is 1. Each other range bin's echo, and each sample's noise, is complex Gaussian at the given level.
    """
    from scipy.signal import fftconvolve

    check_integer("trials", trials, 2, 10**9)
    check_integer("seed", seed, 0, MAX_SEED)
    clutter, noise = _power("clutter-db", clutter_db), _power("noise-db", noise_db)
    taps, generator = len(weights), np.random.default_rng(seed)
    signal = pad(code.chips, taps)
    filters = np.array([signal, weights])
    moments = np.zeros((2, 2))
    for start in track("Simulating scenes", range(0, trials, _SAMPLES_AT_ONCE // taps)):
        count = min(_SAMPLES_AT_ONCE // taps, trials - start)
        scene = _gaussian(generator, clutter, (count, 2 * taps - 1))
        scene[:, taps - 1] = 1
        received = fftconvolve(scene, signal[None], mode="valid", axes=1) + _gaussian(generator, noise, (count, taps))
        errors = np.abs(received @ filters.conj().T / (filters.conj() @ signal) - 1) ** 2
        moments += errors.sum(axis=0), (errors**2).sum(axis=0)
    means, squares = moments / trials
    spreads = np.sqrt(np.maximum(squares - means**2, 0) / (trials - 1))
    both = [figures_of(Pulse.of(code), row, Problem(code.n, taps, code.alphabet)) for row in filters]
    return [
        EstimateError(
            name,
            figures.scr,
            figures.snr_loss_db,
            float(mean),
            float(spread),
            clutter / figures.scr + noise * 10 ** (figures.snr_loss_db / 10) / code.n,
        )
        for name, figures, mean, spread in zip(("matched", "mismatched"), both, means, spreads, strict=True)
    ]
