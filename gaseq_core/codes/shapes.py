"""The shape of a chip: the kernel that smooths a train of rectangular chips."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.errors import InputError, excerpt

RECTANGULAR = "rect"
_LOWPASS_LOBES = 3


def _edge(step: Callable[[Array], Array], reach: float, rate: int) -> Array:
    """The kernel of a step that rises from -`reach` to `reach` chips. Each sample stands at the middle of its span."""
    half = math.ceil(reach * rate - 0.5 - 1e-9)
    return np.diff(step(np.clip((np.arange(-half, half + 2) - 0.5) / rate / reach, -1, 1)))


def _gaussian(bandwidth: float, rate: int) -> Array:
    deviation = math.sqrt(math.log(2)) / (2 * math.pi * bandwidth)
    return _edge(lambda times: np.vectorize(math.erf)(3 * times / math.sqrt(2)), 3 * deviation, rate)


def _lowpass(cutoff: float, rate: int) -> Array:
    if cutoff >= rate / 2:
        raise InputError(f"a cutoff of {cutoff:g} chip rates needs more than {2 * cutoff:g} samples a chip, not {rate}")
    half = math.ceil(_LOWPASS_LOBES * rate / (2 * cutoff)) - 1
    lobes = np.arange(-half, half + 1) * (2 * cutoff / rate)
    return np.asarray(np.sinc(lobes) * np.sinc(lobes / _LOWPASS_LOBES))


class _Family(NamedTuple):
    kernel: Callable[[float, int], Array]
    parameter: str
    default: float
    lowest: float
    highest: float


_RISE, _BAND = "rise time in chips", "cutoff in chip rates"
_FAMILIES = {
    "linear": _Family(lambda rise, rate: _edge(lambda times: times, rise / 2, rate), _RISE, 0.5, 0.001, 2),
    "cosine": _Family(
        lambda rise, rate: _edge(lambda times: np.sin(times * np.pi / 2), rise / 2, rate), _RISE, 1.0, 0.001, 2
    ),
    "gaussian": _Family(_gaussian, _BAND, 0.5, 0.2, 100),
    "lowpass": _Family(_lowpass, _BAND, 0.75, 0.2, 100),
}


def shape_kernel(shape: str | None, samples_per_chip: int) -> tuple[str, Array]:
    """The full name and the kernel of a shape such as `linear` or `lowpass:0.6`."""
    name, colon, stated = str(RECTANGULAR if shape is None else shape).strip().lower().partition(":")
    if name in (RECTANGULAR, "rectangular") and not colon:
        return RECTANGULAR, np.ones(1)
    if name not in _FAMILIES:
        raise InputError(
            f"shape must be rect, linear[:RISE], cosine[:RISE], gaussian[:CUTOFF] or lowpass[:CUTOFF], "
            f"not {excerpt(shape)}"
        )
    family = _FAMILIES[name]
    try:
        value = float(stated) if colon else family.default
    except ValueError:
        value = math.nan
    if not family.lowest <= value <= family.highest:
        allowed = f"from {family.lowest:g} to {family.highest:g}"
        raise InputError(f"the {name} shape takes a {family.parameter}, {allowed}, not {excerpt(stated)}")
    if samples_per_chip == 1:
        raise InputError(f"the {name} shape needs samples-per-chip of at least 2")
    return f"{name}:{value:g}", family.kernel(value, samples_per_chip)
