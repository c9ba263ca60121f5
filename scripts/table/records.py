"""The best code so far for each question that the table answers."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from gaseq_core.algorithms.scorer import Scorer, rows_of
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, can_send
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import Workers
from gaseq_db.boards.table_lines import TableLine

LONGEST, LONGEST_SHORT = 1024, 256
FEATURED_LENGTHS = (2, 4, 8, 13, 16, 32, 59, 64, 100, 128, 256)
LONG_CONTINUOUS = sorted({*range(LONGEST_SHORT + 32, LONGEST + 1, 32), 511, 1000, 1023})
ALPHABETS = (4, 8, 16, 32, 64, 256)
_BUDGETS = (1.0, 0.5, 2.0, None)
# Losses add in a nested code: Barker 13 takes 0.21 dB, and Barker 11 takes 0.71. The other factor has what is left.
FACTOR_BUDGETS, _FACTOR_LENGTHS = (0.3, 0.75, 1.3, 1.8), range(20, 94)
# The kernels' scores under a budget are good to about a tenth of this.
_TIE = 1e-6


def binary_questions(n: int) -> list[Problem]:
    budgets = _BUDGETS + FACTOR_BUDGETS if n in _FACTOR_LENGTHS else _BUDGETS
    asked = [Problem.of(n, taps, loss=loss) for loss in budgets for taps in (n, 3 * n)]
    # The matched filter has no use for more taps.
    return [Problem.of(n, n, loss=0.0), *(asked if n <= LONGEST_SHORT else asked[:-1])]


def alike(asked: Problem, n: int) -> Problem:
    """The same question at another length."""
    return replace(asked, n=n, taps=asked.taps // asked.n * n)


def polyphase_questions(n: int) -> list[Problem]:
    forms = [(CONTINUOUS, 1.0)]
    if n <= LONGEST_SHORT:
        forms += [(CONTINUOUS, 0.5), (CONTINUOUS, 0.1), *((alphabet, 1.0) for alphabet in ALPHABETS)]
    asked = [Problem.of(n, taps, alphabet, loss=loss) for alphabet, loss in forms for taps in (n, 3 * n)]
    return asked + [Problem.of(n, n, alphabet) for alphabet in (CONTINUOUS, 4) if n in FEATURED_LENGTHS]


@cache
def _scorer(question: Problem) -> Scorer:
    return Scorer(question, Workers(1), float64=True)


def scores(codes: list[Code], question: Problem) -> list[float]:
    scored: list[float] = _scorer(question)(rows_of(codes, question)).tolist()
    return scored


def _merit(entry: TableLine, question: Problem) -> tuple[bool, ...]:
    """Among ties a proof says most, and after that a run that its seed alone repeats."""
    found = entry.provenance
    return found.proven and entry.problem == question, found.generation is not None, not found.starting_codes


class Records:
    """The score and the entry that lead each question."""

    def __init__(self) -> None:
        self.leaders: dict[Problem, tuple[float, TableLine]] = {}

    def score(self, question: Problem) -> float:
        return self.leaders[question][0] if question in self.leaders else 0.0

    def score_of_fewer_phases(self, question: Problem) -> float:
        """The best among the smaller alphabets whose codes answer the question too."""
        fewer = (
            size for size in (BINARY, *ALPHABETS) if size != question.alphabet and can_send(question.alphabet, size)
        )
        return max((self.score(replace(question, alphabet=size)) for size in fewer), default=0.0)

    def codes(self, n: int) -> list[Code]:
        """The leading binary codes of one length."""
        led = [asked for asked in binary_questions(n) if asked in self.leaders]
        return list(dict.fromkeys(self.leaders[asked][1].code for asked in led))

    def offer(self, rated: Iterable[tuple[TableLine, dict[Problem, float]]]) -> list[TableLine]:
        """Return the entries that took a place."""
        kept = []
        for entry, rating in rated:
            won = {asked: (score, entry) for asked, score in rating.items() if _wins(asked, score, entry, self.leaders)}
            self.leaders.update(won)
            kept += [entry] * bool(won)
        return kept

    def entries(self) -> list[TableLine]:
        """Each leader that beats those of fewer phases."""
        lines = {
            (entry.code, entry.problem): entry
            for asked, (score, entry) in self.leaders.items()
            if score > self.score_of_fewer_phases(asked) * (1 + _TIE)
        }
        return [lines[key] for key in sorted(lines, key=lambda key: (key[1].n, str(key[1]), key[0].data))]


def _wins(question: Problem, score: float, entry: TableLine, held: dict[Problem, tuple[float, TableLine]]) -> bool:
    if question not in held:
        return score > 0
    record, holder = held[question]
    if abs(score - record) > _TIE * record:
        return score > record
    return _merit(entry, question) > _merit(holder, question)


def rate(entries: list[TableLine]) -> list[tuple[TableLine, dict[Problem, float]]]:
    """Score codes of one length and alphabet under their own questions, and under all others that the table asks."""
    code = entries[0].code
    usual = binary_questions(code.n) if code.alphabet == BINARY else polyphase_questions(code.n)
    questions = {*(entry.problem for entry in entries), *(asked for asked in usual if asked.alphabet == code.alphabet)}
    scored = {asked: scores([entry.code for entry in entries], asked) for asked in questions}
    return [(entry, {asked: scored[asked][place] for asked in questions}) for place, entry in enumerate(entries)]
