"""What a search tells its consumers. All of it is immutable."""

from dataclasses import dataclass

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.codes.figures import Figures

_UNTHINNED_BITS = 9


@dataclass(frozen=True, slots=True)
class Find:
    """A code, and how far the run had come when it met it."""

    figures: Figures
    generation: int
    visited_states: int
    seconds: float

    def __repr__(self) -> str:
        return f"<Find {self.figures.summary}, in generation {self.generation}>"


@dataclass(frozen=True, slots=True)
class PopulationStats:
    """Scores here are the kernel's own. A code beyond the cap on SNR loss counts as 0."""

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
    """One generation. `best` is the run's best so far, or None while no code is within the cap."""

    generation: int
    visited_states: int
    seconds: float
    progress: float
    seconds_left: float | None
    best: Find | None
    improved: bool
    population: PopulationStats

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
    """Where a search stands. `stop_reason` is generations, time, states, target or exhausted, or None if unfinished."""

    config: SearchConfig
    stop_reason: str | None
    generations: int
    visited_states: int
    seconds: float
    best: Find | None
    top: tuple[Find, ...]
    # The best code and its ties, once an enumeration has finished.
    proven: tuple[Find, ...] = ()

    def __repr__(self) -> str:
        best = self.best.figures.summary if self.best else f"{self.config.objective}: no code"
        ending = "proven optimal" if self.proven else f"stopped by {self.stop_reason or 'nothing yet'}"
        return f"<SearchResult {best}; {self.config.algorithm}, {self.visited_states:,} states, {ending}>"
