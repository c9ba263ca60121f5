"""Codes side by side, each under its matched and its mismatched filter."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from gaseq_core.codes.pulses import PulseLike
from gaseq_core.codes.taps import Taps
from gaseq_core.errors import InputError
from gaseq_core.problems.conditions import ISL, Conditions, Goal
from gaseq_core.receiver.filters import Filter, design_with

_MATCHED_KEYS = ("scr", "psl_db", "isl_db", "worst_psl_db", "worst_isl_db", "worst_snr_loss_db")


class Compared(NamedTuple):
    """A row of `compare`."""

    name: str
    matched: Filter
    mismatched: Filter

    def to_json(self) -> dict[str, Any]:
        matched = self.matched.to_json()
        of_matched = {f"matched_{key}": matched[key] for key in _MATCHED_KEYS if key in matched}
        return self.mismatched.to_json() | of_matched | {"label": self.name, "name": self.name}


def matched_filter(design: Filter) -> Filter:
    """That of the same pulse, judged on the same echoes."""
    return design_with(replace(design.conditions, taps=None, loss=0.0, goal=ISL, bits=None), design.pulse)


def beside_matched(name: str, design: Filter) -> Compared:
    return Compared(name, matched_filter(design), design)


def compare_one(name: str, code: PulseLike, conditions: Conditions) -> Compared:
    try:
        return beside_matched(name, design_with(conditions, code))
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def compare(
    codes: Mapping[str, PulseLike] | Iterable[PulseLike],
    taps: Taps = None,
    *,
    loss: float | None = None,
    bits: int | None = None,
    goal: Goal = ISL,
    samples_per_chip: int | None = None,
    shape: str | None = None,
    doppler: float | None = None,
    doppler_hz: float | None = None,
    chip_rate: float | None = None,
    phase_bits: int | None = None,
    robust: bool | None = None,
    mainlobe: float | None = None,
    speed: float | None = None,
    carrier: float | None = None,
) -> list[Compared]:
    """Set codes side by side, each under its matched filter and under the mismatched filter that is asked for.

    Parameters
    ----------
    codes
        Codes or pulses. A mapping's keys name them, as do the labels of what `read_codes` returns.
    taps
        The mismatched filter's length: a number, or a multiple of each code's such as ``"3N"``.
    loss, bits, goal, samples_per_chip, shape, doppler, doppler_hz, chip_rate, phase_bits
        As in `design_filter`.
    robust, mainlobe, speed, carrier
        For real echoes, as there too.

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
    conditions = Conditions.among(locals())
    if isinstance(codes, Mapping):
        return [compare_one(name, code, conditions) for name, code in codes.items()]
    return [
        compare_one(
            code if isinstance(code, str) else getattr(code, "label", None) or f"code {place}", code, conditions
        )
        for place, code in enumerate([codes] if isinstance(codes, str) else codes, 1)
    ]
