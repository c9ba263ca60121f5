"""The leaderboard: for any question, the best of all stored codes of each length, whatever they were found under."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import func, select

from gaseq_core.codes.code import Code
from gaseq_core.errors import check_integer
from gaseq_core.maths.figures import Figures
from gaseq_core.options import with_keywords
from gaseq_core.problems.problem import (
    RANKING_OPTIONS,
    Problem,
    alphabet_among,
    names_a_receiver,
)
from gaseq_core.progress import track
from gaseq_core.ranking.adaptation import adapt
from gaseq_core.ranking.branch_and_bound import branch_and_bound
from gaseq_core.ranking.candidates import Construction
from gaseq_core.ranking.leaders import rank
from gaseq_db.boards.board import Board, Lengths
from gaseq_db.boards.credit import credit
from gaseq_db.boards.library import StoredLibrary
from gaseq_db.connection.database import Database
from gaseq_db.models import DiscoveryRow
from gaseq_db.records import StoredCode

# With no lengths named, a board for a real receiver has those that were searched for one, and those up to here.
LONGEST_BY_DEFAULT = 32
_NEIGHBOUR_REACH = 6
_CODES_PER_NEIGHBOUR = 8
_BUDGETS_ON_A_CURVE = 48


def _lengths_on(board: Board, library: StoredLibrary) -> Iterable[int]:
    """At a real receiver formulas compete too, so any length may have codes. But each takes long to rank."""
    alphabet = alphabet_among(board.options)
    if not names_a_receiver(board.options):
        return library.lengths(alphabet, board.lengths)
    if board.lengths is not None:
        return board.lengths
    return {
        *range(2, LONGEST_BY_DEFAULT + 1),
        *(row.n for row in library.real_rows(alphabet, None, board.options)),
    }


def leaderboard(
    store: Database, board: Board | Lengths | None = None, top: int | None = 1, skip: int = 0
) -> list[StoredCode]:
    """The best stored codes of each length, whatever problem they were found under.

    Every code that the alphabet can send competes, and is written in that alphabet. They are ranked by branch and
    bound, so only the codes that come close are scored.

    A board for a real receiver is not exhaustive. It ranks the codes that were found for it, and the likeliest others:
    the ideal leaders at several ramps, the named families, and nonlinear chirps.

    Parameters
    ----------
    board
        A `Board`, or only its lengths, such as ``"95-105"``. The default is the paper's problem at every length.
    top
        How many codes of each length to list, or None for all.
    skip
        How many of the best of each length to pass over first.

    Returns
    -------
    A `StoredCode` for each, by length and then by rank. `pandas.DataFrame` takes the list as it is.

    Examples
    --------
    >>> with Store() as store:
    ...     for stored in leaderboard(store, Board("11-13", loss=0)):
    ...         print(stored.n, round(stored.scr, 2))
    11 12.1
    12 7.2
    13 14.08
    """
    if not isinstance(board, Board):
        board = Board(board)
    if top is not None:
        check_integer("top", top, 1, 2**31)
    library, wanted = StoredLibrary(store, board.source, board.algorithm), top and min(top + skip, 2**31 - 1)
    return _listed(library, board.problems(_lengths_on(board, library)), wanted, skip)


def _listed(library: StoredLibrary, problems: list[Problem], wanted: int | None, skip: int = 0) -> list[StoredCode]:
    listed = [
        (one.on_alphabet(problem.alphabet), one.origin if isinstance(one.origin, Construction) else one.origin.id)
        for problem, leaders in zip(problems, rank(library, problems, wanted), strict=True)
        for one in leaders[skip:]
    ]
    with library.store.read() as connection:
        return credit(connection, listed)


@with_keywords(RANKING_OPTIONS)
def best(store: Database, /, n: int | None = None, **options: Any) -> StoredCode | None:
    """The best stored code of one length, whatever problem it was found under.

    Codes of any alphabet that divides the given one compete too. At a real receiver, the SCR is that of the worst echo.
    With many phases, the nearest codes are first adapted to the problem, and the winner is stored.

    Parameters
    ----------
    n
        The code's length. `pulse_width` and `chip_rate` may stand for it.
    **options

    Returns
    -------
    A `StoredCode`, or None if no such code is stored. `choose_filter` gives its filter too.

    Examples
    --------
    >>> best(13)
    <StoredCode N=13: SCR 37, SNR loss 0.14 dB, PSL -24.0 dB, from Barker, proven optimal>
    >>> with Store() as store:
    ...     round(best(store, 13, loss=0).scr, 2)
    14.08
    """
    return best_for(store, Problem.of(n, **options), adapting=True)


def best_for(store: Database, problem: Problem, adapting: bool = False) -> StoredCode | None:
    library = StoredLibrary(store)
    if adapting:
        adapt(library, problem)
    return next(iter(_listed(library, Board.of(problem).problems([problem.n]), 1)), None)


def best_scr(store: Database, problem: Problem) -> float | None:
    known = best_for(store, problem)
    return known.figures.score if known else None


def trade_off_curve(library: StoredLibrary, problem: Problem) -> list[Figures]:
    """The best stored code at each of many budgets, from 0 dB to just past the loss of the best code of all.

    The problem's own budget is among them.
    """
    # Under a budget, every row is a candidate. Without one, only the top of an index would be.
    if not (candidate_sets := library.candidates([replace(problem, loss=0.0)], 1)):
        return []

    def leader(loss: float | None) -> Figures:
        (leaders,) = branch_and_bound([candidate_sets[0].within(loss)], 1)
        return leaders[0].on_alphabet(problem.alphabet)

    enough = leader(None).snr_loss_db
    # The curve is steepest at small budgets, so they lie closer there.
    budgets = {*(1.1 * max(enough, 0.1) * np.linspace(0, 1, _BUDGETS_ON_A_CURVE) ** 1.5).tolist(), enough}
    if problem.loss is not None and problem.loss < max(budgets):
        budgets.add(problem.loss)
    return [leader(budget) for budget in track("Ranking at each budget", sorted(budgets))]


def starting_codes(store: Database, problem: Problem, with_neighbours: bool) -> list[Code]:
    """The best stored codes of this length and, if asked, of those around it."""
    n, reach = problem.n, _NEIGHBOUR_REACH if with_neighbours and problem.has_bound else 0
    board = Board(range(n - reach, n + reach + 1), **problem.typed_options() | {"taps": problem.taps_rule})
    return [stored.figures.code for stored in leaderboard(store, board, _CODES_PER_NEIGHBOUR)]


def change_mark(store: Database) -> tuple[int, int]:
    """A value that changes whenever any process stores or removes a code."""
    with store.read() as connection:
        latest = connection.scalar(select(func.max(DiscoveryRow.id)))
        return latest or 0, connection.scalar(select(func.count()).select_from(DiscoveryRow)) or 0
