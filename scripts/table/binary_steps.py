"""The searches that build the table of binary codes, in their order."""

from functools import partial

from gaseq_core.kernels.plan import cost_of_code
from gaseq_core.problems.problem import Problem
from scripts.table.construction import BLOCK, construct, materials
from scripts.table.jobs import LONGEST_SETTLED, Attempt, Steps, lagging, settling
from scripts.table.records import FACTOR_BUDGETS, LONGEST, LONGEST_SHORT, Records, binary_questions
from scripts.table.skew_symmetric import search_skew_symmetric
from scripts.table.starts import around

TARGETS = "budget_targets.csv"
LONGEST_PLAIN_PROOF = 36
WORK_OF_A_PROOF = 5e10
# At 2 dB, fresh chirps can beat the nested codes up to about this length.
LONGEST_RIVAL_OF_NESTING = 640
# The search of skew-symmetric codes costs as N², and gains little on the nested codes past this length.
LONGEST_SKEW_SYMMETRIC = 420
SHORTEST_CONSTRUCTED = 33
SHORT = [asked for n in range(2, LONGEST_SHORT + 1) for asked in binary_questions(n)]
LONG = [asked for n in range(LONGEST_SHORT + 1, LONGEST + 1) for asked in binary_questions(n)]


def is_provable(asked: Problem) -> bool:
    if asked.is_plain:
        return asked.n <= LONGEST_PLAIN_PROOF
    return 2.0 ** (asked.n - 3) * cost_of_code(asked) <= WORK_OF_A_PROOF


def proofs(records: Records) -> list[Attempt]:
    def is_proven(asked: Problem) -> bool:
        return asked.is_plain and asked in records.leaders and records.leaders[asked][1].provenance.proven

    return [Attempt(asked, 0, None) for asked in SHORT if is_provable(asked) and not is_proven(asked)]


def _one_in(step: int, questions: list[Problem], number: int) -> list[Problem]:
    """Each round takes other lengths. Construction carries a good code to those between."""
    return [asked for asked in questions if asked.n % step == number % step]


def one_round(records: Records, number: int) -> Steps:
    """Each step's jobs are listed only once the step before has ended."""
    seed, from_best = 1000 * number, partial(around, records)
    short = [asked for asked in SHORT if not is_provable(asked)]
    factors = [asked for asked in short if asked.loss in FACTOR_BUDGETS]
    short = [asked for asked in short if asked.loss not in FACTOR_BUDGETS]
    mismatched = [asked for asked in short if asked.loss != 0]
    unsettled = [asked for asked in mismatched if asked.n > LONGEST_SETTLED]
    # Past 256 chips, a fresh search gains on the constructed codes only where chirps do well.
    chirped = [asked for asked in LONG if asked.loss in (2, None)]
    rivalled = [asked for asked in chirped if asked.loss and asked.n <= LONGEST_RIVAL_OF_NESTING]
    mirrored = [asked for asked in rivalled if asked.n <= LONGEST_SKEW_SYMMETRIC]

    def constructions(seed: int) -> list[Attempt]:
        blocks = [asked for n in range(SHORTEST_CONSTRUCTED, LONGEST + 1, BLOCK) for asked in binary_questions(n)]
        wanted = [asked for asked in blocks if asked.loss not in FACTOR_BUDGETS]
        return [Attempt(asked, seed, 0, partial(materials, records), method=construct) for asked in wanted]

    def afresh(questions: list[Problem], seconds_a_chip: float, most_seconds: float) -> list[Attempt]:
        return [Attempt(asked, seed + asked.n, min(seconds_a_chip * asked.n, most_seconds)) for asked in questions]

    def improving(questions: list[Problem], seconds: float) -> list[Attempt]:
        return [Attempt(asked, seed + asked.n, seconds, from_best) for asked in questions]

    def skew_symmetric(questions: list[Problem]) -> list[Attempt]:
        odd = [asked for asked in questions if asked.n % 2 and asked.n >= SHORTEST_CONSTRUCTED]
        return [Attempt(asked, seed + asked.n, (asked.n / 100) ** 2, method=search_skew_symmetric) for asked in odd]

    yield "proofs", proofs(records)
    yield "factors, afresh", afresh(factors, 0.02, 2)
    yield "factors, from the best", improving(factors, 0.3)
    # At 0 dB the walks on the energy search the same codes, and faster.
    yield "short, skew-symmetric", skew_symmetric(mismatched)
    yield "short, matched", afresh([asked for asked in short if asked.loss == 0], 0.04, 5)
    yield "short, afresh", afresh(_one_in(3, unsettled, number), 0.015, 2)
    yield from settling(records, mismatched, seed, 2)
    yield "short, from the best", improving(short, 0.3)
    yield "long, matched", afresh([asked for asked in LONG if asked.loss == 0], 1, 0.25)
    yield "constructions", constructions(seed)
    yield "long, skew-symmetric", skew_symmetric(_one_in(3, mirrored, number))
    yield "long, afresh", afresh(_one_in(5, rivalled, number), 1, 7)
    yield "constructions", constructions(seed + 1)
    yield "long, from the best", improving(_one_in(3, chirped, number), 1.5)
    yield "long, nested", improving(_one_in(9, [asked for asked in LONG if asked.loss in (0.5, 1)], number), 0.6)
    for attempt in range(2, 20):
        yield "lagging", lagging(records, TARGETS, seed + attempt)
    yield "constructions", constructions(seed + 2)
