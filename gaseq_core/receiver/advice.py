"""What the figures of a filter for targets at rest leave out."""

from dataclasses import replace

from gaseq_core.maths.measurement import figures_of
from gaseq_core.receiver.filters import Filter

# Sidelobes are said to be fragile if a shift of this many cycles raises the peak one by this many dB.
_SMALL_SHIFT, _FRAGILE_DB = 0.05, 10


def doppler_advice(design: Filter) -> str | None:
    if design.doppler:
        return None
    shifted = figures_of(design.pulse, design.weights, replace(design.figures.reception, doppler=_SMALL_SHIFT))
    if shifted.psl_db <= design.figures.psl_db + _FRAGILE_DB:
        return None
    return f"a Doppler shift of {_SMALL_SHIFT} cycles raises the PSL to {shifted.psl_db:.1f} dB; see --doppler"
