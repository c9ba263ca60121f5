"""Reading the rows that a ranking must consider, and handing them to it as its candidates."""

from collections.abc import Collection
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, Select, bindparam, func, select, union_all

from gaseq_core.codes.taps import taps_at
from gaseq_core.limits import MAX_LENGTH, MAX_TAPS, MIN_LENGTH
from gaseq_core.problems.conditions import Conditions
from gaseq_core.problems.problem import Problem
from gaseq_core.ranking.candidates import Candidate, Candidates
from gaseq_db.boards import shipped
from gaseq_db.boards.board import Board
from gaseq_db.boards.credit import CREDITED
from gaseq_db.boards.insertion import batched
from gaseq_db.boards.sources import source_matches
from gaseq_db.connection.database import Database
from gaseq_db.models import CodeRow, DiscoveryRow


def _stored_lengths(connection: Connection, alphabet: int) -> list[int]:
    """Hop through the index from one length to the next, where DISTINCT would read all of it."""
    following = select(func.min(CodeRow.n)).where(CodeRow.alphabet == alphabet)
    hops = select(following.scalar_subquery().label("n")).cte(recursive=True)
    hops = hops.union_all(select(following.where(CodeRow.n > hops.c.n).scalar_subquery()).where(hops.c.n.is_not(None)))
    return [n for n in connection.scalars(select(hops.c.n)) if n is not None]


def _rows(connection: Connection, board: Board) -> Select[Any]:
    query = select(*(CodeRow.table.c[name].label(name) for name in Candidate._fields))
    if board.source or board.algorithm:
        query = query.join_from(CodeRow, DiscoveryRow, CREDITED)
    if board.source:
        query = query.where(source_matches(connection, board.source))
    if board.algorithm:
        query = query.where(func.lower(DiscoveryRow.algorithm) == func.lower(board.algorithm))
    return query


def _rows_without_a_budget(candidates: Select[Any], asked: Conditions, wanted: int | None) -> Any:
    """For one `n` and `taps`. Rows stored under this very problem are in order in an index, so their top will do."""
    rows = candidates.where(CodeRow.alphabet == asked.alphabet, CodeRow.n == bindparam("n"))
    taps = bindparam("taps", type_=CodeRow.taps.type)
    same = rows.where(CodeRow.taps == taps, CodeRow.loss.is_(None))
    top = same.where(CodeRow.scr > 0).order_by(CodeRow.scr.desc(), CodeRow.snr_loss_db, CodeRow.id).limit(wanted)
    if asked.has_cap:
        top = top.where(CodeRow.snr_loss_db <= asked.loss_cap)
    others = (CodeRow.taps < taps, CodeRow.taps > taps, (CodeRow.taps == taps) & (CodeRow.loss >= 0))
    return union_all(select(top.subquery()), same.where(CodeRow.scr.is_(None)), *map(rows.where, others))


def _problems(connection: Connection, lengths: Collection[int] | None, asked: Conditions) -> dict[int, Problem]:
    """The problem at each length that may have codes, and that the filter is long enough for."""
    chosen = None if lengths is None else set(map(int, lengths))
    stored = chosen if chosen is not None and len(chosen) == 1 else _stored_lengths(connection, asked.alphabet)
    listed = [n for n in stored if (chosen is None or n in chosen) and MIN_LENGTH <= n <= MAX_LENGTH]
    return {n: Problem.under(asked, n) for n in listed if n <= taps_at(asked.taps, n) <= MAX_TAPS}


def candidates_for(store: Database, board: Board, asked: Conditions, wanted: int | None) -> list[Candidates]:
    """For each of the board's lengths that has codes, all of them that could be among its best `wanted`."""
    with store.read() as connection:
        problems, query = _problems(connection, board.lengths, asked), _rows(connection, board)
        rows_at: dict[int, list[Any]] = {n: [] for n in problems}
        if indexed := [n for n, problem in problems.items() if asked.loss is None and problem.reversible]:
            shortlist = _rows_without_a_budget(query, asked, wanted)
            for n in indexed:
                rows_at[n] += connection.execute(shortlist, {"n": n, "taps": problems[n].taps}).all()
        for batch in batched(sorted(problems.keys() - indexed)):
            # Chosen by id, the rows are read in the order in which they lie on disk.
            ids = select(CodeRow.id).where(CodeRow.alphabet == asked.alphabet, CodeRow.n.in_(batch)).correlate(None)
            for n, rows in groupby(connection.execute(query.where(CodeRow.id.in_(ids))).all(), itemgetter(0)):
                rows_at[n] += rows
    hints = shipped.hints_for(problems, asked.alphabet)
    return [Candidates(problems[n], rows, hints) for n, rows in rows_at.items() if rows]
