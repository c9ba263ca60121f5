"""The leaderboard: for any question, the best of all stored codes of each length, whatever they were found under."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
from sqlalchemy import Connection, Select, bindparam, func, select, union_all

from gaseq_core.codes.code import BINARY, Code, parse_alphabet
from gaseq_core.codes.figures import Figures
from gaseq_core.codes.objective import Objective, Taps
from gaseq_core.errors import check_integer
from gaseq_core.limits import MAX_TAPS
from gaseq_core.progress import stage, track
from gaseq_db.boards import shipped
from gaseq_db.boards.board import Board
from gaseq_db.boards.contest import Contest, Placed, settle
from gaseq_db.boards.credit import CREDITED, credit, finders_of
from gaseq_db.boards.insertion import batched, fill_in
from gaseq_db.boards.sources import source_matches
from gaseq_db.connection.database import Database
from gaseq_db.errors import StoreError
from gaseq_db.models import CodeRow, DiscoveryRow
from gaseq_db.records import StoredCode, code_to_text

__all__ = ["best", "best_for", "best_scr", "change_mark", "finders_of", "leaderboard", "starting_codes", "trade_off"]

_NEIGHBOUR_REACH = 6
_CODES_PER_NEIGHBOUR = 8
_BUDGETS_ON_A_CURVE = 48
_COLUMNS = ("n", "id", "class_key", "code", "taps", "loss", "loading", "scr", "snr_loss_db", "psl_db", "energy")


def _stored_lengths(connection: Connection, alphabet: int) -> list[int]:
    """Hop through the index from one length to the next, where DISTINCT would read all of it."""
    following = select(func.min(CodeRow.n)).where(CodeRow.alphabet == alphabet)
    hops = select(following.scalar_subquery().label("n")).cte(recursive=True)
    hops = hops.union_all(select(following.where(CodeRow.n > hops.c.n).scalar_subquery()).where(hops.c.n.is_not(None)))
    return [n for n in connection.scalars(select(hops.c.n)) if n is not None]


def _rows(connection: Connection, board: Board) -> Select[Any]:
    query = select(*(CodeRow.table.c[name] for name in _COLUMNS))
    if board.source or board.algorithm:
        query = query.join_from(CodeRow, DiscoveryRow, CREDITED)
    if board.source:
        query = query.where(source_matches(connection, board.source))
    if board.algorithm:
        query = query.where(DiscoveryRow.algorithm == board.algorithm)
    return query


def _rows_without_a_budget(candidates: Select[Any], board: Board, wanted: int | None) -> Any:
    """For one `n` and `taps`. Rows stored under this very question are in order in an index, so their top will do."""
    rows = candidates.where(CodeRow.alphabet == parse_alphabet(board.alphabet), CodeRow.n == bindparam("n"))
    taps = bindparam("taps", type_=CodeRow.taps.type)
    same = rows.where(CodeRow.taps == taps, CodeRow.loss.is_(None))
    top = same.where(CodeRow.scr > 0).order_by(CodeRow.scr.desc(), CodeRow.snr_loss_db, CodeRow.id).limit(wanted)
    if board.max_loss is not None:
        top = top.where(CodeRow.snr_loss_db <= board.max_loss)
    others = (CodeRow.taps < taps, CodeRow.taps > taps, (CodeRow.taps == taps) & (CodeRow.loss >= 0))
    return union_all(select(top.subquery()), same.where(CodeRow.scr.is_(None)), *map(rows.where, others))


def _contests(store: Database, board: Board, wanted: int | None) -> list[Contest]:
    alphabet, asked = parse_alphabet(board.alphabet), None if board.lengths is None else set(map(int, board.lengths))
    with store.read() as connection:
        lengths = asked if asked is not None and len(asked) == 1 else _stored_lengths(connection, alphabet)
        objectives = {
            n: Objective(n, taps, alphabet, board.max_loss)
            for n in lengths
            if (asked is None or n in asked) and n <= (taps := board.taps_at(n)) <= MAX_TAPS
        }
        fields: dict[int, list[Any]] = {n: [] for n in objectives}
        candidates = _rows(connection, board)
        if indexed := [n for n, objective in objectives.items() if board.loss is None and objective.reversible]:
            shortlist = _rows_without_a_budget(candidates, board, wanted)
            for n in indexed:
                fields[n] += connection.execute(shortlist, {"n": n, "taps": objectives[n].taps}).all()
        for batch in batched(sorted(objectives.keys() - indexed)):
            # Chosen by id, the rows are read in the order in which they lie on disk.
            ids = select(CodeRow.id).where(CodeRow.alphabet == alphabet, CodeRow.n.in_(batch)).correlate(None)
            for n, rows in groupby(connection.execute(candidates.where(CodeRow.id.in_(ids))).all(), itemgetter(0)):
                fields[n] += rows
    hints = shipped.hints_for(objectives, alphabet)
    return [Contest(objectives[n], rows, hints) for n, rows in fields.items() if rows]


def _keep_scores(store: Database, contests: Sequence[Contest], results: Sequence[list[Placed]]) -> None:
    """Long shipped codes are stored unscored. Save the next query the work, if the database can be written just now."""
    scored = {}
    for contest, leaders in zip(contests, results, strict=True):
        if unscored := {(row.code, row.taps, row.loss): row.id for row in contest.unscored_rows}:
            for figures, _ in leaders:
                if row_id := unscored.get((code_to_text(figures.code), figures.taps, figures.loss)):
                    scored[row_id] = figures
    if scored:
        with suppress(StoreError), store.write(lambda _: False) as connection:
            fill_in(connection, scored)


def leaderboard(store: Database, board: Board | None = None, top: int | None = 1, skip: int = 0) -> list[StoredCode]:
    """The best `top` codes of each length (all of them for None) after the first `skip`, by length and then rank."""
    board = board or Board()
    if top is not None:
        check_integer("top", top, 1, 2**31)
    wanted = None if top is None else min(top + skip, 2**31 - 1)
    with stage("Ranking the stored codes"):
        contests = _contests(store, board, wanted)
        results = settle(contests, board.loss, wanted)
    _keep_scores(store, contests, results)
    with store.read() as connection:
        listed = [(figures, row.id) for leaders in results for figures, row in leaders[skip:]]
        return credit(connection, listed, board.max_loss)


def best(
    store: Database,
    n: int,
    *,
    taps: Taps = None,
    alphabet: str | int = BINARY,
    loss: float | None = None,
    max_loss: float | None = None,
) -> StoredCode | None:
    """The best known code of one length, for a filter of `taps` taps that loses at most `loss` dB of SNR."""
    return best_for(store, Objective.of(n, taps, alphabet, max_loss, loss))


def best_for(store: Database, objective: Objective) -> StoredCode | None:
    return next(iter(leaderboard(store, Board.of(objective))), None)


def best_scr(store: Database, objective: Objective) -> float | None:
    known = best_for(store, objective)
    return known.figures.scr if known else None


def trade_off(store: Database, objective: Objective, board: Board | None = None) -> list[Figures]:
    """The best stored code at each of many budgets, from 0 dB to just past the loss of the best code of all.

    The objective's own budget is among them. `board` may narrow the codes by source or algorithm.
    """
    board = replace(board or Board.of(objective), loss=0.0, max_loss=None)
    if not (contests := _contests(store, board, 1)):
        return []

    def leader(loss: float | None) -> Figures:
        return settle(contests, loss, 1)[0][0].figures

    enough = leader(None).snr_loss_db
    # The curve is steepest at small budgets, so they lie closer there.
    budgets = {*(1.1 * max(enough, 0.1) * np.linspace(0, 1, _BUDGETS_ON_A_CURVE) ** 1.5).tolist(), enough}
    if objective.loss is not None and objective.loss < max(budgets):
        budgets.add(objective.loss)
    return [leader(budget) for budget in track("Ranking at each budget", sorted(budgets))]


def starting_codes(store: Database, objective: Objective, with_neighbours: bool) -> list[Code]:
    """The best stored codes of this length and, if asked, of those around it."""
    n, reach = objective.n, _NEIGHBOUR_REACH if with_neighbours else 0
    taps = f"{objective.taps // n}N" if objective.taps % n == 0 else objective.taps
    board = replace(Board.of(objective), lengths=range(n - reach, n + reach + 1), taps=taps)
    return [stored.figures.code for stored in leaderboard(store, board, _CODES_PER_NEIGHBOUR)]


def change_mark(store: Database) -> tuple[int, int]:
    """A value that changes whenever any process stores or removes a code."""
    with store.read() as connection:
        latest = connection.scalar(select(func.max(DiscoveryRow.id)))
        return latest or 0, connection.scalar(select(func.count()).select_from(DiscoveryRow)) or 0
