"""Scoring what the reader found, and storing it."""

import hashlib
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from sqlalchemy import exists, select

from gaseq_core.codes.code import CONTINUOUS, Code, can_send, is_on_alphabet
from gaseq_core.codes.taps import Taps, resolve_taps
from gaseq_core.files.parsing.tokens import tidy
from gaseq_core.files.reading import Entry, Reading
from gaseq_core.files.reading.records import clean_text
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import Figures, beats
from gaseq_core.options import Stated
from gaseq_core.problems.problem import Problem, counted, shared_problem
from gaseq_db.boards import shipped
from gaseq_db.boards.insertion import Discovery, Unscored, add_discoveries, as_stored, canonical_twins, class_key, score
from gaseq_db.boards.ranking import best_scr
from gaseq_db.connection.database import Database
from gaseq_db.models import CodeRow, distinct_values
from gaseq_db.records import Provenance

IMPORT_ORIGIN = "import:"
Records = dict[Problem, float]


@dataclass(frozen=True)
class ImportSummary:
    """`records` counts the leaderboards (a length, filter and alphabet) that have a new best code."""

    new: int
    known: int
    records: int
    runs: int = 0


def records_before(store: Database, scored: Iterable[Figures]) -> Records:
    return {problem: best_scr(store, problem) or 0.0 for problem in {figures.problem for figures in scored}}


def count_records(before: Records, scored: Iterable[Figures]) -> int:
    return len({figures.problem for figures in scored if beats(figures.score, before[figures.problem])})


def taps_for(entry: Entry, taps: Taps) -> int:
    """For ideal echoes: what was asked for, else what the file states, else N."""
    stated = entry.taps if entry.found_for is None else entry.found_for.surrogate.taps
    return resolve_taps(stated if taps is None else taps, entry.code.n)


def _could_mean(stated: str, scr: float) -> bool:
    """Whether the text is this SCR, rounded or cut off, with a point or a comma as its decimal mark."""
    compact = re.sub(r"[\s'’]", "", tidy(stated))
    for text in (compact.replace(",", ""), compact.replace(".", "").replace(",", ".")):
        if match := re.fullmatch(r"\+?(?:[0-9]+|(?=\.[0-9]))(?:\.([0-9]{0,40}))?(?:[eE]([-+]?[0-9]{1,2}))?", text):
            last_place = 10.0 ** (int(match[2] or 0) - len(match[1] or ""))
            if abs(float(text) - scr) <= max(last_place, 1e-6 * scr):
                return True
    return False


def check_stated_scores(reading: Reading, scored: Sequence[Figures]) -> None:
    """Warn where the file's SCR is not the code's. Published tables do hold misprints."""
    for entry, figures in zip(reading.entries, scored, strict=True):
        if not entry.stated_scr or _could_mean(entry.stated_scr, figures.scr):
            continue
        # The file's SCR is for its own question, which need not be the one that was asked.
        code = entry.code
        own = entry.found_for or Problem.of(code.n, entry.taps, code.alphabet, loss=entry.loss, train=code.train)
        if figures.taps != own.taps and not own.receiver:
            continue
        scr = figures.scr if figures.problem == own else evaluate_each([code], [own])[0].scr
        if math.isfinite(scr) and not _could_mean(entry.stated_scr, scr):
            budget = "" if entry.loss is None else f" within {entry.loss:g} dB"
            reading.warn(entry.where, f"the SCR is stated as {entry.stated_scr}, but{budget} it is {scr:.6f}")


@lru_cache(maxsize=64)
def _provenance(source: str, label: str | None) -> Provenance:
    digest = hashlib.sha256(f"{source}\0{label}".encode()).hexdigest()[:16]
    return Provenance(IMPORT_ORIGIN + digest, source, label)


def _on_stored_alphabets(store: Database, codes: list[tuple[Code, int]]) -> list[tuple[Code, int]]:
    """An export has its codes in the alphabet that was asked for. One that is stored with fewer phases is not new."""
    if not (polyphase := {code.n for code, _ in codes if not code.is_binary}):
        return codes
    shipped.provide(store, polyphase, CONTINUOUS)
    with store.read() as connection:
        alphabets = [size for size in distinct_values(connection, CodeRow.alphabet) if size != CONTINUOUS]

        def on_stored_alphabet(twin: Code) -> Code:
            fewer = (size for size in alphabets if size != twin.alphabet and can_send(twin.alphabet, size))
            for plainer in (twin.on_alphabet(size) for size in fewer if is_on_alphabet(twin, size)):
                if connection.scalar(select(exists().where(CodeRow.class_key == class_key(plainer)))):
                    return plainer
            return twin

        return [(on_stored_alphabet(twin), taps) for twin, (_, taps) in zip(canonical_twins(codes), codes, strict=True)]


def ideal_problem(entry: Entry, stated: Stated) -> Problem:
    """For ideal echoes. A periodic code in a file stays one."""
    code, own = entry.code, entry.found_for.receiver if entry.found_for else {}
    repeats = {name: stated.get(name, own.get(name)) for name in ("periodic", "gates")}
    taps = stated.get("taps") if repeats["periodic"] else taps_for(entry, stated.get("taps"))
    repeats |= {"transmitters": stated.get("transmitters")} | counted(code.train, repeats["periodic"])
    return shared_problem(code.n, taps, code.alphabet, loss=stated.get("loss"), **repeats)


def _to_store(store: Database, entries: Sequence[Entry], stated: Stated) -> list[Unscored]:
    """A code that was exported with a receiver's conditions is stored under them, unless others are asked for."""
    problems = [ideal_problem(entry, stated) for entry in entries]
    codes = _on_stored_alphabets(store, [(entry.code, own.taps) for entry, own in zip(entries, problems, strict=True)])

    def as_asked(entry: Entry, problem: Problem, code: Code) -> Unscored:
        if (
            (found_for := entry.found_for)
            and not stated.keys() & {"taps", "gates"}
            and found_for.periodic == problem.periodic
        ):
            return Unscored(entry.code, found_for)
        if problem.periodic:  # a pulse's twin need not be a twin of it
            return Unscored(entry.code, problem)
        return Unscored(code, shared_problem(code.n, problem.taps, code.alphabet, train=code.train))

    return as_stored(list(map(as_asked, entries, problems, (code for code, _ in codes))))


def import_readings(
    store: Database, readings: Sequence[Reading], *, source: str | None = None, **stated: Any
) -> ImportSummary:
    """Score the readings' entries, and store all of them or none. Doubts are added to each reading's warnings.

    The `stated` options may give the taps, or say that the codes are periodic.
    """
    store.check_writable()
    stated = {name: value for name, value in stated.items() if value is not None}
    discoveries: list[Discovery] = []
    for reading in readings:
        scored = score(_to_store(store, reading.entries, stated))
        check_stated_scores(reading, scored)
        given, file_name = clean_text(source), clean_text(Path(reading.name).name) or "command line"
        found = (_provenance(given or entry.source or file_name, entry.label) for entry in reading.entries)
        discoveries += map(Discovery, scored, found)
    scored = [discovery.figures for discovery in discoveries]
    before = records_before(store, scored)
    with store.write() as connection:
        new = add_discoveries(connection, discoveries)
    return ImportSummary(new, len(discoveries) - new, count_records(before, scored))
