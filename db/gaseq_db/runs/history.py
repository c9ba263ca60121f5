"""A run's statistics for one generation, as they are stored and plotted."""

from dataclasses import dataclass

from gaseq_core.engine.reports import Report
from gaseq_db.records import FromRow


@dataclass(frozen=True, slots=True)
class GenerationStats(FromRow):
    generation: int
    visited_states: int
    seconds: float
    best_scr: float | None
    mean_scr: float
    median_scr: float
    spread: float
    distinct_share: float
    hamming: float
    entropy: float

    @staticmethod
    def of(report: Report) -> "GenerationStats":
        population = report.population
        return GenerationStats(
            generation=report.generation,
            visited_states=report.visited_states,
            seconds=report.seconds,
            best_scr=report.best.figures.scr if report.best else None,
            mean_scr=population.mean,
            median_scr=population.median,
            spread=population.spread,
            distinct_share=population.distinct_share,
            hamming=population.hamming,
            entropy=population.mean_entropy,
        )
