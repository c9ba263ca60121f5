"""What queries return, and its JSON form. Scripts depend on these keys: add to them, and never rename them."""

from dataclasses import asdict, dataclass, field, fields
from datetime import datetime
from typing import Any

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.codes.code import alphabet_name
from gaseq_core.engine.reports import Find
from gaseq_core.maths.figures import Figures, beats, loss_if_cancelled
from gaseq_core.problems.problem import Problem
from gaseq_db.problem_columns import stored_problem

RUNNING, FINISHED, INTERRUPTED = "running", "finished", "interrupted"
RECORD, TIED, BELOW = "record", "tied", "below"
SEARCH_SOURCE = "search"
_REPEATED_FIGURES = ("taps", "loss", "scr", "snr_loss_db", "psl_db", "isl_db", "merit_factor")


def verdict_on(scr: float | None, known_scr: float | None) -> str | None:
    """How a score compares with the best that was known, if there is a score and that was noted."""
    if scr is None or known_scr is None:
        return None
    return RECORD if beats(scr, known_scr) else BELOW if beats(known_scr, scr) else TIED


def timestamp(moment: datetime | None) -> str | None:
    return None if moment is None else moment.isoformat(timespec="seconds") + "Z"


@dataclass(frozen=True, slots=True)
class Provenance:
    """Who came up with a code, and how. `origin` names the finder uniquely, across databases too."""

    origin: str
    source: str
    label: str | None = None
    published: bool = False
    improved: bool = False  # it raised its run's best
    proven: bool = False  # it won a finished enumeration
    run_id: int | None = None
    algorithm: str | None = None
    hyperparameters: dict[str, Any] | None = None
    max_loss: float | None = None  # the cap of an old search, which no command can repeat
    starting_codes: int = 0
    seed: int | None = None
    generation: int | None = None
    visited_states: int | None = None
    seconds: float | None = None
    found_at: datetime | None = None
    problem: Problem | None = None  # what it was stored under, which the database keeps with the code

    @staticmethod
    def from_row(row: Any) -> "Provenance":
        """A row of `discoveries`, with the problem's columns from `codes`."""
        columns = row._mapping
        return Provenance(**{name: columns[name] for name in _DISCOVERY_COLUMNS}, problem=stored_problem(row))

    def columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _DISCOVERY_COLUMNS}

    @property
    def name(self) -> str:
        """The finder as lists show it."""
        return self.source if self.run_id is None else f"run {self.run_id}"

    @staticmethod
    def of_find(find: Find, config: SearchConfig, origin: str, **more: Any) -> "Provenance":
        return Provenance(
            origin=origin,
            source=SEARCH_SOURCE,
            algorithm=config.algorithm,
            hyperparameters=config.stated_hyperparameters(),
            problem=config.problem,
            starting_codes=len(config.init),
            seed=config.seed,
            generation=find.generation,
            visited_states=find.visited_states,
            seconds=find.seconds,
            **more,
        )


_DISCOVERY_COLUMNS = [field.name for field in fields(Provenance) if field.name != "problem"]


@dataclass(frozen=True, slots=True)
class StoredCode:
    """A code on a leaderboard: its figures for the problem that was asked, and who found it.

    Attributes
    ----------
    figures
        Its `Figures`, whose `code` is the `Code`.
    provenance
        Who has the credit. For a search's find, also its `algorithm`, `hyperparameters`, `seed` and `visited_states`.
    proven_optimal
        Whether an enumeration has shown that no code does better.
    n, taps, loss, scr, snr_loss_db, psl_db, isl_db, merit_factor, source, code
        The main facts again, so that `pandas.DataFrame` makes columns of them. This `code` is text.

    Examples
    --------
    >>> stored = best(13)
    >>> stored.code, stored.source, stored.proven_optimal
    ('+++++--++-+-+', 'Barker', True)
    """

    figures: Figures
    provenance: Provenance
    proven_optimal: bool = False
    n: int = field(init=False, compare=False)
    taps: int = field(init=False, compare=False)
    loss: float | None = field(init=False, compare=False)
    scr: float = field(init=False, compare=False)
    snr_loss_db: float = field(init=False, compare=False)
    psl_db: float = field(init=False, compare=False)
    isl_db: float = field(init=False, compare=False)
    merit_factor: float = field(init=False, compare=False)
    source: str = field(init=False, compare=False)
    code: str = field(init=False, compare=False)

    def __post_init__(self) -> None:
        figures = self.figures
        facts = {name: getattr(figures, name) for name in _REPEATED_FIGURES}
        facts |= {"n": figures.code.n, "source": self.provenance.source, "code": str(figures.code)}
        for name, value in facts.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        proof = ", proven optimal" * self.proven_optimal
        return f"<StoredCode {self.figures.summary}, from {self.provenance.name}{proof}>"

    def to_json(self) -> dict[str, Any]:
        """The keys of ``gaseq best --format json``."""
        found, under = self.provenance, self.provenance.problem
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
            "found_taps": under and under.taps,
            "found_loss": under and under.loss,
            "found_alphabet": under and alphabet_name(under.alphabet),
        }


@dataclass(frozen=True, slots=True)
class StoredRun:
    """A search as the database keeps it.

    Attributes
    ----------
    run_id
        What `get_run` and ``gaseq resume`` take.
    config
        Its `SearchConfig`.
    status
        ``"running"``, ``"finished"`` or ``"interrupted"``.
    stop_reason
        As in `SearchResult`.
    generations, visited_states, seconds
        Its totals.
    started_at
        In UTC.
    best
        Its best code, as a `StoredCode`, or None.
    known_scr
        The best SCR that was stored when it began. It is 0 if none was, and None if that went unrecorded.
    study
        The name of the ``gaseq study`` that made it, if one did.
    paused
        Whether it is paused in a dashboard.
    scored_codes
        As in `Report`.
    max_loss
        None, unless it was searched under a cap on the loss of the unloaded filter. Such a run cannot be resumed.

    Examples
    --------
    >>> run = record_search(SearchConfig.of(13, algorithm="exhaustive"))
    >>> run.status, run.verdict
    ('finished', 'tied')
    """

    run_id: int
    config: SearchConfig
    status: str
    stop_reason: str | None
    generations: int
    visited_states: int
    seconds: float
    started_at: datetime
    best: StoredCode | None
    known_scr: float | None = None
    study: str | None = None
    paused: bool = False
    scored_codes: int | None = None
    max_loss: float | None = None

    @property
    def question(self) -> str:
        """Its problem in words, with any cap."""
        return str(self.config.problem) + ("" if self.max_loss is None else f", unloaded loss ≤ {self.max_loss:g} dB")

    @property
    def score(self) -> float | None:
        """That of its best code, if it has one yet."""
        return self.best.figures.score if self.best else None

    @property
    def verdict(self) -> str | None:
        """`record`, `tied` or `below`, against what was stored when the run began."""
        return verdict_on(self.score, self.known_scr)

    @property
    def state(self) -> str:
        """The status as people read it. To a script, a paused run is still running."""
        return "paused" if self.paused else self.status

    def __repr__(self) -> str:
        result = f", SCR {self.best.scr:.6g}{self.best.figures.and_crosstalk}" if self.best else ""
        verdict = f" ({self.verdict})" if self.verdict else ""
        search = f"{self.config.algorithm} at {self.question}"
        return f"<StoredRun {self.run_id}, {search}: {self.state}{result}{verdict}>"

    def to_json(self) -> dict[str, Any]:
        """The keys of ``gaseq runs --format json``."""
        config, problem, known_loss = self.config, self.config.problem, loss_if_cancelled(self.known_scr)
        return {
            "run_id": self.run_id,
            "status": self.status,
            "stop_reason": self.stop_reason,
            "n": problem.n,
            "taps": problem.taps,
            "alphabet": alphabet_name(problem.alphabet),
            "max_loss": self.max_loss,
            "loss": problem.loss,
            **problem.receiver,
            "algorithm": config.algorithm,
            "seed": config.seed,
            "hyperparameters": config.stated_hyperparameters(),
            "budget": asdict(config.stop_rule),
            "generations": self.generations,
            "visited_states": self.visited_states,
            "scored_codes": self.scored_codes,
            "seconds": self.seconds,
            "started_at": timestamp(self.started_at),
            "paused": self.paused,
            "study": self.study,
            "known_scr": None if known_loss is not None else self.known_scr or None,
            **({"known_snr_loss_db": known_loss} if not problem.is_lone_pulse else {}),
            "verdict": self.verdict,
            "best": self.best and self.best.to_json(),
        }
