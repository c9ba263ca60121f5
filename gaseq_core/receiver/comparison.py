"""Codes side by side, each under its matched and its mismatched filter."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from gaseq_core.codes.code import CONTINUOUS, Code
from gaseq_core.codes.pulses import PulseLike
from gaseq_core.codes.symmetry import PHASE_TOLERANCE, canonical, find_twin
from gaseq_core.codes.taps import Taps
from gaseq_core.errors import InputError
from gaseq_core.maths.figures import Figures
from gaseq_core.options import Stated, with_keywords
from gaseq_core.problems.problem import ISL, Problem, checked_options, options_in
from gaseq_core.receiver.designer import design_for, design_with
from gaseq_core.receiver.filters import Filter

_MATCHED_KEYS = (
    "scr",
    "psl_db",
    "isl_db",
    "worst_psl_db",
    "worst_isl_db",
    "worst_snr_loss_db",
    "sidelobe_free",
    "crosstalk_db",
)


class Compared(NamedTuple):
    """A row of `compare`."""

    name: str
    matched: Filter
    mismatched: Filter

    @property
    def figures(self) -> Figures[Code | None]:
        return self.mismatched.figures

    def to_json(self) -> dict[str, Any]:
        matched = self.matched.to_json()
        of_matched = {f"matched_{key}": matched[key] for key in _MATCHED_KEYS if key in matched}
        return self.mismatched.to_json() | of_matched | {"label": self.name, "name": self.name}


def matched_filter(design: Filter) -> Filter:
    """That of the same pulse, judged on the same echoes."""
    problem = replace(design.figures.problem, taps=len(design.pulse), loss=0.0, goal=ISL, bits=None)
    return replace(design_for(problem, design.pulse), radar=design.radar)


def beside_matched(name: str, design: Filter) -> Compared:
    return Compared(name, matched_filter(design), design)


def compare_one(name: str, code: PulseLike, stated: Stated) -> Compared:
    try:
        return beside_matched(name, design_with(stated, code))
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


@with_keywords(options_in(without=("alphabet",)))
def compare(codes: Mapping[str, PulseLike] | Iterable[PulseLike], taps: Taps = None, **options: Any) -> list[Compared]:
    """Set codes side by side, each under its matched filter and under the mismatched filter that is asked for.

    Parameters
    ----------
    codes
        Codes or pulses. A mapping's keys name them, as do the labels of what `read_codes` returns.
    **options

    Returns
    -------
    For each code, a row with its `name`, its `matched` and `mismatched` `Filter`, and `to_json()`.

    Examples
    --------
    >>> for row in compare(["barker13", "legendre:13"], "3N", loss=1):
    ...     print(f"{row.name}: {row.matched.figures.psl_db:.1f} dB, then {row.mismatched.figures.psl_db:.1f} dB")
    barker13: -22.3 dB, then -38.5 dB
    legendre:13: -10.2 dB, then -16.6 dB
    """
    stated = checked_options(options | {"taps": taps})
    if isinstance(codes, Mapping):
        return [compare_one(name, code, stated) for name, code in codes.items()]
    return [
        compare_one(code if isinstance(code, str) else getattr(code, "label", None) or f"code {place}", code, stated)
        for place, code in enumerate([codes] if isinstance(codes, str) else codes, 1)
    ]


def _are_twins(one: Code, other: Code, problem: Problem) -> bool:
    if not problem.periodic:
        return find_twin(one, [other], reversible=True) is not None
    codes = one.on_alphabet(CONTINUOUS), other.on_alphabet(CONTINUOUS)
    first, second = (canonical(code, periodic=True, gates=problem.gates) for code in codes)
    return bool(np.allclose(first.chips, second.chips, atol=PHASE_TOLERANCE))


def repeats(rows: Sequence[Compared]) -> dict[int, str]:
    """For the place of each row whose code an earlier row has too, or a twin of it, that in words."""
    found = {}
    for (_, earlier), (place, row) in combinations(enumerate(rows), 2):
        one, other = earlier.figures.code, row.figures.code
        if place in found or one is None or other is None or one.chips.shape != other.chips.shape:
            continue
        if np.allclose(one.chips, other.chips):
            found[place] = f"the same code as {earlier.name}"
        elif _are_twins(one, other, row.figures.problem):
            found[place] = f"a twin of {earlier.name}"
    return found
