"""The leaderboard. Every query walks one index from the top, so its cost hardly depends on the store's size."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from sqlalchemy import Connection, bindparam, func, select
from sqlalchemy.orm import aliased

from gaseq_core.codes.code import BINARY, Code, parse_alphabet
from gaseq_core.codes.figures import Figures, evaluate_many
from gaseq_core.codes.objective import Objective, Taps
from gaseq_core.errors import check_integer
from gaseq_db.boards.adding import batched, fingerprint
from gaseq_db.boards.board import Board
from gaseq_db.connection.database import Database
from gaseq_db.models import CodeRow, DiscoveryRow
from gaseq_db.records import Provenance, StoredCode, code_from_text

_NEIGHBOUR_REACH = 6
_CODES_PER_NEIGHBOUR = 8

_finder = aliased(DiscoveryRow)
# A publication has the credit for a code, and otherwise its first finder.
_CREDITED = DiscoveryRow.id == (
    select(_finder.id)
    .where(_finder.code_id == CodeRow.id)
    .order_by(_finder.published.desc(), _finder.id)
    .limit(1)
    .correlate(CodeRow)
    .scalar_subquery()
)


def figures_of(row: Any) -> Figures:
    return Figures(code_from_text(row.code, row.alphabet), row.taps, row.scr, row.snr_loss_db, row.psl_db, row.energy)


def load_codes(connection: Connection, ids: Sequence[int], max_loss: float | None) -> list[StoredCode]:
    """The codes with these ids, in this order. One is optimal if it was proven so under this cap or a wider one."""
    columns = [column for column in CodeRow.__table__.columns if column.name != "id"]
    loaded = {}
    for batch in batched(ids):
        caps = defaultdict(list)
        proofs = select(DiscoveryRow.code_id, DiscoveryRow.max_loss).where(DiscoveryRow.code_id.in_(batch))
        for proof in connection.execute(proofs.where(DiscoveryRow.proven)):
            caps[proof.code_id].append(proof.max_loss)
        credited = select(*columns, DiscoveryRow).join_from(CodeRow, DiscoveryRow, _CREDITED)
        for row in connection.execute(credited.where(CodeRow.id.in_(batch))):
            proven = any(cap is None or (max_loss is not None and max_loss <= cap) for cap in caps[row.code_id])
            loaded[row.code_id] = StoredCode(figures_of(row), Provenance.from_row(row), proven)
    return [loaded[code_id] for code_id in ids]


def _stored_lengths(connection: Connection, alphabet: int) -> list[int]:
    """Hop through the index from one length to the next, where DISTINCT would read all of it."""
    following = select(func.min(CodeRow.n)).where(CodeRow.alphabet == alphabet)
    hops = select(following.scalar_subquery().label("n")).cte(recursive=True)
    hops = hops.union_all(select(following.where(CodeRow.n > hops.c.n).scalar_subquery()).where(hops.c.n.is_not(None)))
    return [n for n in connection.scalars(select(hops.c.n)) if n is not None]


def _ranked(board: Board, *columns: Any) -> Any:
    """One length's codes, best first. It takes `n` and `taps` as parameters."""
    query = select(*columns).where(
        CodeRow.alphabet == parse_alphabet(board.alphabet),
        CodeRow.n == bindparam("n"),
        CodeRow.taps == bindparam("taps"),
    )
    if board.max_loss is not None:
        query = query.where(CodeRow.snr_loss_db <= board.max_loss)
    if board.source or board.algorithm:
        query = query.join(DiscoveryRow, _CREDITED)
    if board.source:
        query = query.where(DiscoveryRow.source.icontains(board.source, autoescape=True))
    if board.algorithm:
        query = query.where(DiscoveryRow.algorithm == board.algorithm)
    return query.order_by(CodeRow.scr.desc(), CodeRow.snr_loss_db, CodeRow.id)


def leaderboard(store: Database, board: Board | None = None, top: int | None = 1, skip: int = 0) -> list[StoredCode]:
    """The best `top` codes of each length (all of them for None) after the first `skip`, by length and then rank."""
    board = board or Board()
    if top is not None:
        check_integer("top", top, 1, 2**31)
    if board.loss is not None:
        ranked = []
        for _, group in groupby(leaderboard(store, replace(board, loss=None), None), lambda code: code.figures.code.n):
            plain = list(group)
            scored = evaluate_many([code.figures.code for code in plain], board.taps, loss=board.loss)
            loaded = [StoredCode(figures, code.provenance) for figures, code in zip(scored, plain, strict=True)]
            ranked += sorted(loaded, key=lambda code: -code.figures.scr)[skip:][:top]
        return ranked
    query = _ranked(board, CodeRow.id).limit(top).offset(skip)
    wanted = None if board.lengths is None else set(board.lengths)
    with store.read() as connection:
        single = wanted is not None and len(wanted) == 1
        lengths = list(wanted or ()) if single else _stored_lengths(connection, parse_alphabet(board.alphabet))
        ids = [
            code_id
            for n in lengths
            if wanted is None or n in wanted
            for code_id in connection.scalars(query, {"n": n, "taps": board.taps_at(n)})
        ]
        return load_codes(connection, ids, board.max_loss)


def best(
    store: Database,
    n: int,
    *,
    taps: Taps = None,
    alphabet: str | int = BINARY,
    loss: float | None = None,
    max_loss: float | None = None,
) -> StoredCode | None:
    """The best known code of one length."""
    return best_for(store, Objective.of(n, taps, alphabet, max_loss, loss))


def best_for(store: Database, objective: Objective) -> StoredCode | None:
    return next(iter(leaderboard(store, Board.of(objective))), None)


def best_scr(store: Database, objective: Objective) -> float | None:
    known = best_for(store, objective)
    return known.figures.scr if known else None


def trade_off(store: Database, objective: Objective) -> list[tuple[float, float]]:
    """The SNR loss and SCR of every stored code of one length, best SCR first."""
    query = _ranked(Board.of(objective), CodeRow.snr_loss_db, CodeRow.scr)
    with store.read() as connection:
        return [(loss, scr) for loss, scr in connection.execute(query, {"n": objective.n, "taps": objective.taps})]


def finders_of(store: Database, figures: Figures) -> list[Provenance]:
    """Everyone who came up with a stored code, the credited one first."""
    query = select(DiscoveryRow).join(CodeRow).where(CodeRow.fingerprint == fingerprint(figures))
    with store.read() as connection:
        rows = connection.execute(query.order_by(DiscoveryRow.published.desc(), DiscoveryRow.id))
        return [Provenance.from_row(row) for row in rows]


def starting_codes(store: Database, objective: Objective, with_neighbours: bool) -> list[Code]:
    """The best stored codes of this length and, if asked, of those around it."""
    n, reach = objective.n, _NEIGHBOUR_REACH if with_neighbours else 0
    taps = f"{objective.taps // n}N" if objective.taps % n == 0 else objective.taps
    board = replace(Board.of(objective), lengths=range(n - reach, n + reach + 1), taps=taps)
    return [stored.figures.code for stored in leaderboard(store, board, _CODES_PER_NEIGHBOUR)]


def change_mark(store: Database) -> int:
    """A number that rises whenever any process stores a code."""
    with store.read() as connection:
        return connection.scalar(select(func.max(DiscoveryRow.id))) or 0
