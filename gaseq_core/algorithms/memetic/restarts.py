"""What an island tries next. The odds here were tuned over many lengths at once, and none belongs to a length."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gaseq_core.codes.code import BINARY
from gaseq_core.codes.objective import Objective

# Checkpoints hold these words. "champions" are the migrants.
Origin = Literal["chirps", "noise", "champions", "given", "previous"]

_SMALLEST_POPULATION = 64
_SHORTEST_NEIGHBOUR = 5


@dataclass(frozen=True, slots=True)
class Stage:
    """One evolution. A restart is a list of stages, each founded on the one before, that ends at the wanted length."""

    origin: Origin
    n: int
    mirrored: bool
    population: int
    patience: int  # failed children, for each member, before the stage ends
    sweep: int
    family: list[list[float]]  # bounds for `draw_chirps`
    shifting: bool  # whether to favour moves that shift runs over those that flip chips


def _draw_family(generator: np.random.Generator, rough: bool) -> list[list[float]]:
    """Broad families find the usual optimum fast. Narrow ones keep restarts out of each other's basins."""
    if rough:
        return [[0.0, 0.2], [0.0, 0.2], [-0.5, 1.5]]
    if generator.random() < 0.6:
        return [[0.12, 0.33], [0.12, 0.33], [0.0, 2.0]]
    flat, lean, steepness = generator.uniform([0.19, -0.02, 0.0], [0.32, 0.02, 2.5]).tolist()
    return [[flat + lean, flat + lean + 0.02], [flat - lean, flat - lean + 0.02], [steepness, steepness + 0.2]]


def _draw_sweep(alphabet: int, generator: np.random.Generator) -> int:
    """The best Q-phase codes mostly sweep through Q - 1 frequencies, as the binary ones do."""
    if alphabet == BINARY or generator.random() < 0.6:
        return alphabet - 1
    return int(generator.integers((alphabet + 1) // 2, alphabet + 1))


def _draw_stage(objective: Objective, largest: int, restarts: int, generator: np.random.Generator) -> Stage:
    # Small populations come first, since they find an easy optimum soonest.
    doublings = min(1 + restarts // 2, max(largest // _SMALLEST_POPULATION, 1).bit_length())
    # Smooth chirps suit the SCR alone. Under a cap, a longer filter or more phases, rougher codes can win.
    rough = generator.random() < (0.15 if objective.is_plain else 0.5)
    return Stage(
        origin="noise" if rough and not objective.is_plain and generator.random() < 0.3 else "chirps",
        n=objective.n,
        mirrored=False,
        population=min(largest, _SMALLEST_POPULATION << int(generator.integers(doublings))),
        patience=int(max(objective.n, 50) * generator.uniform(1, 3)),
        sweep=_draw_sweep(objective.alphabet, generator),
        family=_draw_family(generator, bool(rough)),
        shifting=bool(objective.is_plain or generator.random() < 0.5),
    )


def plan_restart(
    objective: Objective, largest: int, restarts: int, sources: list[Origin], generator: np.random.Generator
) -> list[Stage]:
    """Draw an island's next stages. `restarts` counts its earlier ones, and `sources` are the known codes at hand."""
    n, plain = objective.n, _draw_stage(objective, largest, restarts, generator)
    if "given" in sources and generator.random() < 0.5:
        return [replace(plain, origin="given")]

    def by_way_of_mirror(length: int) -> list[Stage]:
        mirror = replace(plain, n=length, mirrored=True, patience=plain.patience // 2)
        return [mirror, replace(plain, origin="previous")]

    kind = generator.random()
    # Until there is a migrant, stay at the wanted length, so that every generation has codes to report.
    if "champions" not in sources:
        return by_way_of_mirror(n) if n % 2 and kind < 0.6 else [plain]
    if n % 2 and kind < 0.15:
        return by_way_of_mirror(n)
    if kind < 0.5:
        reach = 4 + n // 16
        return by_way_of_mirror(max(n + int(generator.integers(-reach, reach)), _SHORTEST_NEIGHBOUR) | 1)
    return [replace(plain, origin="champions")] if kind < 0.75 else [plain]
