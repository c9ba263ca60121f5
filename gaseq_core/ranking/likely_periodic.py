"""Periodic codes and sets that follow from a formula, or from single codes that are known."""

from collections.abc import Sequence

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
_CODES_DECIMATED = 2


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


def _least_alike(problem: Problem, phases: Array) -> Code | None:
    """Of these codes, greedily those whose highest cross-correlation is the lowest, if there are enough."""
    if len(phases) < problem.count:
        return None
    spectra, counts = np.fft.fft(np.exp(1j * phases)), problem.counts(signed_lags(problem.n))
    chosen, highest = [0], np.zeros(len(phases))
    while len(chosen) < problem.count:
        peaks = np.abs(np.fft.ifft(spectra * spectra[chosen[-1]].conj())[:, counts]).max(axis=1)
        highest = np.maximum(highest, peaks.round(6))
        chosen.append(int(highest.argmin()))
    return nearest_code(phases[chosen], problem.alphabet)


def _best_first(singles: Sequence[Proposal], problem: Problem) -> list[Code]:
    scored = evaluate_each([one.code.on_alphabet(problem.alphabet) for one in singles], [problem] * len(singles))
    return [figures.code for figures in sorted(scored, key=lambda figures: -float(f"{figures.score:.11g}"))]


def sets_for(problem: Problem, singles: Sequence[Proposal]) -> list[Proposal]:
    """From the named families and from these single codes."""
    n, count, chips = problem.n, problem.count, np.arange(problem.n)
    named = members_of(SET_FAMILIES, n) if problem.alphabet % 2 == 0 else {}
    sets: list[tuple[Code | None, Construction]]
    sets = [(first_codes(one, count), Construction(name)) for name, one in named.items() if one.train >= count]
    factors = np.sort(np.random.default_rng(0).permutation(units(n))[: count + _SPARE_MEMBERS])[:, None]
    if problem.alphabet != BINARY:
        phases = -np.pi / n * (factors * chips * (chips + n % 2) % (2 * n))
        sets.append((_least_alike(problem, phases), Construction(ROOTS)))
    # The best code may be one that many decimations leave unchanged.
    for code in _best_first(singles, problem.surrogate.of_one_transmitter)[:_CODES_DECIMATED]:
        sets.append((_least_alike(problem, code.phases[factors * chips % n]), Construction(DECIMATIONS)))
    if singles and (spacing := problem.spacing_of_shifts):
        code = _best_first(singles, problem.surrogate.for_shifts)[0]
        sets.append((shifts_of(code, count, spacing), Construction(SHIFTS, f"{spacing} chips apart")))
    return [Proposal(code, origin) for code, origin in sets if code]
