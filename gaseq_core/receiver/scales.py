"""The axes of plots: in metres, hertz and m/s if every design on them knows enough of its radar."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from gaseq_core import units
from gaseq_core.problems.problem import USUAL_DUTY
from gaseq_core.receiver.filters import Filter


class Scale(NamedTuple):
    """`factor` takes a design's own chips or cycles to the axis."""

    quantity: str
    unit: str
    factor: Callable[[Filter], float] = lambda _: 1.0

    @property
    def label(self) -> str:
        return f"{self.quantity}, {self.unit}"


def delay_scale(designs: Sequence[Filter], chips: float | None = None) -> Scale:
    """For an axis that reaches about so many chips, or else over the whole pulse."""
    if not all(design.radar.chip_rate for design in designs):
        return Scale("Delay", "chips")
    unit, size = units.prefixed("m", (chips or designs[0].pulse.duration) * (designs[0].radar.metres_a_chip or 0))
    return Scale("Range", unit, lambda design: (design.radar.metres_a_chip or 0) / size)


def _hertz_a_cycle(design: Filter) -> float:
    return (design.radar.chip_rate or 0) / design.pulse.duration


def doppler_scale(designs: Sequence[Filter]) -> Scale:
    is_unspaced = any(design.figures.problem.train > 1 and not design.figures.problem.duty for design in designs)
    if is_unspaced or not all(design.radar.chip_rate for design in designs):
        span = "period" if all(design.pulse.periodic for design in designs) else "pulse"
        return Scale("Doppler shift", f"cycles a {span}" + f", at a duty of {USUAL_DUTY}" * is_unspaced)
    if all(design.radar.carrier for design in designs):
        return Scale("Radial speed", "m/s", lambda design: _hertz_a_cycle(design) * (design.radar.speed_a_hertz or 0))
    unit, size = units.prefixed("Hz", _hertz_a_cycle(designs[0]) / 10)
    return Scale("Doppler shift", unit, lambda design: _hertz_a_cycle(design) / size)


def frequency_scale(design: Filter) -> Scale:
    if not (chip_rate := design.radar.chip_rate):
        return Scale("Frequency", "chip rates")
    unit, size = units.prefixed("Hz", chip_rate)
    return Scale("Frequency", unit, lambda _: chip_rate / size)


def drawn_psl(design: Filter) -> float:
    """The level that a plot must reach below. A sidelobe-free design has none, so it gets a low one."""
    return -60.0 if design.figures.sidelobe_free else design.figures.psl_db
