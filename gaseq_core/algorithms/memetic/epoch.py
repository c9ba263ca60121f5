"""One epoch of a restart: the settings that the planner draws, and the founders that they call for."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gaseq_core.algorithms.memetic.constructions import continued_legendre
from gaseq_core.arrays import Array, pack, unpack, word_count
from gaseq_core.codes.code import BINARY
from gaseq_core.kernels.energy_walk import cost_of_step, walk_on_energy
from gaseq_core.kernels.genome import Encoding, draw_chirps, draw_resized
from gaseq_core.kernels.stream import split_generator
from gaseq_core.kernels.walk import cost_of_flip, sinusoids, walk
from gaseq_core.problems.problem import Problem

# "given" are the starting codes, and "previous" the members of the epoch before.
Origin = Literal["chirps", "noise", "legendre", "migrants", "given", "previous"]

_END_REACH = 2  # either end of a resized donor may overshoot by so many chips


@dataclass(frozen=True, slots=True)
class Epoch:
    """A restart is a list of epochs, each founded on the one before, that ends at the wanted length."""

    origin: Origin
    n: int
    mirrored: bool
    population: int
    patience: int  # failed children, for each member, before the epoch ends
    sweep: int
    family: list[list[float]]  # bounds for `draw_chirps`
    shifting: bool  # whether to favour moves that shift runs over those that flip chips
    loading: float = 0.0  # members are ranked by their SINR at this loading
    taps: int | None = None  # by default, as many spare ones as the search has
    founders: int = 4  # for each member
    limit: int | None = None  # on the codes that it tries
    # Founders are met on walks: how many on each, and the steps from one to the next.
    walk: int = 0
    stride: int = 1
    smoothing: float = 0.0  # extra loading for the spectral score, with which a walk meets more good codes
    lone: bool = False  # whether one member of the epoch before founds it alone
    # Donors are first nested in a Barker code of this length or, if it is negative, around one.
    nesting: int = 0
    strategy: str | None = None  # the kind of restart that has the credit for its codes
    # If this is set, walks go by the exact sidelobe energy, and keep so many of the first chips skew-symmetric.
    core: int | None = None
    # If this is set, so many parents breed in place of the members, and lose `ageing` of their fitness with each brood.
    parents: int = 0
    ageing: float = 0.0

    @property
    def moves(self) -> int:
        """How many a walk scores at each step."""
        return self.n - (self.n if self.mirrored else self.core or 0) // 2

    @property
    def step_cost(self) -> float:
        """That of a walk's step, in the units of `cost_of_code`."""
        return (
            self.moves * cost_of_flip(self.n, self.mirrored) if self.core is None else cost_of_step(self.n, self.core)
        )

    def problem(self, wanted: Problem) -> Problem:
        resized = wanted.resized(self.n)
        return resized if self.taps is None else replace(resized, taps=self.taps)


def with_mirror_images(donors: Array, alphabet: int) -> Array:
    """Each code, and its twin that sweeps the same way with the halves exchanged, for crossover to join them."""
    ramp = np.arange(donors.shape[1]) * (alphabet - 1)
    images = ((donors[:, ::-1] + ramp) % alphabet).astype(np.uint8)
    return np.stack([donors, images], axis=1).reshape(-1, donors.shape[1])


def _draw(epoch: Epoch, encoding: Encoding, donors: Array | None, count: int, stream: Array) -> Array:
    if epoch.origin == "noise":
        return pack(split_generator(stream).integers(0, encoding.alphabet, (count, encoding.genes)), encoding.alphabet)
    if epoch.origin == "legendre":
        codes = continued_legendre(epoch.n)
        chosen = (split_generator(stream).random(count) ** 2 * len(codes)).astype(int)  # mostly the best
        return pack(np.diff(codes[chosen]) != 0, BINARY)
    genomes = np.zeros((count, word_count(encoding.genes, encoding.alphabet)), np.uint64)
    if donors is None:
        draw_chirps(genomes, encoding, np.array(epoch.family), stream)
    else:
        draw_resized(genomes, encoding, donors, _END_REACH, 0.25 if epoch.shifting else 1.0, stream)
    return genomes


def _walk_on_spectrum(chips: Array, epoch: Epoch, stream: Array) -> Array:
    # This walk counts a mirrored code's chips from the middle, where its genome ends.
    starts, flips = chips[:, ::-1].copy(), chips.shape[1]
    found, tenure = np.empty((len(starts) * epoch.walk, flips), np.int8), min(4 + (flips - 1) // 32, flips - 1)
    walk(
        sinusoids(epoch.n, epoch.mirrored), epoch.loading + epoch.smoothing, starts, epoch.stride, tenure, found, stream
    )
    return found[:, ::-1]


def _walk_on_energy(chips: Array, core: int, epoch: Epoch, stream: Array) -> Array:
    middle, distances = core // 2, np.arange(1, core // 2 + 1)
    chips[:, middle - distances] = chips[:, middle + distances] * (-1) ** distances
    found = np.empty((len(chips) * epoch.walk, epoch.n), np.int8)
    walk_on_energy(chips, core, epoch.stride, found, stream)
    return found


def _walk_from(genomes: Array, epoch: Epoch, encoding: Encoding, stream: Array) -> Array:
    symbols = np.bitwise_xor.accumulate(np.pad(unpack(genomes, encoding.genes, BINARY), ((0, 0), (1, 0))), axis=1)
    chips = 1 - 2 * symbols.astype(np.int8)
    if epoch.core is None:
        return pack(np.diff(_walk_on_spectrum(chips, epoch, stream)) != 0, BINARY)
    return pack(np.diff(_walk_on_energy(chips, epoch.core, epoch, stream)) != 0, BINARY)


def draw_founders(epoch: Epoch, encoding: Encoding, donors: Array | None, count: int, stream: Array) -> Array:
    """About `count` genomes. `donors` are rows of symbols, best first, for an epoch that starts from known codes."""
    if not epoch.walk:
        return _draw(epoch, encoding, donors, count, stream)
    return _walk_from(_draw(epoch, encoding, donors, -(-count // epoch.walk), stream), epoch, encoding, stream)
