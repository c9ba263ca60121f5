"""A Monte Carlo of the received signal y = h₀s + Σ hᵢJᵢs + w, as a check on what the SCR promises.

A scatterer lies at every sample, and all have the delay and the shift of the filter's worst echo. Those within the
target's main lobe are part of the target. Every pulse of a train meets the same scene, and noise of its own.
A periodic code has scatterers at the lags that count. In a set, each other transmitter lights a scene of its own, and
the estimates are those of the code with the worst ISL.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import pad
from gaseq_core.errors import InputError, check_integer
from gaseq_core.limits import MAX_SEED
from gaseq_core.maths.echoes import Echoes, lags_near_peak
from gaseq_core.maths.measurement import figures_of, measure
from gaseq_core.maths.outputs import output_power, placed
from gaseq_core.maths.worst_echo import worst_echoes
from gaseq_core.progress import track
from gaseq_core.receiver.filters import Filter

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


def _worst_echo(design: Filter) -> Echoes:
    problem = design.figures.problem
    if problem.has_one_echo:
        return Echoes.at_rest(design.pulse, problem)
    return worst_echoes(design.pulse, design.weights, problem).highest_isl


def simulate(design: Filter, *, trials: int, clutter_db: float, noise_db: float, seed: int) -> list[EstimateError]:
    """Compare the matched filter with the design's on the same scenes.

    h₀ is 1, for a pulse whose largest sample is 1. Each other echo, and each sample's noise, is complex Gaussian. The
    clutter's level is that of the echoes from one chip of range.
    """

    from scipy.signal import fftconvolve

    check_integer("trials", trials, 2, 10**9)
    check_integer("seed", seed, 0, MAX_SEED)
    others = list(design.members)
    design = others.pop(min(range(len(others)), key=lambda place: others[place].figures.scr))
    pulse, taps, generator = design.pulse, design.figures.taps, np.random.default_rng(seed)
    clutter, noise = _power("clutter-db", clutter_db) / pulse.samples_per_chip, _power("noise-db", noise_db)
    echo, both = _worst_echo(design), [pad(pulse.samples, taps), design.weights]
    width, near = taps + 2 * echo.margin, lags_near_peak(echo.problem)
    scale = np.abs(pulse.samples).max()
    signal, main_lobe = pad(echo.samples[0], width) / scale, near[echo.in_main_lobe(near)[0]]
    # Each filter is read in the target's own range bin, and scaled so that the target alone gives 1 there.
    readers = pad(np.conj(both), width)
    signals, readers = np.atleast_2d(signal), readers.reshape(len(both), -1)
    readers = readers / (readers @ signal.ravel())[:, None]

    foreign = [replace(echo, pulse=other.pulse) for other in others]
    counts = echo.problem.counts(np.arange(1 - width, width)[::-1])

    def echoes_of(scene: Array, signal: Array) -> Array:
        return np.asarray(fftconvolve(scene * counts, signal[None], mode="valid", axes=1))

    moments, step = np.zeros((2, 2)), max(_SAMPLES_AT_ONCE // signal.size, 1)
    for start in track("Simulating scenes", range(0, trials, step)):
        count = min(step, trials - start)
        scene = _gaussian(generator, clutter, (count, 2 * width - 1))
        scene[:, width - 1 - main_lobe] = main_lobe == 0
        received = np.hstack([echoes_of(scene, one) for one in signals])
        for other in foreign:
            received += echoes_of(_gaussian(generator, clutter, scene.shape), other.samples[0] / scale)
        received += _gaussian(generator, noise, (count, signal.size))
        errors = np.abs(received @ readers.T - 1) ** 2
        moments += errors.sum(axis=0), (errors**2).sum(axis=0)
    means, squares = moments / trials
    spreads = np.sqrt(np.maximum(squares - means**2, 0) / (trials - 1))

    def estimate(place: int, name: str, snr_loss_db: float) -> EstimateError:
        (levels,), (power,) = measure(*placed(echo, both[place]), echo), output_power(echo, both[place])
        # The SCR is relative to the whole main lobe, and the estimate only to one output of it.
        in_clutter = clutter / levels.scr * power[main_lobe].sum() / power[0]
        in_clutter += clutter * sum(output_power(other, both[place]).sum() for other in foreign) / power[0]
        predicted = in_clutter + noise * np.linalg.norm(readers[place]) ** 2
        scr = figures_of(pulse, both[place], echo.problem).scr if echo.problem.can_cancel else levels.scr
        return EstimateError(name, scr, snr_loss_db, *map(float, (means[place], spreads[place], predicted)))

    return [estimate(0, "matched", 0.0), estimate(1, "mismatched", design.figures.snr_loss_db)]
