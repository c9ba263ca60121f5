"""The periodic families that come from a finite field: Singer and almost perfect codes, and Gold and Kasami sets.

An element of GF(pᵈ) is a row of d digits, and a companion matrix multiplies it by a primitive element α. The first
digit of α's powers is an m-sequence. Every other sequence here follows from that. True stands for a - chip.
"""

import math
from functools import lru_cache

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.errors import InputError
from gaseq_core.limits import MAX_TRANSMITTERS

_SCATTER = 1_000_003  # a prime. In plain order, thousands of polynomials would come before the first primitive one.


def prime_factors(number: int) -> list[int]:
    """In rising order, with repeats."""
    factor = next((factor for factor in range(2, math.isqrt(number) + 1) if number % factor == 0), number)
    return [factor, *prime_factors(number // factor)] if number > 1 else []


def _power(matrix: Array, exponent: int, prime: int) -> Array:
    if not exponent:
        return np.eye(len(matrix), dtype=np.int64)
    half = _power(matrix @ matrix % prime, exponent // 2, prime)
    return half @ matrix % prime if exponent % 2 else half


@lru_cache(maxsize=32)
def _primitive_element(prime: int, degree: int) -> Array:
    order, one = prime**degree - 1, np.eye(degree, dtype=np.int64)
    exponents = [order, *(order // factor for factor in set(prime_factors(order)))]
    for number in range(order + 1):
        matrix = np.roll(one, 1, axis=0)
        matrix[:, -1] = np.unravel_index(number * _SCATTER % (order + 1), [prime] * degree)
        is_one = [np.array_equal(_power(matrix, exponent, prime), one) for exponent in exponents]
        if is_one[0] and not any(is_one[1:]):
            break
    return matrix


def _multiples(first: Array, matrix: Array, count: int, prime: int) -> Array:
    """So many rows, each of which is the one before it times the matrix."""
    rows = first[None]
    while len(rows) < count:
        rows, matrix = np.vstack([rows, rows @ matrix % prime]), matrix @ matrix % prime
    return rows[:count]


class _Extension:
    """GF(qᵐ) over GF(q), whose nonzero elements are the powers of `beta`."""

    def __init__(self, q: int, m: int) -> None:
        self.prime, self._digits = (factors := prime_factors(q))[0], len(factors)
        self._alpha = _primitive_element(self.prime, self._digits * m)
        self.beta = _power(self._alpha, (q**m - 1) // (q - 1), self.prime)

    def powers(self, count: int) -> Array:
        return _multiples(np.eye(len(self._alpha), dtype=np.int64)[0], self._alpha, count, self.prime)

    def traces(self, elements: Array) -> Array:
        """A linear map onto GF(q), with a number for each value and 0 for zero."""
        columns = _multiples(np.eye(len(self.beta), dtype=np.int64)[0], self.beta.T, self._digits, self.prime)
        return np.asarray(elements @ columns.T % self.prime @ self.prime ** np.arange(self._digits))


def _is_prime_power(q: int) -> bool:
    return len(set(prime_factors(q))) == 1


def singer(n: int) -> Array:
    """The - chips lie on a hyperplane of a projective space. Ipatov's codes, over GF(3), lose least."""
    for q in (3, *range(4, math.isqrt(n) + 1), 2):
        m = round(math.log(n * (q - 1) + 1, q))
        if q**m - 1 == n * (q - 1) and _is_prime_power(q):
            field = _Extension(q, m)
            return np.asarray(field.traces(field.powers(n)) == 0)
    raise InputError(f"a Singer code's length must be 1 + q + q² + … for a prime power q, such as 40 or 121, not {n}")


def almost_perfect(n: int) -> Array:
    """The quadratic character of an m-sequence over GF(q). Its only sidelobe lies half a period away."""
    if n % 4 or not _is_prime_power(q := n // 2 - 1):
        raise InputError(
            f"an almost perfect code's length must be 2(q + 1) for an odd prime power q, such as 64 or 1000, not {n}"
        )
    field = _Extension(q, 2)
    elements, beta_squared = field.powers(n), field.beta @ field.beta % field.prime
    others = field.traces(_multiples(elements[0], beta_squared, q // 2, field.prime))
    return np.isin(field.traces(elements), others)


def _binary_m_sequence(n: int, family: str, degrees: list[int]) -> Array:
    if n not in (lengths := [2**degree - 1 for degree in degrees]):
        raise InputError(f"a {family} set's length must be one of {', '.join(map(str, lengths))}, not {n}")
    field = _Extension(2, n.bit_length())
    return np.asarray(field.traces(field.powers(n)) == 1)


def _sums(sequence: Array, partner: Array, count: int) -> list[Array]:
    return [sequence ^ np.roll(partner, -shift) for shift in range(min(count, MAX_TRANSMITTERS))]


def gold(n: int) -> Array:
    """A preferred pair of m-sequences, and their sums at each shift. Of its n + 2 codes, these are the first."""
    first = _binary_m_sequence(n, "Gold", [degree for degree in range(3, 15) if degree % 4])
    second = first[np.arange(n) * (3 if n.bit_length() % 2 else 5) % n]
    return np.array([first, second, *_sums(first, second, n)][:MAX_TRANSMITTERS])


def kasami(n: int) -> Array:
    """The small set of √(n + 1) codes: an m-sequence, and its sums with a shorter one at each shift."""
    first, root = _binary_m_sequence(n, "Kasami", [*range(4, 15, 2)]), math.isqrt(n + 1)
    short = first[np.arange(n) * (root + 1) % n]  # it starts with the 1 that the first does, so it is not all zeros
    return np.array([first, *_sums(first, short, root - 1)][:MAX_TRANSMITTERS])
