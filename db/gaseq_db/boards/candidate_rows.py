"""Reading the rows that a ranking must consider, and handing them to it as its candidates."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, Select, bindparam, func, select, union_all

from gaseq_core.codes.code import BINARY, can_send, parse_alphabet
from gaseq_core.codes.symmetry import canonical
from gaseq_core.codes.taps import taps_at
from gaseq_core.codes.text_form import code_from_text, code_to_text
from gaseq_core.limits import MAX_LENGTH, MAX_TAPS, MIN_LENGTH
from gaseq_core.problems.conditions import Conditions
from gaseq_core.problems.problem import Problem
from gaseq_core.problems.reception import RECEPTION_FIELDS
from gaseq_core.ranking.candidates import Candidate, Candidates
from gaseq_db.boards import shipped, shipped_polyphase
from gaseq_db.boards.board import Board
from gaseq_db.boards.credit import CREDITED
from gaseq_db.boards.insertion import batched
from gaseq_db.boards.sources import caseless, source_matches
from gaseq_db.connection.database import Database
from gaseq_db.models import CodeRow, DiscoveryRow, distinct_values


def _rows(connection: Connection, board: Board, *more: str) -> Select[Any]:
    query = select(*(CodeRow.table.c[name].label(name) for name in (*Candidate._fields, *more)))
    if board.source or board.algorithm:
        query = query.join_from(CodeRow, DiscoveryRow, CREDITED)
    if board.source:
        query = query.where(source_matches(connection, board.source))
    if board.algorithm:
        query = query.where(func.lower(DiscoveryRow.algorithm) == func.lower(board.algorithm))
    return query


def _is_on_board(row: Candidate, board: Board) -> bool:
    """What the queries ask of a stored code, for a shipped one that the database could not take."""
    found = shipped_polyphase.provenance_of(row.id)
    has_source = caseless(board.source or "") in caseless(found.source)
    has_algorithm = (board.algorithm or "").lower() in ("", found.algorithm)
    return has_source and has_algorithm and row.n <= board.taps_at(row.n) <= MAX_TAPS


def _rows_without_a_budget(candidates: Select[Any], asked: Conditions, alphabet: int, wanted: int | None) -> Any:
    """For one `n` and `taps`. Rows stored under this very problem are in order in an index, so their top will do."""
    rows = candidates.where(CodeRow.alphabet == alphabet, CodeRow.n == bindparam("n"))
    taps = bindparam("taps", type_=CodeRow.taps.type)
    same = rows.where(CodeRow.taps == taps, CodeRow.loss.is_(None))
    top = same.where(CodeRow.scr > 0).order_by(CodeRow.scr.desc(), CodeRow.snr_loss_db, CodeRow.id).limit(wanted)
    if asked.has_cap:
        top = top.where(CodeRow.snr_loss_db <= asked.loss_cap)
    others = (CodeRow.taps < taps, CodeRow.taps > taps, (CodeRow.taps == taps) & (CodeRow.loss >= 0))
    return union_all(select(top.subquery()), same.where(CodeRow.scr.is_(None)), *map(rows.where, others))


def _problems(
    connection: Connection, lengths: Collection[int] | None, asked: Conditions, alphabet: int
) -> dict[int, Problem]:
    """The problem at each length that may have codes of this alphabet, and that the filter is long enough for."""
    is_one = lengths is not None and len(lengths) == 1
    stored = lengths if lengths and is_one else distinct_values(connection, CodeRow.n, CodeRow.alphabet == alphabet)
    listed = [n for n in stored if (lengths is None or n in lengths) and MIN_LENGTH <= n <= MAX_LENGTH]
    return {n: Problem.under(asked, n) for n in listed if n <= taps_at(asked.taps, n) <= MAX_TAPS}


def _rows_of_alphabet(
    connection: Connection, query: Select[Any], problems: dict[int, Problem], alphabet: int, wanted: int | None
) -> Iterator[tuple[int, Iterable[Any]]]:
    """Each length with some of its rows."""
    if indexed := [n for n, problem in problems.items() if problem.loss is None and problem.reversible]:
        shortlist = _rows_without_a_budget(query, problems[indexed[0]], alphabet, wanted)
        for n in indexed:
            yield n, connection.execute(shortlist, {"n": n, "taps": problems[n].taps}).all()
    for batch in batched(sorted(problems.keys() - indexed)):
        # Chosen by id, the rows are read in the order in which they lie on disk.
        ids = select(CodeRow.id).where(CodeRow.alphabet == alphabet, CodeRow.n.in_(batch)).correlate(None)
        yield from groupby(connection.execute(query.where(CodeRow.id.in_(ids))).all(), itemgetter(0))


def robust_rows(store: Database, board: Board, lengths: Collection[int] | None) -> list[Any]:
    """Those that were scored for any real receiver and that the board's alphabet can send, the highest SCR first."""
    alphabet, ids = parse_alphabet(board.alphabet), select(CodeRow.id).where(CodeRow.mainlobe.is_not(None))
    if lengths:
        ids = ids.where(CodeRow.n.between(min(lengths), max(lengths)))
    with store.read() as connection:
        query = _rows(connection, board, *RECEPTION_FIELDS).where(CodeRow.id.in_(ids.correlate(None)))
        rows = connection.execute(query.order_by(CodeRow.scr.desc(), CodeRow.id)).all()
    return [row for row in rows if can_send(alphabet, row.alphabet) and (lengths is None or row.n in lengths)]


def _without_its_figures(row: Any) -> Candidate:
    """A code that was found for real echoes competes for ideal ones too. With 0 taps, its row answers nothing."""
    text = code_to_text(canonical(code_from_text(row.code, row.alphabet)))
    return Candidate(row.n, row.id, row.class_key, row.alphabet, text, 0, None, None, None, None, None, None)


def candidates_for(store: Database, board: Board, asked: Conditions, wanted: int | None) -> list[Candidates]:
    """For each of the board's lengths that has codes, all that its alphabet can send and that may be among its best."""
    lengths = None if board.lengths is None else set(map(int, board.lengths))
    problems: dict[int, Problem] = {}
    rows_at: dict[int, list[Any]] = defaultdict(list)
    for row in shipped_polyphase.provide(store, lengths, asked.alphabet):
        if _is_on_board(row, board):
            problems[row.n] = Problem.under(asked, row.n)
            rows_at[row.n].append(row)
    with store.read() as connection:
        query = _rows(connection, board).where(CodeRow.mainlobe.is_(None))
        alphabets = [BINARY] if asked.alphabet == BINARY else distinct_values(connection, CodeRow.alphabet)
        for alphabet in (size for size in alphabets if can_send(asked.alphabet, size)):
            problems |= (own := _problems(connection, lengths, asked, alphabet))
            for n, rows in _rows_of_alphabet(connection, query, own, alphabet, wanted):
                rows_at[n] += rows
    for row in robust_rows(store, board, lengths):
        if row.n <= board.taps_at(row.n) <= MAX_TAPS:
            problems[row.n] = problems.get(row.n) or Problem.under(asked, row.n)
            rows_at[row.n].append(_without_its_figures(row))
    hints = shipped.hints_for(problems)
    return [Candidates(problems[n], rows, hints) for n, rows in sorted(rows_at.items()) if rows]
