"""Tabu walks over binary periodic codes that a group of decimations leaves unchanged.

Such a code is constant on each *orbit* of chips, and so is its spectrum. A group of order H thus cuts both the chips
and the frequencies by about H, and a long code is searched as deeply as a short one. Which groups hold good codes is
not known in advance. So each is tried, and the better ones more often. The group of order 1 holds every code.
"""

from functools import lru_cache
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from gaseq_core.algorithms.periodic.gradient_walk import loading_for
from gaseq_core.arrays import Array
from gaseq_core.codes.periodic import units
from gaseq_core.kernels.stream import new_stream
from gaseq_core.kernels.walk import Sinusoids, orbit_sinusoids, walk
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import poll

_MOST_ORBITS, _HIGHEST_ORDER, _MOST_GROUPS, _MOST_PRODUCTS = 520, 128, 64, 2000
_CALLS, _WORK_OF_A_CALL = 2, 6e7  # of one walk, in flips times frequencies
_LOADINGS, _TENURES = (0.05, 0.5), (0.5, 1.5)  # each walk draws its own. The second is times the root of the flips.
_NOTED = 32  # the codes of a call that get their loss worked out
_BIAS_TO_LEADERS = 4  # the power of a uniform draw that picks a group by its rank


class _Orbits(NamedTuple):
    of_chip: Array  # the number of each chip's orbit
    table: Sinusoids


def _least_in_orbit(n: int, group: Array) -> Array:
    return np.asarray((np.outer(group, np.arange(n)) % n).min(axis=0))


def _cyclic_group(factor: int, n: int) -> frozenset[int]:
    members = [1]
    while (following := members[-1] * factor % n) != 1 and len(members) <= _HIGHEST_ORDER:
        members.append(following)
    return frozenset(members)


@lru_cache(maxsize=4)
def groups_for(n: int) -> list[Array]:
    """Those of one or two generators, the smallest first. One that holds -1 gives a real spectrum, which is poor."""

    def is_useful(group: frozenset[int]) -> bool:
        return len(group) == 1 or (len(group) <= _HIGHEST_ORDER and n - 1 not in group)

    cyclic = sorted(filter(is_useful, {_cyclic_group(factor, n) for factor in units(n).tolist()}), key=sorted)
    pairs = (pair for pair in combinations(cyclic, 2) if len(pair[0]) * len(pair[1]) <= _HIGHEST_ORDER)
    products = {frozenset(a * b % n for a in one for b in other) for one, other in islice(pairs, _MOST_PRODUCTS)}
    groups = sorted(map(sorted, filter(is_useful, products.union(cyclic))), key=lambda group: (len(group), group))
    # By Burnside's lemma, the orbits are as many as the chips that a member leaves in place, on average.
    return [np.array(group) for group in groups if np.gcd(np.array(group) - 1, n).mean() <= _MOST_ORBITS][:_MOST_GROUPS]


@lru_cache(maxsize=16)
def orbits_of(n: int, place: int) -> _Orbits:
    group = groups_for(n)[place]
    firsts, of_chip, sizes = np.unique(_least_in_orbit(n, group), return_inverse=True, return_counts=True)
    frequencies, weights = np.unique(_least_in_orbit(n, np.append(group, n - group)), return_counts=True)
    turns, products = np.exp(2j * np.pi * np.arange(n) / n), np.outer(firsts, frequencies)
    spectra = sum(turns[factor * products % n] for factor in group) * (sizes[:, None] / len(group) / n**0.5)
    return _Orbits(of_chip, orbit_sinusoids(spectra, weights))


def choose_group(records: Array, generator: np.random.Generator) -> int:
    """`records` has the lowest cost that each group has given, which is 0 until it is tried."""
    if not records.all():
        return int(generator.choice(np.flatnonzero(records == 0)))
    return int(np.argsort(records, kind="stable")[int(generator.random() ** _BIAS_TO_LEADERS * len(records))])


def walk_on_orbits(problem: Problem, place: int, generator: np.random.Generator) -> tuple[Array, float, int]:
    """The values of the best code that it meets, its cost, and how many flips were weighed."""
    of_chip, table = orbits_of(problem.n, place)
    flips, stream = len(table.parts), new_stream(int(generator.integers(2**62)))
    stride = max(min(int(_WORK_OF_A_CALL / (flips + 16) / len(table.spreads)), 2**flips) // _NOTED, 1)
    loading = loading_for(problem, generator.uniform(*_LOADINGS))
    tenure = max(int(flips**0.5 * generator.uniform(*_TENURES)), 1)
    found = np.ones((_CALLS, _NOTED, flips), np.float32)
    start = generator.choice(np.array([-1, 1], np.float32), (1, flips))
    for noted in found:
        poll()
        walk(table, loading, start, stride, tenure, noted, stream)
        start = noted[-1:]
    signs = found.reshape(-1, flips)
    power = (np.einsum("cf,fp->cp", signs, table.parts).reshape(len(signs), -1, 2) ** 2).sum(axis=2) / 4
    is_used = table.parts.reshape(flips, -1, 2).any(axis=(0, 2))
    costs = (1 / (power + table.spreads * loading_for(problem, 1e-4)))[:, is_used].sum(axis=1)
    cost = float(costs.min() / (1 / table.spreads[is_used]).sum())
    return (signs[costs.argmin(), of_chip] < 0).astype(np.uint8), cost, _CALLS * _NOTED * stride * flips
