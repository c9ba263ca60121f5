"""The likely codes for a real receiver, and their ranking. `gaseq_core.ranking.likely_codes` has the idea."""

from collections import Counter
from dataclasses import replace
from typing import Any

from gaseq_core.codes.pulses import Pulse
from gaseq_core.codes.text_form import code_from_text
from gaseq_core.errors import InputError
from gaseq_core.maths.cost import check_size
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.conditions import Conditions
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import track
from gaseq_core.ranking.candidates import Candidate, stored_figures
from gaseq_core.ranking.likely_codes import CHIRP, Construction, Proposal, Shortlist, best_of_each_code, named_families
from gaseq_db.boards.board import Board
from gaseq_db.boards.candidate_rows import robust_rows
from gaseq_db.boards.credit import credit
from gaseq_db.boards.ideal_leaders import ideal_leaders
from gaseq_db.boards.insertion import stored_problem
from gaseq_db.boards.sources import caseless
from gaseq_db.connection.database import Database
from gaseq_db.records import Provenance, StoredCode

# How many codes of each kind are proposed, at the least.
_IDEAL_LEADERS, _MATCHED_LEADERS, _OF_EACH_SEARCH, _OF_ALL_SEARCHES = 6, 4, 2, 12
_SPARE_SCORES = 3  # so many more than are wanted get a true score, since the estimates may have them out of order
# With no lengths named, a board has those that were searched for real echoes and those up to here, which are quick.
LONGEST_BY_DEFAULT = 32


def at_chip_rate(pulse: Pulse, conditions: Conditions) -> Problem:
    """The ideal question that is nearest to a design for this pulse."""
    n = len(pulse.code or ())
    taps = pulse.count_taps(conditions.taps) * n // len(pulse)
    return Problem.of(n, taps, conditions.alphabet, loss=conditions.budget(pulse))


def _as_found(row: Any) -> Proposal:
    origin = Candidate._make(getattr(row, name) for name in Candidate._fields)
    return Proposal(code_from_text(row.code, row.alphabet), origin, keeps_ramp=True)


def _best_of_each_search(rows: list[Any]) -> list[Proposal]:
    """The first few rows of each problem, and of those the latest."""
    taken: Counter[Problem] = Counter()
    leading = []
    for row in rows:
        taken[problem := stored_problem(row)] += 1
        if taken[problem] <= _OF_EACH_SEARCH:
            leading.append(row)
    return [_as_found(row) for row in sorted(leading, key=lambda row: -row.id)[:_OF_ALL_SEARCHES]]


def _admits(board: Board, name: str) -> bool:
    """Whether the board takes a code that follows from the formula of this name."""
    return not board.algorithm and caseless(board.source or "") in caseless(name)


def proposals_for(store: Database, ideal: Problem, wanted: int = 1, narrowed: Board | None = None) -> list[Proposal]:
    """The stored and named codes that are likely to do well at a receiver whose nearest ideal problem is this.

    `narrowed` may keep them to a source or an algorithm.
    """
    narrowed = narrowed or Board()
    board = replace(Board.of(ideal), source=narrowed.source, algorithm=narrowed.algorithm)
    # A Doppler shift undoes a mismatched filter's low sidelobes, and hardly raises those of a matched one.
    boards = (board, max(wanted, _IDEAL_LEADERS)), (replace(board, taps=None, loss=0.0), _MATCHED_LEADERS)
    leaders = [one for asked, count in boards for of_length in ideal_leaders(store, asked, count) for one in of_length]
    return [
        *(Proposal(one.figures.code, one.candidate) for one in leaders),
        *_best_of_each_search(robust_rows(store, board, [ideal.n])),
        *(one for name, one in named_families(ideal.n, ideal.alphabet).items() if _admits(board, name)),
    ]


class Entrants:
    """All that the database has for one problem. It is read at once, so `ranked` may take its time, in any thread."""

    def __init__(self, store: Database, board: Board, problem: Problem, wanted: int | None) -> None:
        self._problem, self._wanted, self._has_chirps = problem, wanted, _admits(board, CHIRP)
        rows = robust_rows(store, board, [problem.n])
        self._found = [row for row in rows if replace(stored_problem(row), alphabet=problem.alphabet) == problem]
        is_found, proposals = {row.id for row in self._found}, proposals_for(store, problem.ideal, wanted or 1, board)
        self._others = [one for one in proposals if getattr(one.origin, "id", None) not in is_found]

    def ranked(self) -> list[tuple[Figures, Proposal]]:
        """The codes that were found for this very problem have their figures. The likeliest of the others get them."""
        problem, wanted = self._problem, self._wanted
        scored: list[tuple[Figures, Proposal]] = []
        for row in self._found:
            proposal = _as_found(row)
            scored.append((stored_figures(row, proposal.code.on_alphabet(problem.alphabet), problem), proposal))

        shortlist = Shortlist(problem.n, problem)
        shortlist.add(self._others)
        if self._has_chirps:
            shortlist.add_chirps()
        likely = shortlist.best(wanted and wanted + _SPARE_SCORES)
        scored += zip(evaluate_each([one.code for one in likely], [problem] * len(likely)), likely, strict=True)
        return best_of_each_code(scored, wanted)


def _problems(store: Database, board: Board) -> list[Problem]:
    """At each length that the filter, the main lobe and the size limits fit. If none does, the error says why."""
    lengths = board.lengths
    if lengths is None:
        lengths = {*range(2, LONGEST_BY_DEFAULT + 1), *(row.n for row in robust_rows(store, board, None))}
    problems, errors = [], []
    for n in sorted(set(map(int, lengths))):
        try:
            problem = Problem.under(board.conditions, n)
            check_size(problem, problem.any_pulse(n))
            problems.append(problem)
        except InputError as error:
            errors.append(error)
    if errors and not problems:
        raise errors[0]
    return problems


def robust_leaderboard(store: Database, board: Board, wanted: int | None, skip: int) -> list[StoredCode]:
    listed = []
    for problem in track("Ranking for real echoes", _problems(store, board)):
        for figures, proposal in Entrants(store, board, problem, wanted).ranked()[skip:]:
            if isinstance(origin := proposal.origin, Construction):
                listed.append(StoredCode(figures, Provenance(f"formula:{origin.name}", origin.name, origin.details)))
            else:
                with store.read() as connection:
                    listed += credit(connection, [(figures, origin.id)], problem)
    return listed
