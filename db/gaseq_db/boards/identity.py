"""The keys by which a code's rows are found."""

import hashlib
from collections import defaultdict

from gaseq_core.codes.code import CONTINUOUS, Code
from gaseq_core.codes.symmetry import SIGNATURE_TOLERANCE, canonical, find_twin, signature
from gaseq_core.problems.problem import Problem, shared_problem


def fingerprint(code: Code, problem: Problem) -> bytes:
    """What tells a code under one problem from every other row."""
    return hashlib.sha256(problem.storage_key + code.data).digest()[:16]


def class_key(code: Code, stored_under: Problem | None = None) -> bytes:
    """What the rows of a code and its twins share, under all problems. The problem of its own row may save work."""
    is_canonical = stored_under is not None and stored_under.reversible and stored_under.is_ideal
    return fingerprint(code if is_canonical else canonical(code), shared_problem(code.n, None, code.alphabet))


class KinFinder:
    """Gives a continuous code the class key of a near twin that it has met before.

    A released migration calls this class and its method by name, and `kin` is the class key's column.
    """

    def __init__(self) -> None:
        self._met: dict[int, list[tuple[float, Code, bytes]]] = defaultdict(list)

    def kin_of(self, code: Code) -> bytes:
        if code.alphabet != CONTINUOUS:
            return class_key(code)
        own = signature(code)
        near = [met for met in self._met[code.n] if abs(met[0] - own) <= SIGNATURE_TOLERANCE]
        twin = find_twin(code, [other for _, other, _ in near], reversible=True)
        key = class_key(code) if twin is None else near[twin][2]
        self._met[code.n].append((own, code, key))
        return key
