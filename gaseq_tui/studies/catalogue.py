"""What each study runs."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.codes.named import PUBLISHED
from gaseq_tui.studies import presentation
from gaseq_tui.studies.presentation import SeededRuns

Arms = dict[str, list[SearchConfig]]

_PAPER_LENGTH = 59
_SEEDS_FOR_LENGTHS = 5
# As many states as the paper's 200 generations of 10,000 could visit.
_STATES = 2_000_000


class Study(NamedTuple):
    arms: Callable[[int], Arms]
    present: Callable[[list[SeededRuns]], tuple[presentation.Rows, Figure]]


def _runs(seeds: int, n: int = _PAPER_LENGTH, algorithm: str = "gaseq", **options: Any) -> list[SearchConfig]:
    return [SearchConfig.of(n, algorithm=algorithm, seed=seed, keep=1, **options) for seed in range(seeds)]


def _efficiency(seeds: int) -> Arms:
    memetic = _runs(seeds, algorithm="memetic", max_states=_STATES)
    return {"gaseq": _runs(seeds), "random": _runs(seeds, algorithm="random"), "memetic": memetic}


def _starts(seeds: int) -> Arms:
    alphaseq, hpgan = PUBLISHED["alphaseq:59"].code, PUBLISHED["hpgan:59"].code
    starts = {"random start": [], "with AlphaSeq": [alphaseq], "with HpGAN": [hpgan], "with both": [alphaseq, hpgan]}
    return {label: _runs(seeds, init=codes) for label, codes in starts.items()}


STUDIES = {
    "convergence": Study(lambda seeds: {"gaseq": _runs(seeds)}, presentation.convergence),
    "efficiency": Study(_efficiency, presentation.efficiency),
    "lengths": Study(
        lambda seeds: {f"N={n}": _runs(min(seeds, _SEEDS_FOR_LENGTHS), n) for n in range(60, 101)}, presentation.lengths
    ),
    "init": Study(_starts, partial(presentation.comparison, "Starting codes")),
    "tournament": Study(
        lambda seeds: {f"M={size}": _runs(seeds, tournament=size) for size in (2, 5, 10, 20, 50)},
        partial(presentation.comparison, "Tournament size"),
    ),
    "elites": Study(
        lambda seeds: {f"E={size}": _runs(seeds, elites=size) for size in (100, 500, 2000, 5000, 8000)},
        partial(presentation.comparison, "Number of elites"),
    ),
}
