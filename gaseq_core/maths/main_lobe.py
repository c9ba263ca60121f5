"""The main lobe between the samples, and its width.

An echo that is τ samples late shows the filter's response at k - τ in output k. So a few delays trace all of it.
"""

import math
from dataclasses import replace

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.pulses import Pulse
from gaseq_core.maths.convolution import peak_index
from gaseq_core.maths.echoes import Echoes
from gaseq_core.maths.outputs import output_power

_DELAYS = np.linspace(0.5, -0.5, 16, endpoint=False)  # falling, so that the points of one output rise


def fine_response(pulse: Pulse, weights: Array, chips: float) -> tuple[Array, Array]:
    """Delays in chips, out to about `chips` each side, and the output's power at each, relative to its highest."""
    furthest = (len(pulse) - 1) // 2 if pulse.periodic else peak_index(len(pulse), weights.shape[-1])
    furthest = min(math.ceil(chips * pulse.samples_per_chip), furthest)
    lags = np.arange(-furthest, furthest + 1)
    power = output_power(replace(Echoes.at_rest(pulse), delays=_DELAYS), weights)[:, lags].T.ravel()
    return (lags[:, None] - _DELAYS).ravel() / pulse.samples_per_chip, power / power.max()


def resolution(pulse: Pulse, weights: Array) -> float:
    """The main lobe's width in chips, between the points nearest to its peak that are 3 dB down."""
    delays, power = fine_response(pulse, weights, pulse.duration)
    amplitude, top, half_power = np.sqrt(power), int(power.argmax()), math.sqrt(0.5)

    def crossing(step: int) -> float:
        outward, places = amplitude[top::step], delays[top::step]
        below = int(np.argmax(outward < half_power)) or len(outward) - 1
        return float(np.interp(half_power, outward[[below, below - 1]], places[[below, below - 1]]))

    return crossing(1) - crossing(-1)
