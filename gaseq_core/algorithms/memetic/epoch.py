"""The settings of one evolution, which the planner draws and checkpoints hold."""

from dataclasses import dataclass, replace
from typing import Literal

from gaseq_core.kernels.energy_walk import cost_of_step
from gaseq_core.kernels.walk import cost_of_flip
from gaseq_core.problems.problem import Problem

# "given" are the starting codes, and "previous" the members of the epoch before.
Origin = Literal["chirps", "noise", "legendre", "migrants", "given", "previous"]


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
