"""Codes that are one code: those that differ by a constant phase, a phase ramp, conjugation or reversal.

For binary codes these are negation, alternation and reversal, which give up to 8 twins. In a train each code may have
its own constant phase. The other changes must be common to all, and a reversal turns their order round too.
"""

from collections.abc import Sequence

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, CodeLike
from gaseq_core.codes.periodic_twins import periodic_twin
from gaseq_core.codes.taps import Taps, is_centred, resolve_taps
from gaseq_core.codes.trains import joined, parted

# Continuous codes are one code if no phase differs by more than this, in radians, once they are aligned.
PHASE_TOLERANCE = 1e-3
# The signatures of such codes differ by at most this: two second differences, of four phase errors each.
SIGNATURE_TOLERANCE = 8 * PHASE_TOLERANCE


def wrap(radians: Array) -> Array:
    """The same phases, from -π to π."""
    wrapped: Array = radians - 2 * np.pi * np.rint(radians / (2 * np.pi))
    return wrapped


def level(values: Array, alphabet: int) -> Array:
    """Remove the constant and the ramp, so that each row starts with two zeros."""
    if alphabet == BINARY:
        alternation = (values[:, :1] ^ values[:, 1:2]) & (np.arange(values.shape[1]) % 2 == 1)
        return np.asarray(values ^ values[:, :1] ^ alternation)
    rows = values if alphabet == CONTINUOUS else values.astype(np.int32)
    flat = rows - rows[:, :1] - (rows[:, 1:2] - rows[:, :1]) * np.arange(rows.shape[1])
    return wrap(flat) if alphabet == CONTINUOUS else (flat % alphabet).astype(np.uint8)


def _mirror_images(values: Array, alphabet: int, reversible: bool) -> list[Array]:
    images = [values, values[:, ::-1]] if reversible else [values]
    if alphabet != BINARY:
        images += [np.negative(image, dtype=float if alphabet == CONTINUOUS else int) for image in images]
    return [level(image, alphabet) for image in images]


def canonical_codes(values: Array, alphabet: int, reversible: bool) -> list[Code]:
    """The representative of each row: of its twins, the first in dictionary order, with + before -."""
    images = _mirror_images(values, alphabet, reversible)
    if alphabet == CONTINUOUS:
        # Rounded for the comparison, lest noise choose between the images of a symmetric code.
        return [
            Code.from_values(min(twins, key=lambda twin: twin.round(9).tolist()) + 0.0, alphabet)
            for twins in zip(*images, strict=True)
        ]
    return [Code(min(twin.tobytes() for twin in twins), alphabet) for twins in zip(*images, strict=True)]


def canonical(code: CodeLike, taps: Taps = None, *, periodic: bool = False, gates: int | None = None) -> Code:
    """The one twin that stands for a code, so that two codes are twins if their canonical forms are equal.

    Twins differ by a constant phase, a phase ramp, conjugation or reversal, and have the same figures.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, or a name such as ``"barker13"``.
    taps
        The filter's length. With an odd number of spare taps, a code and its reversal score differently, and so they
        are not twins.
    periodic, gates
        A code that repeats has its cyclic shifts for twins, and its decimations too unless `gates` leave lags out. Its
        ramps must make whole turns in a period.

    Returns
    -------
    For a pulse, the twin that comes first in dictionary order, with + before -.

    Examples
    --------
    >>> canonical("-+---")
    Code.of('+++-+')
    >>> canonical("+++--+-", periodic=True) == canonical("-+-+++-", periodic=True)
    True
    """
    given = Code.of(code)
    if periodic:
        return periodic_twin(given, gates is None or 2 * gates > given.n)
    (twin,) = canonical_codes(
        joined(given).values[None], given.alphabet, is_centred(given.n, resolve_taps(taps, given.n))
    )
    return parted(twin, given.train)


def signature(code: Code) -> float:
    """A number that twins share, by which a continuous code's twin is looked up: the bend at its two ends."""
    bends = np.abs(wrap(np.diff(joined(code).phases, 2)))
    return float(bends[0] + bends[-1]) if len(bends) else 0.0


def find_twin(code: Code, candidates: Sequence[Code], reversible: bool) -> int | None:
    """The index of a code that equals `code` within the tolerance, after a least-squares alignment."""
    if not (places := [place for place, other in enumerate(candidates) if other.train == code.train]):
        return None
    others, code = np.array([joined(candidates[place]).phases for place in places]), joined(code)
    position = np.arange(code.n) - (code.n - 1) / 2
    for image in _mirror_images(code.phases[None], CONTINUOUS, reversible):
        steps = np.diff(others - image)
        # Unwrap about the first step, which holds the ramp.
        gap = np.pad(np.cumsum(wrap(steps - steps[:, :1]), axis=1), ((0, 0), (1, 0)))
        gap -= gap.mean(axis=1, keepdims=True) + np.outer(gap @ position / (position @ position), position)
        close = np.abs(gap).max(axis=1) <= PHASE_TOLERANCE
        if close.any():
            return places[int(close.argmax())]
    return None
