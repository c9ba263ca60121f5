"""The leaderboard: for any question, the best of all stored codes of each length, whatever they were found under."""

from dataclasses import replace

import numpy as np
from sqlalchemy import func, select

from gaseq_core.codes.code import BINARY, Code
from gaseq_core.codes.taps import Taps
from gaseq_core.errors import check_integer
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import stage, track
from gaseq_core.ranking.branch_and_bound import rank
from gaseq_db.boards.board import Board, Lengths, lengths_in
from gaseq_db.boards.candidate_rows import candidates_for
from gaseq_db.boards.credit import credit, finders_of
from gaseq_db.boards.ideal_leaders import ideal_leaders
from gaseq_db.boards.real_echoes import robust_leaderboard
from gaseq_db.connection.database import Database
from gaseq_db.models import DiscoveryRow
from gaseq_db.records import StoredCode

__all__ = ["best", "best_for", "best_scr", "change_mark", "finders_of", "leaderboard", "starting_codes", "trade_off"]

_NEIGHBOUR_REACH = 6
_CODES_PER_NEIGHBOUR = 8
_BUDGETS_ON_A_CURVE = 48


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
    store
        An open `Store`. If it is left out, the default one is used.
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
        board = Board(None if board is None else lengths_in(board))
    if top is not None:
        check_integer("top", top, 1, 2**31)
    asked, wanted = board.conditions, None if top is None else min(top + skip, 2**31 - 1)
    if not asked.is_ideal:
        return robust_leaderboard(store, board, wanted, skip)
    with stage("Ranking the stored codes"):
        results = ideal_leaders(store, board, wanted)
    with store.read() as connection:
        listed = [(one.on_alphabet(asked.alphabet), one.candidate.id) for leaders in results for one in leaders[skip:]]
        return credit(connection, listed, asked)


def best(
    store: Database,
    n: int,
    *,
    taps: Taps = None,
    alphabet: str | int = BINARY,
    loss: float | None = None,
    max_loss: float | None = None,
    robust: bool | None = None,
    mainlobe: float | None = None,
    samples_per_chip: int | None = None,
    shape: str | None = None,
    doppler: float | None = None,
    doppler_hz: float | None = None,
    speed: float | None = None,
    carrier: float | None = None,
    chip_rate: float | None = None,
) -> StoredCode | None:
    """The best stored code of one length, whatever problem it was found under.

    Parameters
    ----------
    store
        An open `Store`. If it is left out, the default one is used.
    n
        The code's length.
    taps
        The filter's length: a number, or a multiple of the code's such as ``"3N"``. The default is N.
    alphabet
        ``"binary"``, ``"continuous"`` or a number of phases. Codes of any alphabet that divides it compete too.
    loss
        The SNR budget in dB. The default is no limit.
    max_loss
        In place of `loss`: load no filter, and admit only the codes whose best filter loses at most this many dB.
    robust, mainlobe, samples_per_chip, shape, doppler, doppler_hz, speed, carrier, chip_rate
        A real receiver, as in `design_filter`. The SCR is then that of the worst echo.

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
    return best_for(store, Problem.among(locals()))


def best_for(store: Database, problem: Problem) -> StoredCode | None:
    return next(iter(leaderboard(store, Board.of(problem))), None)


def best_scr(store: Database, problem: Problem) -> float | None:
    known = best_for(store, problem)
    return known.figures.scr if known else None


def trade_off(store: Database, problem: Problem, board: Board | None = None) -> list[Figures]:
    """The best stored code at each of many budgets, from 0 dB to just past the loss of the best code of all.

    The problem's own budget is among them. `board` may narrow the codes by source or algorithm.
    """
    # Under a budget, every row is a candidate. Without one, only the top of an index would be.
    matched = replace(problem.with_cap(None), loss=0.0)
    if not (candidate_sets := candidates_for(store, board or Board.of(problem), matched, 1)):
        return []

    def leader(loss: float | None) -> Figures:
        (leaders,) = rank([candidate_sets[0].within(loss)], 1)
        return leaders[0].on_alphabet(problem.alphabet)

    enough = leader(None).snr_loss_db
    # The curve is steepest at small budgets, so they lie closer there.
    budgets = {*(1.1 * max(enough, 0.1) * np.linspace(0, 1, _BUDGETS_ON_A_CURVE) ** 1.5).tolist(), enough}
    if problem.loss is not None and problem.loss < max(budgets):
        budgets.add(problem.loss)
    return [leader(budget) for budget in track("Ranking at each budget", sorted(budgets))]


def starting_codes(store: Database, problem: Problem, with_neighbours: bool) -> list[Code]:
    """The best stored codes of this length and, if asked, of those around it."""
    n, reach = problem.n, _NEIGHBOUR_REACH if with_neighbours and problem.is_ideal else 0
    board = replace(Board.of(problem), lengths=range(n - reach, n + reach + 1), taps=problem.taps_rule)
    return [stored.figures.code for stored in leaderboard(store, board, _CODES_PER_NEIGHBOUR)]


def change_mark(store: Database) -> tuple[int, int]:
    """A value that changes whenever any process stores or removes a code."""
    with store.read() as connection:
        latest = connection.scalar(select(func.max(DiscoveryRow.id)))
        return latest or 0, connection.scalar(select(func.count()).select_from(DiscoveryRow)) or 0
