"""What queries return, and its JSON form. Scripts depend on these keys: add to them, and never rename them."""

from dataclasses import asdict, dataclass, field, fields
from datetime import datetime
from typing import Any, Self

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.codes.code import Code, alphabet_name
from gaseq_core.codes.text_form import code_from_text as code_from_text  # a released migration imports it from here
from gaseq_core.engine.reports import Find
from gaseq_core.maths.figures import Figures, beats
from gaseq_core.problems.conditions import CONDITIONS
from gaseq_core.problems.problem import Problem
from gaseq_db.models import PROBLEM_COLUMNS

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


class FromRow:
    """For dataclasses whose fields are columns of a table."""

    __slots__ = ()

    @classmethod
    def from_row(cls, row: Any) -> Self:
        columns = row._mapping
        return cls(*(columns[name] for name in cls.__slots__))  # type: ignore[var-annotated]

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
    proven: bool = False  # it won a finished enumeration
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
    # What it was stored under. The database keeps these with the code.
    loss: float | None = None
    taps: int | None = None
    alphabet: int | None = None
    robust: bool = False
    samples_per_chip: int | None = None
    shape: str | None = None
    mainlobe: float | None = None
    doppler: float | None = None

    def columns(self) -> dict[str, Any]:
        return {name: value for name, value in FromRow.columns(self).items() if name not in PROBLEM_COLUMNS}

    @property
    def name(self) -> str:
        """The finder as lists show it."""
        return self.source if self.run_id is None else f"run {self.run_id}"

    def problem(self, code: Code, taps: int) -> Problem:
        """The problem that the code was found under. `taps` and its own alphabet stand in if this does not say."""
        said = {name: value for name in FOUND_UNDER if (value := getattr(self, name)) is not None}
        return Problem.of(code.n, **{"taps": taps, "alphabet": code.alphabet} | said)

    @staticmethod
    def of_find(find: Find, config: SearchConfig, origin: str, **more: Any) -> "Provenance":
        return Provenance(
            origin=origin,
            source=SEARCH_SOURCE,
            algorithm=config.algorithm,
            hyperparameters=config.stated_hyperparameters(),
            **{name: getattr(config.problem, name) for name in FOUND_UNDER},
            starting_codes=len(config.init),
            seed=config.seed,
            generation=find.generation,
            visited_states=find.visited_states,
            seconds=find.seconds,
            **more,
        )


# The conditions that a provenance keeps.
FOUND_UNDER = tuple(field.name for field in fields(Provenance) if field.name in CONDITIONS)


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
            "found_taps": found.taps,
            "found_loss": found.loss,
            "found_alphabet": None if found.alphabet is None else alphabet_name(found.alphabet),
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

    @property
    def verdict(self) -> str | None:
        """`record`, `tied` or `below`, against what was stored when the run began."""
        return verdict_on(self.best.scr if self.best else None, self.known_scr)

    @property
    def state(self) -> str:
        """The status as people read it. To a script, a paused run is still running."""
        return "paused" if self.paused else self.status

    def __repr__(self) -> str:
        result = f", SCR {self.best.scr:.6g}" if self.best else ""
        verdict = f" ({self.verdict})" if self.verdict else ""
        search = f"{self.config.algorithm} at {self.config.problem}"
        return f"<StoredRun {self.run_id}, {search}: {self.state}{result}{verdict}>"

    def to_json(self) -> dict[str, Any]:
        """The keys of ``gaseq runs --format json``."""
        config = self.config
        return {
            "run_id": self.run_id,
            "status": self.status,
            "stop_reason": self.stop_reason,
            **config.problem.to_json(),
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
            "known_scr": self.known_scr or None,
            "verdict": self.verdict,
            "best": self.best and self.best.to_json(),
        }
