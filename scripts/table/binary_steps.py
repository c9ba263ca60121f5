"""The searches that build the table of binary codes, in their order."""

from functools import partial

from gaseq_core.kernels.plan import cost_of_code
from gaseq_core.problems.problem import Problem
from scripts.table.jobs import Job, Steps, lagging
from scripts.table.records import DERIVED, LONGEST, LONGEST_SHORT, Records, binary_questions
from scripts.table.starts import around, published_around

TARGETS = "budget_targets.csv"
LONGEST_PLAIN_PROOF = 36
WORK_OF_A_PROOF = 5e10
# Under a budget, a few seconds' search can beat the nested codes up to about this length.
LONGEST_RIVAL_OF_NESTING = 512
SHORT = [asked for n in range(2, LONGEST_SHORT + 1) for asked in binary_questions(n)]
LONG = [asked for n in range(LONGEST_SHORT + 1, LONGEST + 1) for asked in binary_questions(n)]


def is_provable(asked: Problem) -> bool:
    if asked.is_plain:
        return asked.n <= LONGEST_PLAIN_PROOF
    return 2.0 ** (asked.n - 3) * cost_of_code(asked) <= WORK_OF_A_PROOF


def proofs(records: Records) -> list[Job]:
    def is_proven(asked: Problem) -> bool:
        return asked.is_plain and asked in records.own and records.own[asked][1].provenance.proven

    return [Job(asked, 0, None) for asked in SHORT if is_provable(asked) and not is_proven(asked)]


def one_round(records: Records, number: int) -> Steps:
    """Each step's jobs are listed only once the step before has ended."""
    seed, from_best = 1000 * number, partial(around, records)
    order = slice(None, None, 1 if number % 2 else -1)
    short, long = [asked for asked in SHORT if not is_provable(asked)][order], LONG[order]
    plain = [asked for asked in long if asked.is_plain]

    yield "proofs", proofs(records)
    yield "short, afresh", [Job(asked, seed + asked.n, min(asked.n / 100, 0.8)) for asked in short]
    yield "short, from the best", [Job(asked, seed + 1, 0.15, from_best) for asked in short]
    rivalled = [asked for asked in long if asked.loss and asked.n % 16 == 0 and asked.n <= LONGEST_RIVAL_OF_NESTING]
    yield "long, afresh", [Job(asked, seed, asked.n / 200) for asked in plain[8::16] + rivalled]
    yield "long, from the best", [Job(asked, seed + 1, asked.n / 2000, from_best) for asked in plain]
    yield "long, nested", [Job(asked, seed, 0.1, from_best) for asked in long if asked.loss == 1]
    flat = [asked for asked in short if asked.loss in (0.5, 1) and published_around(records, asked)]
    yield DERIVED, [Job(asked, seed, 0.05, partial(published_around, records), label=DERIVED) for asked in flat]
    for attempt in range(2, 20):
        yield "lagging", lagging(records, TARGETS, seed + attempt)
    yield "short, back again", [Job(asked, seed + 3, 0.15, from_best) for asked in reversed(short)]
    yield "long, nested", [Job(asked, seed, 0, from_best) for asked in long if asked.loss in (0.5, 2)]
    yield "long, back again", [Job(asked, seed + 3, asked.n / 2000, from_best) for asked in reversed(plain)]
