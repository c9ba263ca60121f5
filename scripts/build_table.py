"""Improve the shipped table of best codes: `make table`.

Run it again to continue after an interruption, or with a higher --rounds to search on. A line of the present table
stays until a search beats it.
"""

import argparse
import csv
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from gaseq_core import Code
from gaseq_core.codes.code import BINARY
from gaseq_core.kernels.plan import cost_of_code
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import thread_count
from gaseq_db.boards import shipped
from gaseq_db.records import Provenance
from scripts.table.jobs import Job, Runner
from scripts.table.records import (
    DERIVED,
    FEATURED_LENGTHS,
    LONGEST,
    LONGEST_SHORT,
    Records,
    binary_questions,
    polyphase_questions,
)
from scripts.table.starts import around, published_around

TARGETS = Path(__file__).parents[1] / "benchmarks" / "budget_targets.csv"
LONGEST_PLAIN_PROOF = 36
WORK_OF_A_PROOF = 5e10
# Under a budget, a few seconds' search can beat the nested codes up to about this length.
LONGEST_RIVAL_OF_NESTING = 512
SHORT = [asked for n in range(2, LONGEST_SHORT + 1) for asked in binary_questions(n)]
LONG = [asked for n in range(LONGEST_SHORT + 1, LONGEST + 1) for asked in binary_questions(n)]

Steps = Iterator[tuple[str, list[Job]]]


def read_published(path: Path) -> Iterator[shipped.Entry]:
    for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
        code = Code.of(row["code"])
        yield shipped.Entry(code, code.n, Provenance("", row["credit"], "best merit factor", published=True))


def is_provable(asked: Problem) -> bool:
    if asked.is_plain:
        return asked.n <= LONGEST_PLAIN_PROOF
    return 2.0 ** (asked.n - 3) * cost_of_code(asked) <= WORK_OF_A_PROOF


def proofs(records: Records) -> list[Job]:
    def is_proven(asked: Problem) -> bool:
        return asked.is_plain and asked in records.own and records.own[asked][1].provenance.proven

    return [Job(asked, 0, None) for asked in SHORT if is_provable(asked) and not is_proven(asked)]


def lagging(records: Records, seed: int) -> list[Job]:
    """More time for the questions that are below a reference score, which only tells a search when to stop."""
    rows = csv.DictReader(TARGETS.read_text(encoding="utf-8").splitlines())
    goals = {Problem.of(int(row["n"]), int(row["taps"]), loss=float(row["loss_db"])): float(row["scr"]) for row in rows}
    return [Job(asked, seed, 30, target=goal) for asked, goal in goals.items() if records.score(asked) < goal]


def one_round(records: Records, number: int) -> Steps:
    """Each step's jobs are listed only once the step before has ended."""
    seed, from_best = 1000 * number, partial(around, records)
    order = slice(None, None, 1 if number % 2 else -1)
    short, long = [asked for asked in SHORT if not is_provable(asked)][order], LONG[order]
    plain = [asked for asked in long if asked.is_plain]

    yield "short, afresh", [Job(asked, seed + asked.n, min(asked.n / 100, 0.8)) for asked in short]
    yield "short, from the best", [Job(asked, seed + 1, 0.15, from_best) for asked in short]
    rivalled = [asked for asked in long if asked.loss and asked.n % 16 == 0 and asked.n <= LONGEST_RIVAL_OF_NESTING]
    yield "long, afresh", [Job(asked, seed, asked.n / 200) for asked in plain[8::16] + rivalled]
    yield "long, from the best", [Job(asked, seed + 1, asked.n / 2000, from_best) for asked in plain]
    yield "long, nested", [Job(asked, seed, 0.1, from_best) for asked in long if asked.loss == 1]

    def from_binary(asked: Problem) -> list[Code]:
        return [] if asked.alphabet < BINARY else records.codes(asked.n)

    featured = [asked for n in FEATURED_LENGTHS for asked in polyphase_questions(n)]
    yield "polyphase", [Job(asked, seed, asked.n / 16, from_binary) for asked in featured]
    flat = [asked for asked in short if asked.loss in (0.5, 1) and published_around(records, asked)]
    yield DERIVED, [Job(asked, seed, 0.05, partial(published_around, records), label=DERIVED) for asked in flat]
    for attempt in range(2, 20):
        yield "lagging", lagging(records, seed + attempt)
    yield "short, back again", [Job(asked, seed + 3, 0.15, from_best) for asked in reversed(short)]
    yield "long, nested", [Job(asked, seed, 0, from_best) for asked in long if asked.loss in (0.5, 2)]
    yield "long, back again", [Job(asked, seed + 3, asked.n / 2000, from_best) for asked in reversed(plain)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--journal", type=Path, default=Path("table.journal"), help="what is done so far")
    parser.add_argument("--output", type=Path, default=shipped.TABLE)
    parser.add_argument("--rounds", type=int, default=2, help="with 0, it only writes what the journal holds")
    parser.add_argument("--published", type=Path, help="a CSV of codes to add, with the columns code and credit")
    parser.add_argument("--processes", type=int)
    options = parser.parse_args()
    records = Records()
    with closing(Runner(records, options.journal, thread_count(options.processes))) as runner:
        runner.take_in(shipped.read_table(options.output) if options.output.exists() else [])
        runner.take_in(read_published(options.published) if options.published else [])
        for number in range(1, options.rounds + 1):
            runner.run("proofs", proofs(records))
            for step, jobs in one_round(records, number):
                runner.run(f"round {number}, {step}", jobs)
    shipped.write_table(records.entries(), options.output)


if __name__ == "__main__":
    main()
