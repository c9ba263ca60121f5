"""Periodic codes and sets that follow from a formula, or from single codes that are known."""

from collections.abc import Callable, Sequence

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, Code
from gaseq_core.codes.named import members_of
from gaseq_core.codes.periodic import SET_FAMILIES, first_codes, flattened, shifts_of, signed_lags, units
from gaseq_core.codes.rounding import nearest_code
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.problems.problem import Problem
from gaseq_core.ranking.candidates import Construction
from gaseq_core.ranking.likely_codes import Proposal, named_families

SHIFTS, DECIMATIONS, ROOTS = "shifts of one code", "decimations of one code", "Zadoff-Chu roots"
DESCENT, _STEPS_OF_A_DESCENT = "a quick descent", 300
_SPARE_MEMBERS = 64  # beyond the set's own, among which it chooses


def periodic_families(problem: Problem) -> dict[str, Proposal]:
    """Single codes. Rounding costs a perfect code little."""
    n, alphabet = problem.n, problem.alphabet
    own = members_of(("singer", "almost-perfect"), n)
    named = named_families(n, alphabet) | {name: Proposal(code, Construction(name)) for name, code in own.items()}
    if alphabet != BINARY and (name := f"zadoff-chu:{n}") not in named:
        named[name] = Proposal(nearest_code(Code.of(name).phases, alphabet), Construction(name, "rounded"))
    return {name: one for name, one in named.items() if alphabet % 2 == 0 or not one.code.is_binary}


def quick_descent(n: int) -> Proposal:
    """For a length that has no code yet. It is the same one every time."""
    signs = flattened(np.random.default_rng(0).choice([-1, 1], (1, n)), _STEPS_OF_A_DESCENT)
    return Proposal(Code.of(signs[0]), Construction(DESCENT))


def _least_alike(problem: Problem, phases_for: Callable[[Array], Array]) -> Code | None:
    """From a code for each of some factors, greedily those whose highest cross-correlation is the lowest."""
    factors = np.random.default_rng(0).permutation(units(problem.n))[: problem.count + _SPARE_MEMBERS]
    if len(factors) < problem.count:
        return None
    phases = phases_for(np.sort(factors)[:, None])
    spectra, counts = np.fft.fft(np.exp(1j * phases)), problem.counts(signed_lags(problem.n))
    chosen, highest = [0], np.zeros(len(phases))
    while len(chosen) < problem.count:
        peaks = np.abs(np.fft.ifft(spectra * spectra[chosen[-1]].conj())[:, counts]).max(axis=1)
        highest = np.maximum(highest, peaks.round(6))
        chosen.append(int(highest.argmin()))
    return nearest_code(phases[chosen], problem.alphabet)


def _best_of(singles: Sequence[Proposal], problem: Problem) -> Proposal:
    scored = evaluate_each([one.code.on_alphabet(problem.alphabet) for one in singles], [problem] * len(singles))
    return singles[int(np.argmax([float(f"{figures.score:.11g}") for figures in scored]))]


def sets_for(problem: Problem, singles: Sequence[Proposal]) -> dict[str, Proposal]:
    """By the names of their formulas."""
    n, count, chips = problem.n, problem.count, np.arange(problem.n)
    named = members_of(SET_FAMILIES, n) if problem.alphabet % 2 == 0 else {}
    sets: dict[str, Code | None] = {name: first_codes(one, count) for name, one in named.items() if one.train >= count}
    if problem.alphabet != BINARY:
        sets[ROOTS] = _least_alike(problem, lambda roots: -np.pi / n * (roots * chips * (chips + n % 2) % (2 * n)))
    details, alone = {}, problem.surrogate.of_one_transmitter
    if singles:
        best = _best_of(singles, alone)
        sets[DECIMATIONS] = _least_alike(problem, lambda factors: best.code.phases[factors * chips % n])
    if singles and (spacing := problem.spacing_of_shifts):
        one = _best_of(singles, problem.surrogate.for_shifts)
        sets[SHIFTS], details[SHIFTS] = shifts_of(one.code, count, spacing), f"{spacing} chips apart"
    return {name: Proposal(code, Construction(name, details.get(name))) for name, code in sets.items() if code}
