"""The keys by which a code's rows are found."""

import hashlib

from gaseq_core.codes.code import Code
from gaseq_core.codes.symmetry import canonical
from gaseq_core.problems.problem import Problem


def _digest(heading: bytes, code: Code) -> bytes:
    return hashlib.sha256(heading + code.data).digest()[:16]


def fingerprint(code: Code, problem: Problem) -> bytes:
    """What tells a code under one problem from every other row."""
    return _digest(problem.key.encode(), code)


def class_key(code: Code, stored_under: Problem | None = None) -> bytes:
    """What the rows of a code and its twins share, under all problems. The problem of its own row may save work."""
    is_canonical = stored_under is not None and all(stored_under.symmetries)
    return _digest(b"%d %d " % (code.alphabet, code.n), code if is_canonical else canonical(code))
