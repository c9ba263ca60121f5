"""Long codes that are built and not found: products with a Barker code, and continued Legendre codes."""

import math
from functools import lru_cache

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, Code
from gaseq_core.codes.families import BARKER, FAMILY_PHASES, is_odd_prime
from gaseq_core.maths.measurement import sidelobe_energy

BARKER_FACTORS = (13, 11, 7, 5)  # the lengths that are worth nesting with
# The merit factor is highest, 6.34 for long codes, at 1.058 periods. The best start is then 0.221 of a period in.
_PERIODS = 0.98, 1.13
_ROTATION_REACH = 0.04
_FEWEST_PRIMES = 2
_MOST_CHIPS = 2**21  # of all the codes that are compared. Past about 1100 chips, only some of the starts are.


def nest(donors: Array, nesting: int, alphabet: int = BINARY) -> Array:
    """Kronecker products of codes of an even alphabet with a Barker code. Each of its twins gives another product."""
    barker = Code.of(BARKER[abs(nesting)]).values
    alternated = barker ^ (np.arange(len(barker), dtype=np.uint8) & 1)
    twins = np.array([barker, barker[::-1], alternated, alternated[::-1]], int) * (alphabet // 2)
    if nesting > 0:
        products = twins[None, :, :, None] + donors[:, None, None, :]
    else:
        products = donors[:, None, :, None] + twins[None, :, None, :]
    nested: Array = (products.reshape(len(donors) * len(twins), -1) % alphabet).astype(np.uint8)
    return nested


def _primes_for(n: int) -> list[int]:
    fewest, most = _PERIODS
    primes = sorted(filter(is_odd_prime, range(n // 2, n + 12)), key=lambda prime: abs(n / prime - (fewest + most) / 2))
    return [prime for place, prime in enumerate(primes) if place < _FEWEST_PRIMES or fewest <= n / prime <= most]


@lru_cache(maxsize=2)
def continued_legendre(n: int) -> Array:
    """Rows of symbols, best first: Legendre codes that start near the best place and repeat up to n chips."""
    rows, primes = [], _primes_for(n)
    stride = math.ceil(2 * _ROTATION_REACH * sum(primes) * n / _MOST_CHIPS)
    for prime in primes:
        period = (FAMILY_PHASES["legendre"](prime) > 0).astype(np.uint8)
        best_start, reach = round(3 * prime / 4 - n / 2), math.ceil(_ROTATION_REACH * prime)
        starts = best_start + stride * np.arange(-(reach // stride), reach // stride + 1)
        rows.append(period[(starts[:, None] + np.arange(n)) % prime])
    codes = np.concatenate(rows)
    energies = sidelobe_energy(np.pad(1.0 - 2 * codes, ((0, 0), (0, n))))
    return codes[np.argsort(energies, kind="stable")]
