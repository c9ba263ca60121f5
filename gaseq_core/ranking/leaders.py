"""The ranking: the best known codes for any problem, whatever they were found under.

Branch and bound ranks the stored codes for the problem's surrogate. Where the problem has a bound, it is its own
surrogate, and that is the exact answer. Elsewhere those leaders are only *proposed*, beside the finds for other real
receivers and the formulas, and the likeliest get a true score.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Protocol

from gaseq_core.codes.code import Code
from gaseq_core.codes.periodic import first_codes
from gaseq_core.codes.text_form import code_from_text, code_to_text
from gaseq_core.codes.trains import as_train
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import stage, track
from gaseq_core.ranking.branch_and_bound import branch_and_bound
from gaseq_core.ranking.candidates import Candidate, Candidates, Leader, stored_figures
from gaseq_core.ranking.likely_codes import CHIRP, Proposal, Shortlist, best_of_each_code, named_families
from gaseq_core.ranking.likely_periodic import DESCENT, periodic_families, quick_descent, sets_for
from gaseq_core.ranking.likely_trains import FROM_SINGLE_CODES, GOLAY, golay_trains, trains_of

# How many codes of each kind are proposed, at the least.
_SURROGATE_LEADERS, _MATCHED_LEADERS, _OF_EACH_SEARCH, _OF_ALL_SEARCHES = 6, 4, 2, 12
_SPARE_SCORES = 3  # so many more than are wanted get a true score, since the estimates may have them out of order


class Library(Protocol):
    """The known codes, as a store hands them over."""

    def candidates(self, problems: Sequence[Problem], wanted: int | None) -> list[Candidates]:
        """For each problem that has codes, all that may be among its best. They differ only in their lengths."""

    def keep(self, candidates: Sequence[Candidates], leaders: Sequence[Sequence[Leader[Candidate]]]) -> None:
        """Take note of what was scored, so that the next ranking need not."""

    def finds(self, problem: Problem) -> list[tuple[Candidate, Problem]]:
        """The codes that its alphabet can send and that were found for any real receiver, the highest SCR first.

        For a train they are the trains of as many codes, and the pairs. For a periodic problem they are the periodic
        codes, and the sets that are large enough.
        """

    def takes_formula(self, name: str) -> bool:
        """Whether the codes that follow from this formula may compete."""

    def continuous_lengths(self, among: Collection[int]) -> set[int]:
        """Those that have a code of continuous phases."""

    def is_shipped(self, problem: Problem) -> bool:
        """Whether the shipped table has a code that was searched for under this very problem."""

    def adapted_to(self, problem: Problem) -> Figures | None:
        """The code that was adapted to this very problem, if one is stored."""

    def keep_adapted(self, figures: Figures, scored: int) -> Figures:
        """Store it if that can be, with the number of codes that were scored for it. Return the twin that is stored."""

    def without_adapted(self) -> "Library":
        """The codes that are known in any other way."""

    def as_shipped(self, problem: Problem) -> "Library | None":
        """The codes of a new database, or None if no others could compete for this problem."""


def _pruned(library: Library, problems: Sequence[Problem], wanted: int | None) -> dict[int, list[Leader[Candidate]]]:
    """By length."""
    with stage("Ranking the stored codes"):
        candidates = library.candidates(problems, wanted)
        library.keep(candidates, leaders := branch_and_bound(candidates, wanted))
    return {own.problem.n: best for own, best in zip(candidates, leaders, strict=True)}


def likely_leaders(library: Library, problem: Problem, count: int) -> list[Leader[Candidate]]:
    """The leaders of an ideal problem that stands in for another, and then those that a new database would give.

    A code that trails here may well win there. So what a search stores must not crowd the shipped ones out.
    """
    leaders: dict[Code, Leader[Candidate]] = {}
    for known in filter(None, (library, library.as_shipped(problem))):
        for leader in _pruned(known, [problem], count).get(problem.n, ()):
            leaders.setdefault(leader.figures.code, leader)
    return list(leaders.values())


def _as_found(row: Candidate, asked: Problem) -> Proposal:
    code = code_from_text(row.code, row.alphabet)
    return Proposal(first_codes(code, asked.count) if asked.periodic else as_train(code, asked.train), row, True)


def _best_of_each_search(finds: Sequence[tuple[Candidate, Problem]], asked: Problem) -> list[Proposal]:
    """The first few rows of each problem, and of those its own and the latest."""
    taken: Counter[Problem] = Counter()
    leading = []
    for row, problem in finds:
        taken[problem] += 1
        if taken[problem] <= _OF_EACH_SEARCH:
            leading.append((problem != asked.ranked, -row.id, row))
    return [_as_found(row, asked) for *_, row in sorted(leading)[:_OF_ALL_SEARCHES]]


def _periodic_proposals(library: Library, problem: Problem, found: list[Proposal]) -> list[Proposal]:
    singles = [one for one in found if one.code.train == 1]
    if problem.alphabet % 2 == 0 and library.takes_formula(DESCENT):
        singles.append(quick_descent(problem.n))
    singles += [one for name, one in periodic_families(problem).items() if library.takes_formula(name)]
    if problem.transmitters == 1:
        return singles
    sets = [one for one in sets_for(problem, singles) if library.takes_formula(getattr(one.origin, "name", ""))]
    return [one for one in found if one.code.train > 1] + sets


def proposals_for(
    library: Library, problem: Problem, finds: Sequence[tuple[Candidate, Problem]], wanted: int = 1
) -> list[Proposal]:
    """The stored and named codes that are likely to do well. `finds` are the library's for this problem."""
    n, surrogate = problem.n, problem.of_one_code
    # A Doppler shift undoes a mismatched filter's low sidelobes, and hardly raises those of a matched one.
    asked = [(surrogate, max(wanted, _SURROGATE_LEADERS))]
    asked += [(replace(surrogate, taps=n, loss=0.0), _MATCHED_LEADERS)] * (not problem.is_ideal_but_for_delay)
    found = _best_of_each_search(finds, problem)
    if problem.periodic:
        return _periodic_proposals(library, problem, found)
    leaders = [one for near, count in asked for one in likely_leaders(library, near, count)]
    if problem.train > 1:
        singles = [one.figures.code for one in leaders] * library.takes_formula(FROM_SINGLE_CODES)
        return [*(golay_trains(problem) if library.takes_formula(GOLAY) else ()), *found, *trains_of(problem, singles)]
    return [
        *(Proposal(one.figures.code, one.origin) for one in leaders),
        *found,
        *(one for name, one in named_families(n, problem.alphabet).items() if library.takes_formula(name)),
    ]


class _Entrants:
    """All that the library has for a problem with no bound."""

    def __init__(self, library: Library, problem: Problem, wanted: int | None) -> None:
        self._problem, self._wanted, self._has_chirps = problem, wanted, library.takes_formula(CHIRP)
        finds = library.finds(problem)
        self._found = [row for row, own in finds if replace(own, alphabet=problem.alphabet) == problem]
        is_found, proposals = {row.id for row in self._found}, proposals_for(library, problem, finds, wanted or 1)
        self._others = [one for one in proposals if getattr(one.origin, "id", None) not in is_found]
        if wanted == 1 and self._found and (adapted := library.adapted_to(problem)):
            self._pass_over_the_starts_of(code_to_text(adapted.code))

    def _pass_over_the_starts_of(self, adapted: str) -> None:
        """Those were the formulas and the earlier codes. The first proposal and any find may be adapted themselves."""
        if ids := [row.id for row in self._found if row.code == adapted]:
            stored = [(one, one.origin.id) for one in self._others[1:] if isinstance(one.origin, Candidate)]
            self._others[1:] = [one for one, number in stored if one.keeps_ramp or number > ids[0]]
            self._has_chirps = False

    def leaders(self) -> list[Leader]:
        """The codes that were found for this very problem have their figures. The likeliest of the others get them."""
        problem, wanted = self._problem, self._wanted
        found = [_as_found(row, problem) for row in self._found if row.scr]
        scored = [(stored_figures(one.origin, one.code.on_alphabet(problem.alphabet), problem), one) for one in found]
        shortlist = Shortlist(problem)
        shortlist.add(self._others)
        if self._has_chirps:
            shortlist.add_chirps()
        shipped = [_as_found(row, problem) for row in self._found if not row.scr]
        likely = shortlist.best(wanted and wanted + _SPARE_SCORES) + shipped
        scored += zip(
            evaluate_each([one.code.on_alphabet(problem.alphabet) for one in likely], [problem] * len(likely)),
            likely,
            strict=True,
        )
        return best_of_each_code(scored, wanted)


def rank(library: Library, problems: Sequence[Problem], wanted: int | None) -> Iterator[Sequence[Leader]]:
    """For each of one question's lengths, its best `wanted` codes or all of them, best first.

    The library is read before this returns. So the true scores, which may take long, can be left to another thread.
    """
    exact = _pruned(library, [problem for problem in problems if problem.has_bound], wanted)
    unbounded = [problem for problem in problems if not problem.has_bound]
    entrants = {one.n: _Entrants(library, one, wanted) for one in track("Gathering the likely codes", unbounded)}
    return (
        entrants.pop(problem.n).leaders() if problem.n in entrants else exact.get(problem.n, ())
        for problem in track("Scoring the likely codes", problems)
    )


def leaders_for(library: Library, problem: Problem, wanted: int) -> Sequence[Leader]:
    """`rank`, for one length."""
    (leaders,) = rank(library, [problem], wanted)
    return leaders
