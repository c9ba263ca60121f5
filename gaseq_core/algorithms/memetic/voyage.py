"""What an island tries next. The odds here were tuned over many lengths at once; none belongs to a length."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from gaseq_core.code import BINARY
from gaseq_core.objective import Objective

Origin = Literal["chirps", "noise", "champions", "given", "previous"]

_SMALLEST_POPULATION = 64
_SHORTEST_NEIGHBOUR = 5


@dataclass(frozen=True, slots=True)
class Leg:
    """One evolution. A voyage is a list of legs, each founded on the one before, that ends at the wanted length."""

    origin: Origin
    n: int
    mirrored: bool
    population: int
    sweep: int
    family: list[list[float]]  # bounds for `draw_chirps`
    shifting: bool  # whether to favour moves that shift runs over those that flip chips


def plan_voyage(
    objective: Objective, largest: int, voyages: int, sources: list[Origin], generator: np.random.Generator
) -> list[Leg]:
    """Draw an island's next legs. `voyages` counts its earlier ones, and `sources` are the known codes at hand."""
    n, alphabet = objective.n, objective.alphabet
    # Small populations come first, since they find an easy optimum soonest.
    doublings = min(1 + voyages // 2, max(largest // _SMALLEST_POPULATION, 1).bit_length())
    population = min(largest, _SMALLEST_POPULATION << int(generator.integers(doublings)))
    # Chirps suit the SCR alone. Under a cap or a longer filter, rougher codes can win.
    chirpy = objective.is_plain or generator.random() < 0.5
    flat = [0.1, 0.32] if chirpy else [0.0, 0.2]
    sweep = 1 if alphabet == BINARY else int(generator.choice([alphabet - 1, alphabet - 1, generator.integers(alphabet // 2, alphabet + 1)]))
    family = [flat, flat, [0.0, 2.0] if chirpy else [-0.5, 1.0]]
    shifting = objective.is_plain or generator.random() < 0.5
    origin: Origin = "chirps" if chirpy or generator.random() < 0.7 else "noise"

    def leg(origin: Origin, length: int, mirrored: bool = False) -> Leg:
        return Leg(origin, length, mirrored, population, sweep, family, bool(shifting))

    reach = 4 + n // 40
    neighbour = max(n + int(generator.integers(-reach, reach + 1)), _SHORTEST_NEIGHBOUR)
    kind = generator.random()
    if "given" in sources and generator.random() < 0.4:
        return [leg("given", n)]
    if n % 2 and kind < (0.2 if "champions" in sources else 0.6):
        return [leg(origin, n, mirrored=True), leg("previous", n)]
    # Until there is a champion, stay at the wanted length, so that every generation has codes to report.
    if kind < 0.55 and "champions" in sources:
        return [leg(origin, neighbour | 1, mirrored=True), leg("previous", n)]
    if kind < 0.65 and "champions" in sources:
        return [leg("champions", n)]
    if kind < 0.75 and "champions" in sources:
        return [leg("champions", neighbour), leg("previous", n)]
    return [leg(origin, n)]
