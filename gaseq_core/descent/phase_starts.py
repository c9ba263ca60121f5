"""Continuous codes to climb from: fresh chirps, kicked codes, and codes of another length."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.chirps import s_curve
from gaseq_core.codes.code import Code
from gaseq_core.codes.ramps import middle_turn
from gaseq_core.codes.symmetry import wrap
from gaseq_core.codes.trains import thue_morse
from gaseq_core.problems.problem import Problem

# The ranges of a fresh chirp's steepness, and of its phase noise in radians.
_STEEPNESS, _NOISE = (-0.3, 0.7), (0.05, 0.6)
# The share of it that may be flat at each end. Under a budget that shrinks with the root of the filter's length.
_MOST_FLAT, _FLAT_TIMES_ROOT_OF_TAPS = 0.14, 1.2
_TRAIN_SWEEPS, _TRAIN_NOISE = (0.85, 1.15), (0.2, 0.6)  # in bands, and in radians
# The odds of each kind of kick, the range of the first kind's noise in radians, and that of the second's length.
_KICK_ODDS, _KICK_NOISE, _PATCH = (0.25, 0.5, 0.25), (0.4, 0.8), (2, 9)


def integrate(steps: Array) -> Array:
    return wrap(np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0))))


def draw_chirps(count: int, problem: Problem, generator: np.random.Generator, roughness: float = 1.0) -> Array:
    """Noisy sweeps over the whole band, from linear (the P4 code) to S-shaped with flat ends."""
    n, most_flat = problem.n, _MOST_FLAT
    if problem.loss is not None:
        most_flat = min(most_flat, _FLAT_TIMES_ROOT_OF_TAPS / problem.taps**0.5)
    flat, steepness, noise = (generator.uniform(*span, (count, 1)) for span in ((0.0, most_flat), _STEEPNESS, _NOISE))
    steps = s_curve((np.arange(n - 1) + 0.5) / (n - 1), flat, 1 - 2 * flat, steepness, np.pi)
    return wrap(integrate(steps) + roughness * noise * generator.normal(size=(count, n)))


def draw_train(problem: Problem, generator: np.random.Generator) -> Array:
    """Two noisy sweeps over the whole band, either way, that start at any frequencies."""
    chips = np.arange(problem.n)
    sweeps = np.array([1, generator.choice([-1, 1])]) * generator.uniform(*_TRAIN_SWEEPS) * np.pi / len(chips)
    pair = np.outer(sweeps, (chips - chips.mean()) ** 2) + np.outer([0, generator.uniform(0, 2 * np.pi)], chips)
    return np.asarray(generator.normal(pair, generator.uniform(*_TRAIN_NOISE))[thue_morse(problem.train)])


def kicked(phases: Array, generator: np.random.Generator) -> Array:
    """Each code with noise on all chips, new phases in a short patch, or a turned suffix, to reach a nearby optimum."""
    count, n = phases.shape
    after = np.arange(n) - generator.integers(n, size=(count, 1))
    kicks = (
        generator.normal(0, generator.uniform(*_KICK_NOISE, (count, 1)), (count, n)),
        generator.uniform(-np.pi, np.pi, (count, n)) * (after % n < generator.integers(*_PATCH, (count, 1))),
        generator.uniform(np.pi / 2, 3 * np.pi / 2, (count, 1)) * (after > 0),
    )
    return wrap(phases + np.choose(generator.choice(len(kicks), (count, 1), p=_KICK_ODDS), kicks))


def fitted(code: Code, n: int) -> Array:
    """A starting code's phases, trimmed or continued at both ends, and ramped to frequency 0 in the middle."""
    steps = np.diff(code.phases)
    steps = steps[np.clip(np.arange(n - 1) - (n - code.n) // 2, 0, code.n - 2)]
    phases: Array = integrate(steps[None] - middle_turn(steps))[0]
    return phases


def stretched(code: Code, n: int) -> Array:
    """The same sweep of frequency over `n` chips, for a chirp whose length is too far off to trim or continue."""
    steps = np.unwrap(np.diff(code.phases))
    own, wanted = ((np.arange(count) + 0.5) / count for count in (code.n - 1, n - 1))
    phases: Array = integrate(np.interp(wanted, own, steps)[None])[0]
    return phases
