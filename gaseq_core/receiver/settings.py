"""What is asked of a filter, whatever the code."""

from dataclasses import dataclass

from gaseq_core.codes.objective import Taps, check_losses, fixed_taps, taps_multiple
from gaseq_core.errors import InputError, check_integer, check_positive, excerpt
from gaseq_core.receiver.pulses import Pulse, PulseLike, check_samples_per_chip
from gaseq_core.receiver.shapes import shape_kernel

ISL, PSL = "isl", "psl"
# With no budget, the filter of a pulse with several samples a chip loses tens of dB.
SAMPLED_LOSS = 1.0
_MOST_CYCLES = 16


def one_budget(loss: float | None, max_loss: float | None) -> float | None:
    """For a filter, `max_loss` is an older name for `loss`. Given both, it keeps both."""
    check_losses(loss)
    check_losses(None, max_loss)
    return min((budget for budget in (loss, max_loss) if budget is not None), default=None)


def _check_cycles(cycles: float) -> None:
    if cycles > _MOST_CYCLES:
        raise InputError(
            f"the Doppler shift must be at most {_MOST_CYCLES} cycles over the pulse, not {cycles:g}; "
            "doppler counts cycles, and doppler-hz and chip-rate are both in hertz"
        )


@dataclass(frozen=True)
class Settings:
    """The keywords of `design_filter`, checked before any work is done."""

    taps: Taps = None
    loss: float | None = None
    bits: int | None = None
    goal: str = ISL
    samples_per_chip: int | None = None
    shape: str | None = None
    doppler: float | None = None
    doppler_hz: float | None = None
    chip_rate: float | None = None

    def __post_init__(self) -> None:
        if taps_multiple(self.taps) is None:
            fixed_taps(self.taps)
        check_losses(self.loss)
        if self.bits is not None:
            check_integer("bits", self.bits, 2, 32)
        if self.goal not in (ISL, PSL):
            raise InputError(f"goal must be isl or psl, not {excerpt(self.goal)}")
        if self.samples_per_chip is not None:
            check_samples_per_chip(self.samples_per_chip)
        shape_kernel(self.shape, self.samples_per_chip or 1)
        self._check_doppler()

    def _check_doppler(self) -> None:
        if self.chip_rate is not None:
            check_positive("chip-rate", self.chip_rate)
        if self.doppler is not None:
            check_positive("doppler", self.doppler, or_zero=True)
            _check_cycles(self.doppler)
        if self.doppler_hz is not None:
            check_positive("doppler-hz", self.doppler_hz, or_zero=True)
            if self.doppler is not None:
                raise InputError(f"give doppler ({self.doppler:g}) or doppler-hz ({self.doppler_hz:g}), not both")
            if self.chip_rate is None:
                raise InputError("doppler-hz needs chip-rate, in chips a second, to tell how long the pulse lasts")

    @property
    def has_doppler(self) -> bool:
        return self.doppler is not None or self.doppler_hz is not None

    def pulse(self, code: PulseLike) -> Pulse:
        return Pulse.of(code, self.samples_per_chip, self.shape)

    def budget(self, pulse: Pulse) -> float | None:
        return SAMPLED_LOSS if self.loss is None and not pulse.is_ideal else self.loss

    def cycles(self, pulse: Pulse) -> float | None:
        """The largest Doppler shift, in cycles over this pulse."""
        if self.doppler_hz is None or self.chip_rate is None:
            return self.doppler
        cycles = self.doppler_hz / self.chip_rate * len(pulse) / pulse.samples_per_chip
        _check_cycles(cycles)
        return cycles
