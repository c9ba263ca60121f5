"""Nonlinear chirps. A Doppler shift only moves a chirp's peak, so they suit moving targets."""

from itertools import product
from typing import NamedTuple

import numpy as np

from gaseq_core.codes.code import Code
from gaseq_core.codes.rounding import nearest_code

# The ranges that hold the good ones. The widest sweep ends just short of a half turn a chip.
SWEEPS, BENDS = (0.65, 1.05), (0.05, 0.7)


class Chirp(NamedTuple):
    """Its turns from chip to chip are 0.95π · sweep · tan(2 · bend · t) / tan(2 · bend), for t from -1 to 1."""

    sweep: float
    bend: float

    def code(self, n: int, alphabet: int) -> Code:
        times = np.linspace(-1, 1, n - 1)
        turns = 0.95 * np.pi * self.sweep * np.tan(2 * self.bend * times) / np.tan(2 * self.bend)
        return nearest_code(np.cumsum([0.0, *turns]), alphabet)

    def neighbours(self, share: float) -> list["Chirp"]:
        """Those that differ in one parameter, by this share of its range."""
        (least_sweep, most_sweep), (least_bend, most_bend) = SWEEPS, BENDS
        sweeps = np.clip(self.sweep + share * (most_sweep - least_sweep) * np.array([-1, 1]), *SWEEPS)
        bends = np.clip(self.bend + share * (most_bend - least_bend) * np.array([-1, 1]), *BENDS)
        return [Chirp(sweep, self.bend) for sweep in sweeps.tolist()] + [Chirp(self.sweep, b) for b in bends.tolist()]

    def __str__(self) -> str:
        return f"sweep {self.sweep:.3g}, bend {self.bend:.3g}"


def chirp_grid(sweeps: int, bends: int) -> list[Chirp]:
    """Evenly over both ranges. Neighbours in the list are alike."""
    pairs = product(np.linspace(*BENDS, bends).tolist(), np.linspace(*SWEEPS, sweeps).tolist())
    return [Chirp(sweep, bend) for bend, sweep in pairs]
