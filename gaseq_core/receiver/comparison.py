"""Codes side by side, each under its matched and its mismatched filter."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from gaseq_core.codes.objective import Taps
from gaseq_core.errors import InputError
from gaseq_core.receiver.filters import Filter, design_with
from gaseq_core.receiver.pulses import PulseLike
from gaseq_core.receiver.settings import Settings

_MATCHED_KEYS = ("scr", "psl_db", "isl_db", "worst_psl_db", "worst_isl_db", "worst_snr_loss_db")


class Compared(NamedTuple):
    name: str
    matched: Filter
    mismatched: Filter

    def to_json(self) -> dict[str, Any]:
        matched = self.matched.to_json()
        of_matched = {f"matched_{key}": matched[key] for key in _MATCHED_KEYS if key in matched}
        return self.mismatched.to_json() | of_matched | {"label": self.name, "name": self.name}


def beside_matched(name: str, design: Filter) -> Compared:
    doppler = design.worst.doppler if design.worst else None
    return Compared(name, design_with(Settings(loss=0.0, doppler=doppler), design.pulse), design)


def compare_one(name: str, code: PulseLike, settings: Settings) -> Compared:
    try:
        return beside_matched(name, design_with(settings, code))
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def compare(codes: Mapping[str, PulseLike] | Iterable[PulseLike], taps: Taps = None, **options: Any) -> list[Compared]:
    """Each code under the same keywords of `design_filter`. A mapping, or a file's labels, give the names."""
    settings = Settings(taps, **options)
    if isinstance(codes, Mapping):
        return [compare_one(name, code, settings) for name, code in codes.items()]
    return [
        compare_one(code if isinstance(code, str) else getattr(code, "label", None) or f"code {place}", code, settings)
        for place, code in enumerate([codes] if isinstance(codes, str) else codes, 1)
    ]
