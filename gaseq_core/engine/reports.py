"""What a search tells its consumers. All of it is immutable."""

from dataclasses import dataclass

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.maths.figures import Figures

_UNTHINNED_BITS = 9


@dataclass(frozen=True, slots=True)
class Find:
    """A code that a search found, and how far the run had come when it first met it.

    Attributes
    ----------
    figures
        The `Figures` of the code, which is their `code`, recomputed in float64.
    generation, visited_states, seconds
        The run's totals at the end of that generation.

    Examples
    --------
    >>> search(13, algorithm="exhaustive").best
    <Find N=13: SCR 37, SNR loss 0.14 dB, PSL -24.0 dB, in generation 1>
    """

    figures: Figures
    generation: int
    visited_states: int
    seconds: float

    def __repr__(self) -> str:
        return f"<Find {self.figures.summary}, in generation {self.generation}>"


@dataclass(frozen=True, slots=True)
class PopulationStats:
    """Scores here are the kernel's own."""

    mean: float
    median: float
    spread: float  # the standard deviation
    histogram: tuple[int, ...]  # equal bins from 0 to `highest`
    highest: float
    distinct_share: float
    hamming: float  # the mean distance, in chips, over all pairs
    entropy: tuple[float, ...]  # bits, for each chip
    consensus: tuple[float, ...]  # the mean real part of each chip

    def __repr__(self) -> str:
        return f"<PopulationStats mean SCR {self.mean:.4g}, {self.distinct_share:.0%} distinct>"

    @property
    def mean_entropy(self) -> float:
        return sum(self.entropy) / len(self.entropy)


@dataclass(frozen=True, slots=True)
class Report:
    """Where a search stands after one generation. `on_report` is called with each.

    Attributes
    ----------
    generation, visited_states, seconds
        The run's totals. The seconds leave out compiling and pauses.
    progress, seconds_left
        How far the run is toward its nearest limit, from 0 to 1, and the time to it at the pace so far.
    best
        The run's best `Find` so far.
    improved
        Whether this generation found it.
    population
        Statistics of this generation's codes, such as their `mean` and `median` SCR and their `distinct_share`.
    scored_codes
        How many of the visited states were scored in full, and were not only moves that a walk weighed.

    Examples
    --------
    >>> reports = []
    >>> _ = search(20, algorithm="gaseq", seed=1, generations=4, on_report=reports.append)
    >>> [report.progress for report in reports]
    [0.25, 0.5, 0.75, 1.0]
    """

    generation: int
    visited_states: int
    seconds: float
    progress: float
    seconds_left: float | None
    best: Find | None
    improved: bool
    population: PopulationStats
    scored_codes: int

    def __repr__(self) -> str:
        best = f"SCR {self.best.figures.scr:.6g}{' (improved)' * self.improved}" if self.best else "no code yet"
        return f"<Report of generation {self.generation}: {best}, {self.visited_states:,} states, {self.progress:.0%}>"

    @property
    def is_milestone(self) -> bool:
        """Whether a history keeps it: every improvement, every generation below 512, and 256 from each doubling after.

        That is about 3,300 of a million generations.
        """
        return self.improved or self.generation % (1 << max(self.generation.bit_length() - _UNTHINNED_BITS, 0)) == 0

    @property
    def rate(self) -> float:
        """Visited states a second, over the whole run."""
        return self.visited_states / self.seconds if self.seconds else 0.0


@dataclass(frozen=True, slots=True)
class SearchResult:
    """What `search` returns.

    Attributes
    ----------
    config
        The `SearchConfig`, with the seed that repeats the run.
    stop_reason
        ``"generations"``, ``"time"``, ``"states"``, ``"target"`` or ``"exhausted"``, or None if it was interrupted.
    generations, visited_states, seconds
        The run's totals.
    best
        The best `Find`. It is None if the run was stopped before it had scored a code.
    top
        The best `keep` finds, best first. No two are twins.
    proven
        After a finished enumeration, the best find and any that tie with it. Otherwise it is empty.
    scored_codes
        As in `Report`.

    Examples
    --------
    >>> result = search(13, algorithm="exhaustive", keep=2)
    >>> result.stop_reason, [round(find.figures.scr, 2) for find in result.top]
    ('exhausted', [37.0, 17.81])
    """

    config: SearchConfig
    stop_reason: str | None
    generations: int
    visited_states: int
    seconds: float
    best: Find | None
    top: tuple[Find, ...]
    proven: tuple[Find, ...] = ()
    scored_codes: int = 0

    def __repr__(self) -> str:
        best = self.best.figures.summary if self.best else f"{self.config.problem}: no code"
        ending = "proven optimal" if self.proven else f"stopped by {self.stop_reason or 'nothing yet'}"
        return f"<SearchResult {best}; {self.config.algorithm}, {self.visited_states:,} states, {ending}>"
