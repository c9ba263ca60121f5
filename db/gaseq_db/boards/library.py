"""The stored codes as a ranking sees them: `gaseq_core.ranking.leaders.Library`, from the database's rows."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, bindparam, exists, func, or_, select, union_all

from gaseq_core.codes.code import BINARY, CONTINUOUS, can_send
from gaseq_core.codes.symmetry import canonical
from gaseq_core.codes.text_form import code_from_text, code_to_text
from gaseq_core.maths.figures import Figures
from gaseq_core.options import Stated
from gaseq_core.problems.problem import Problem
from gaseq_core.ranking.candidates import Candidate, Candidates, Leader, stored_figures
from gaseq_db.boards import shipped
from gaseq_db.boards.credit import BY_ADAPTATION, CREDITED, FIRST_UNSAVED
from gaseq_db.boards.insertion import (
    Unscored,
    add_discoveries,
    as_stored,
    batched,
    candidate_of,
    figure_columns,
    fill_in,
    score,
)
from gaseq_db.boards.sources import caseless, source_matches
from gaseq_db.connection.database import Database
from gaseq_db.errors import StoreError
from gaseq_db.models import LARGEST_ID, CodeRow, DiscoveryRow, distinct_values
from gaseq_db.problem_columns import PROBLEM_COLUMNS, stored_problem

_PATIENCE = 0.5  # seconds to wait for the write lock. The answer is the same without it.
_finder = DiscoveryRow.table.alias().c


def _has_finder(condition: ColumnElement[bool]) -> ColumnElement[bool]:
    return exists().where(_finder.code_id == CodeRow.id, condition)


_IS_SHIPPED = _has_finder(or_(*map(_finder.origin.startswith, shipped.ORIGINS)))


def _rows_without_a_budget(candidates: Select[Any], alphabet: int, wanted: int | None) -> Any:
    """For one `n` and `taps`. Rows stored under this very problem are in order in an index, so their top will do."""
    rows = candidates.where(CodeRow.alphabet == alphabet, CodeRow.n == bindparam("n"))
    taps = bindparam("taps", type_=CodeRow.taps.type)
    same = rows.where(CodeRow.taps == taps, CodeRow.loss.is_(None))
    top = same.where(CodeRow.scr > 0).order_by(CodeRow.scr.desc(), CodeRow.snr_loss_db, CodeRow.id).limit(wanted)
    others = (CodeRow.taps < taps, CodeRow.taps > taps, (CodeRow.taps == taps) & (CodeRow.loss >= 0))
    return union_all(select(top.subquery()), same.where(CodeRow.scr.is_(None)), *map(rows.where, others))


def _rows_of_alphabet(
    connection: Connection, query: Select[Any], problems: dict[int, Problem], alphabet: int, wanted: int | None
) -> Iterator[tuple[int, Iterable[Any]]]:
    """Each length with some of its rows."""
    if indexed := [n for n, problem in problems.items() if problem.loss is None and problem.symmetries.reversal]:
        shortlist = _rows_without_a_budget(query, alphabet, wanted)
        for n in indexed:
            yield n, connection.execute(shortlist, {"n": n, "taps": problems[n].taps}).all()
    for batch in batched(sorted(problems.keys() - indexed)):
        # Chosen by id, the rows are read in the order in which they lie on disk.
        ids = select(CodeRow.id).where(CodeRow.alphabet == alphabet, CodeRow.n.in_(batch)).correlate(None)
        yield from groupby(connection.execute(query.where(CodeRow.id.in_(ids))).all(), itemgetter(0))


def _lengths_by_alphabet(connection: Connection, alphabet: int, among: Collection[int] | None) -> dict[int, set[int]]:
    """For each alphabet that this one can send, the lengths that may have rows. One length is quicker just to try."""
    sizes = [BINARY] if alphabet == BINARY else distinct_values(connection, CodeRow.alphabet)
    lengths = {}
    for size in (size for size in sizes if can_send(alphabet, size)):
        stored = (
            among if among and len(among) == 1 else distinct_values(connection, CodeRow.n, CodeRow.alphabet == size)
        )
        lengths[size] = set(stored) if among is None else set(stored).intersection(among)
    return lengths


def _without_its_figures(row: Any) -> Candidate:
    """A code that was found for real echoes competes for ideal ones too. With 0 taps, its row answers nothing."""
    text = code_to_text(canonical(code_from_text(row.code, row.alphabet)))
    return Candidate(row.n, row.id, row.class_key, row.alphabet, text, taps=0)


def _serves(row: Any, asked: Stated) -> bool:
    """A pair makes any train. A periodic code may make a set, and a set holds smaller ones."""
    count, is_periodic = row.code.count("/") + 1, "periodic" in json.loads(row.conditions or "{}")
    if asked.get("periodic"):
        return is_periodic and (count == 1 or count >= asked.get("transmitters", 1) > 1)
    return not is_periodic and count in (train := asked.get("train", 1), min(train, 2))


@dataclass(frozen=True)
class StoredLibrary:
    """It may be narrowed to a source or an algorithm, as a `Board` is."""

    store: Database
    source: str | None = None
    algorithm: str | None = None
    with_adapted: bool = True
    only_shipped: bool = False
    # The adapted codes that a read-only or busy database could not take. They compete as if it had.
    _unsaved: list[tuple[Candidate, Problem]] = field(default_factory=list)

    def _rows(self, connection: Connection, *more: str) -> Select[Any]:
        query = select(*(CodeRow.table.c[name].label(name) for name in dict.fromkeys((*Candidate._fields, *more))))
        if self.source or self.algorithm:
            query = query.join_from(CodeRow, DiscoveryRow, CREDITED)
        if not self.with_adapted:
            query = query.where(_has_finder(_finder.origin != BY_ADAPTATION.origin))
        if self.only_shipped:
            query = query.where(_IS_SHIPPED)
        if self.source:
            query = query.where(source_matches(connection, self.source))
        if self.algorithm:
            query = query.where(func.lower(DiscoveryRow.algorithm) == func.lower(self.algorithm))
        return query

    def _takes(self, source: str, algorithm: str | None) -> bool:
        """What the queries ask of a stored code, for one that has no row."""
        return caseless(self.source or "") in caseless(source) and (self.algorithm or "").lower() in ("", algorithm)

    def takes_formula(self, name: str) -> bool:
        return self._takes(name, None)

    def lengths(self, alphabet: int, among: Collection[int] | None) -> set[int]:
        """Those that may have a stored or shipped code that the alphabet can send."""
        with self.store.read() as connection:
            stored = _lengths_by_alphabet(connection, alphabet, among).values()
        return {n for n, _ in shipped.waiting_parts(self.store, among, alphabet)}.union(*stored)

    def continuous_lengths(self, among: Collection[int]) -> set[int]:
        with self.store.read() as connection:
            rows = self._rows(connection).where(CodeRow.alphabet == CONTINUOUS, CodeRow.n.in_(among))
            stored = set(connection.scalars(select(rows.subquery().c.n).distinct()))
        return stored | {n for n, own in shipped.waiting_parts(self.store, among, CONTINUOUS) if own == CONTINUOUS}

    def is_shipped(self, problem: Problem) -> bool:
        return shipped.has_line_for(self.store, problem)

    def without_adapted(self) -> "StoredLibrary":
        return replace(self, with_adapted=False, _unsaved=[])

    def as_shipped(self, problem: Problem) -> "StoredLibrary | None":
        with self.store.read() as connection:
            alphabets = list(_lengths_by_alphabet(connection, problem.alphabet, [problem.n]))
            others = select(CodeRow.id).where(CodeRow.alphabet.in_(alphabets), CodeRow.n == problem.n, ~_IS_SHIPPED)
            has_others = self._unsaved or connection.scalar(others.limit(1))
        return replace(self, only_shipped=True, _unsaved=[]) if has_others else None

    def adapted_to(self, problem: Problem) -> Figures | None:
        query = select(CodeRow).join_from(CodeRow, DiscoveryRow).where(DiscoveryRow.origin == BY_ADAPTATION.origin)
        with self.store.read() as connection:
            query = query.where(CodeRow.alphabet == problem.alphabet, CodeRow.n == problem.n)
            rows = connection.execute(query.order_by(CodeRow.id))
            own: list[Any] = [row for row in rows if row.scr and stored_problem(row) == problem]
        own += [row for row, asked in self._unsaved if asked == problem]
        return stored_figures(own[0], code_from_text(own[0].code, problem.alphabet), problem) if own else None

    def keep_adapted(self, figures: Figures, scored: int) -> Figures:
        (twin,) = score(as_stored([Unscored(figures.code, figures.problem)]))
        try:
            with self.store.write(lambda waited: waited < _PATIENCE) as connection:
                add_discoveries(connection, [(twin, replace(BY_ADAPTATION, visited_states=scored))])
        except StoreError:
            row = candidate_of(FIRST_UNSAVED + len(self._unsaved), twin.code, twin.problem)
            self._unsaved.append((row._replace(**figure_columns(twin)), twin.problem))
        return twin

    def real_rows(self, alphabet: int, lengths: Collection[int] | None, asked: Stated | None = None) -> list[Any]:
        """Those that were scored for any real receiver and that the alphabet can send, the highest SCR first.

        They are those of lone pulses, unless the options that are `asked` are for a train or a periodic code.
        """
        ids = select(CodeRow.id).where(CodeRow.mainlobe.is_not(None))
        if lengths:
            ids = ids.where(CodeRow.n.between(min(lengths), max(lengths)))
        with self.store.read() as connection:
            query = self._rows(connection, *PROBLEM_COLUMNS).where(CodeRow.id.in_(ids.correlate(None)))
            rows = connection.execute(query.order_by(CodeRow.scr.desc().nulls_last(), CodeRow.id)).all()
        rows = [row for row in rows if _serves(row, asked or {})]
        return [row for row in rows if can_send(alphabet, row.alphabet) and (lengths is None or row.n in lengths)]

    def finds(self, problem: Problem) -> list[tuple[Candidate, Problem]]:
        table = shipped.table_for(problem)
        outside = [] if problem.is_lone_pulse else self._not_installed([problem.n], problem.alphabet, table)
        outside += [(row, own) for row, own in self._unsaved_for([problem.n], problem.alphabet) if own.receiver]
        rows = self.real_rows(problem.alphabet, [problem.n], problem.receiver)
        return [(Candidate._make(row[: len(Candidate._fields)]), stored_problem(row)) for row in rows] + outside

    def _unsaved_for(self, lengths: Collection[int], alphabet: int) -> list[tuple[Candidate, Problem]]:
        return [(row, own) for row, own in self._unsaved if row.n in lengths and can_send(alphabet, row.alphabet)]

    def _not_installed(self, lengths: Collection[int], alphabet: int, table: int) -> list[tuple[Candidate, Problem]]:
        """Install the shipped codes or trains that wait to be asked for. These are any that the database refused."""
        refused = shipped.provide(self.store, lengths, alphabet, table)
        return [
            (row, found.problem)
            for row, found in refused
            if found.problem and self._takes(found.source, found.algorithm)
        ]

    def candidates(self, problems: Sequence[Problem], wanted: int | None) -> list[Candidates]:
        if not problems:
            return []
        asked, alphabet = {problem.n: problem for problem in problems}, problems[0].alphabet
        rows_at: dict[int, list[Any]] = defaultdict(list)
        for row, _ in self._not_installed(asked, alphabet, shipped.POLYPHASE):
            rows_at[row.n].append(row)
        with self.store.read() as connection:
            query = self._rows(connection).where(CodeRow.mainlobe.is_(None))
            for size, lengths in _lengths_by_alphabet(connection, alphabet, asked).items():
                for n, rows in _rows_of_alphabet(connection, query, {n: asked[n] for n in lengths}, size, wanted):
                    rows_at[n] += rows
        for row in self.real_rows(alphabet, asked):
            rows_at[row.n].append(_without_its_figures(row))
        for row, own in self._unsaved_for(asked, alphabet):
            if own.is_lone_pulse:
                rows_at[row.n].append(_without_its_figures(row) if own.receiver else row)
        hints = shipped.hints_for(asked)
        return [Candidates(asked[n], rows, hints) for n, rows in sorted(rows_at.items()) if rows]

    def keep(self, candidates: Sequence[Candidates], leaders: Sequence[Sequence[Leader[Candidate]]]) -> None:
        """Many shipped codes are stored unscored. They get their figures, if the database can be written just now."""
        scored = {}
        for of_length, best in zip(candidates, leaders, strict=True):
            rows = (row for row in of_length.unscored() if row.id <= LARGEST_ID)
            if unscored := {(row.alphabet, row.code, row.taps, row.loss): row.id for row in rows}:
                for figures, _ in best:
                    code = figures.code
                    if row_id := unscored.get((code.alphabet, code_to_text(code), figures.taps, figures.loss)):
                        scored[row_id] = figures
        if scored:
            with suppress(StoreError), self.store.write(lambda _: False) as connection:
                fill_in(connection, scored)
