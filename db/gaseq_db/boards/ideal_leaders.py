"""The best stored codes for an ideal radar, by branch and bound."""

from collections.abc import Sequence
from contextlib import suppress

from gaseq_core.codes.text_form import code_to_text
from gaseq_core.ranking.branch_and_bound import Leader, rank
from gaseq_core.ranking.candidates import Candidates
from gaseq_db.boards.board import Board
from gaseq_db.boards.candidate_rows import candidates_for
from gaseq_db.boards.insertion import fill_in
from gaseq_db.connection.database import Database
from gaseq_db.errors import StoreError
from gaseq_db.models import LARGEST_ID


def _keep_scores(store: Database, candidate_sets: Sequence[Candidates], results: Sequence[list[Leader]]) -> None:
    """Many shipped codes are stored unscored. Save the next query the work, if the database can be written just now."""
    scored = {}
    for candidates, leaders in zip(candidate_sets, results, strict=True):
        rows = (row for row in candidates.unscored() if row.id <= LARGEST_ID)
        if unscored := {(row.alphabet, row.code, row.taps, row.loss): row.id for row in rows}:
            for figures, _ in leaders:
                code = figures.code
                if row_id := unscored.get((code.alphabet, code_to_text(code), figures.taps, figures.loss)):
                    scored[row_id] = figures
    if scored:
        with suppress(StoreError), store.write(lambda _: False) as connection:
            fill_in(connection, scored)


def ideal_leaders(store: Database, board: Board, wanted: int | None) -> list[list[Leader]]:
    """For each of the board's lengths that has codes, its best `wanted` or all of them, best first."""
    candidate_sets = candidates_for(store, board, board.conditions, wanted)
    results = rank(candidate_sets, wanted)
    _keep_scores(store, candidate_sets, results)
    return results
