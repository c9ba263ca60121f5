"""The radar in its own terms: hertz, and metres a second. A `Problem` counts in chips and cycles."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

from gaseq_core.errors import InputError, check_positive
from gaseq_core.options import Option, parse_real

DOPPLER = "Doppler and timing"  # the group of its options
_SPEED_OF_LIGHT = 299_792_458.0  # m/s


def _option(label: str, words: str, unit: str, hint: str, or_zero: bool = False) -> Option:
    return Option(label, parse_real, words, unit, DOPPLER, hint=hint, check=partial(check_positive, or_zero=or_zero))


@dataclass(frozen=True)
class Radar:
    doppler_hz: Annotated[
        float | None, _option("Doppler, Hz", "The same in hertz. It needs --chip-rate.", "HZ", "or in hertz", True)
    ] = None
    speed: Annotated[
        float | None,
        _option(
            "Speed, m/s",
            "The same as a target's radial speed in m/s. It needs --carrier and --chip-rate.",
            "M/S",
            "or the fastest target, with the carrier",
            True,
        ),
    ] = None
    carrier: Annotated[
        float | None, _option("Carrier, Hz", "The radio frequency, such as 9.4e9.", "HZ", "such as 9.4e9")
    ] = None
    chip_rate: Annotated[
        float | None, _option("Chip rate, Hz", "Chips a second, such as 10e6.", "HZ", "for hertz and m/s, such as 5e6")
    ] = None

    def __post_init__(self) -> None:
        if (self.speed is None) != (self.carrier is None):
            raise InputError("speed, in m/s, and carrier, in hertz, give the Doppler shift together: give both")
        if self.carrier is not None and self.chip_rate is not None and self.carrier < self.chip_rate:
            raise InputError(
                f"a carrier of {self.carrier:g} Hz is below the chip rate of {self.chip_rate:g}: "
                "give both in hertz, as in 5.6e9 and 2e6"
            )
        if self.chip_rate is None and (self.speed, self.doppler_hz) != (None, None):
            name = "doppler-hz" if self.speed is None else "speed"
            raise InputError(f"{name} needs chip-rate, in chips a second, to tell how long the pulse lasts")

    def cycles(self, samples: int, samples_per_chip: float) -> float | None:
        """Its largest Doppler shift, in cycles over a pulse of so many samples."""
        hertz = 2 * self.speed * self.carrier / _SPEED_OF_LIGHT if self.speed and self.carrier else self.doppler_hz
        return hertz / self.chip_rate * samples / samples_per_chip if hertz and self.chip_rate else None
