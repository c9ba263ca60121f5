"""What queries return, and its JSON form. Scripts depend on these keys: add to them, and never rename them."""

from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, Self

import numpy as np

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, alphabet_name
from gaseq_core.codes.figures import Figures
from gaseq_core.engine.reports import Find

RUNNING, FINISHED, INTERRUPTED = "running", "finished", "interrupted"
SEARCH_SOURCE = "search"


def code_to_text(code: Code) -> str:
    """As the database holds it: signs, whole steps of the alphabet, or radians."""
    return str(code) if code.is_binary else " ".join(map(repr, code.values.tolist()))


def code_from_text(text: str, alphabet: int) -> Code:
    if alphabet == BINARY:
        return Code.of(text)
    return Code.from_values(np.array(text.split(), float if alphabet == CONTINUOUS else int), alphabet)


def timestamp(moment: datetime | None) -> str | None:
    return None if moment is None else moment.isoformat(timespec="seconds") + "Z"


class FromRow:
    """For dataclasses whose fields are columns of a table."""

    __slots__ = ()

    @classmethod
    def from_row(cls, row: Any) -> Self:
        return cls(*(getattr(row, column.name, None) for column in fields(cls)))  # type: ignore[arg-type]

    def columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__slots__}  # type: ignore[var-annotated]


@dataclass(frozen=True, slots=True)
class Provenance(FromRow):
    """Who came up with a code, and how. `origin` names the finder uniquely, across databases too."""

    origin: str
    source: str
    label: str | None = None
    published: bool = False
    improved: bool = False  # it raised its run's best
    proven: bool = False  # it won a finished enumeration, among codes within `max_loss`
    run_id: int | None = None
    algorithm: str | None = None
    hyperparameters: dict[str, Any] | None = None
    max_loss: float | None = None
    starting_codes: int = 0
    seed: int | None = None
    generation: int | None = None
    visited_states: int | None = None
    seconds: float | None = None
    found_at: datetime | None = None
    loss: float | None = None

    @staticmethod
    def of_find(find: Find, config: SearchConfig, origin: str, **more: Any) -> "Provenance":
        return Provenance(
            origin=origin,
            source=SEARCH_SOURCE,
            algorithm=config.algorithm,
            hyperparameters=config.stated_hyperparameters(),
            max_loss=config.objective.max_loss,
            loss=config.objective.loss,
            starting_codes=len(config.init),
            seed=config.seed,
            generation=find.generation,
            visited_states=find.visited_states,
            seconds=find.seconds,
            **more,
        )


@dataclass(frozen=True, slots=True)
class StoredCode:
    figures: Figures
    provenance: Provenance
    proven_optimal: bool = False

    def to_json(self) -> dict[str, Any]:
        found = self.provenance
        return self.figures.to_json() | {
            "source": found.source,
            "label": found.label,
            "proven_optimal": self.proven_optimal,
            "run_id": found.run_id,
            "algorithm": found.algorithm,
            "seed": found.seed,
            "hyperparameters": found.hyperparameters,
            "generation": found.generation,
            "visited_states": found.visited_states,
            "found_at": timestamp(found.found_at),
        }


@dataclass(frozen=True, slots=True)
class StoredRun:
    run_id: int
    config: SearchConfig
    status: str
    stop_reason: str | None
    generations: int
    visited_states: int
    seconds: float
    started_at: datetime
    best: StoredCode | None

    def to_json(self) -> dict[str, Any]:
        config, objective, budget = self.config, self.config.objective, self.config.budget
        return {
            "run_id": self.run_id,
            "status": self.status,
            "stop_reason": self.stop_reason,
            "n": objective.n,
            "taps": objective.taps,
            "alphabet": alphabet_name(objective.alphabet),
            "max_loss": objective.max_loss,
            "algorithm": config.algorithm,
            "seed": config.seed,
            "hyperparameters": config.stated_hyperparameters(),
            "budget": {limit.name: getattr(budget, limit.name) for limit in fields(budget)},
            "generations": self.generations,
            "visited_states": self.visited_states,
            "seconds": self.seconds,
            "started_at": timestamp(self.started_at),
            "best": self.best and self.best.to_json(),
        }
