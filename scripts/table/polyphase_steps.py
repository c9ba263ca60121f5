"""The searches that build the table of polyphase codes, in their order."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from gaseq_core.algorithms.base import Population
from gaseq_core.algorithms.hyperparameters import QUADRIPHASE
from gaseq_core.algorithms.memetic.constructions import BARKER_FACTORS, nest
from gaseq_core.algorithms.memetic.islands import Memetic
from gaseq_core.algorithms.polyphase.rounding import Known, Rounder, steps_of_a_walk
from gaseq_core.algorithms.scorer import codes_of
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, can_send
from gaseq_core.descent.steering import leaving_room_to_round
from gaseq_core.kernels.stream import new_stream
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import Workers
from gaseq_db.boards.table_lines import TableLine, as_shipped
from gaseq_db.models import now
from gaseq_db.records import Provenance
from scripts.table.jobs import Attempt, Steps, config_of, lagging, settling
from scripts.table.records import ALPHABETS, LONG_CONTINUOUS, LONGEST_SHORT, Records, alike, polyphase_questions, scores

TARGETS = "polyphase_targets.csv"
ROUNDED, EVOLVED = "rounded from the table's continuous codes", "evolved from the table's codes"
SHORT = [asked for n in range(2, LONGEST_SHORT + 1) for asked in polyphase_questions(n)]
LONG = [asked for n in LONG_CONTINUOUS for asked in polyphase_questions(n)]
_REACH = 3
# Past this length, the islands add nothing to what rounding finds, unless there are only four phases.
_LONGEST_EVOLVED = 48

# Starting codes


def _leader(records: Records, asked: Problem, n: int, **changes: float) -> list[Code]:
    """That of a question like this one, at the length `n`."""
    other = replace(alike(asked, n), **changes)  # type: ignore[arg-type]
    return [records.leaders[other][1].code] if other in records.leaders else []


def _sendable(records: Records, asked: Problem) -> list[Code]:
    """The leaders of this length that the alphabet can send, its own first."""
    sizes = [size for size in (CONTINUOUS, *ALPHABETS[::-1], BINARY) if can_send(asked.alphabet, size)]
    return [code for size in sizes for code in _leader(records, asked, asked.n, alphabet=size)]


def _around(records: Records, asked: Problem) -> list[Code]:
    """The leaders of this length, also under the other budgets, and those of the lengths around it."""
    n = asked.n
    codes = _sendable(records, asked)[: 2 if asked.alphabet == CONTINUOUS else None]
    codes += [code for loss in (1.0, 0.5, 0.1) for code in _leader(records, asked, n, loss=loss)]
    codes += [code for other in range(max(n - _REACH, 2), n + _REACH + 1) for code in _leader(records, asked, other)]
    return list(dict.fromkeys(codes))


def _around_and_nested(records: Records, asked: Problem) -> list[Code]:
    """Also the best product of each Barker code with a shorter leader, where that comes near the length."""
    codes = _around(records, asked)
    for barker in BARKER_FACTORS:
        short = round(asked.n / barker)
        if short > 1 and abs(short * barker - asked.n) <= _REACH and (factors := _leader(records, asked, short)):
            rows = [row for order in (1, -1) for row in nest(factors[0].values[None], order * barker, asked.alphabet)]
            products = [Code.from_values(row, asked.alphabet) for row in rows]
            codes.append(products[int(np.argmax(scores(products, alike(asked, short * barker))))])
    return codes


def _to_round(records: Records, asked: Problem) -> list[Code]:
    """The continuous leaders, first the one whose budget best leaves room to round, and then the alphabet's own."""
    wanted = leaving_room_to_round(asked).loss or 0.0
    budgets = sorted((1.0, 0.5), key=lambda loss: abs(loss - wanted))
    continuous = [code for loss in budgets for code in _leader(records, asked, asked.n, alphabet=CONTINUOUS, loss=loss)]
    return continuous + _sendable(records, asked)[:1]


# Parts of the default search, run alone. The table holds better codes than their guides would find in the time.

Progress = Iterator[tuple[Population, int]]  # the best codes so far, and how many were scored


def _first_code(population: Population, asked: Problem) -> Code:
    return codes_of(population.rows[:1], asked)[0]


def _rounding(job: Attempt, starts: list[Code]) -> Progress:
    asked, scored = job.question, 0
    continuous = np.array([code.phases for code in starts if code.alphabet == CONTINUOUS])
    own = starts[-1].on_alphabet(asked.alphabet)
    known = Known(continuous, own.phases[None], scores([own], asked)[0])
    rounder, found = Rounder(asked, new_stream(job.seed)), list[Population]()
    while True:
        # Long enough for the anneal too.
        leaders, count = rounder.advance(steps_of_a_walk(asked) + 250, known)
        found, scored = found + leaders, scored + count
        best = Population.joined(found).best_first()
        if best.fitness[0] > known.record:
            known = Known(continuous, _first_code(best, asked).phases[None], float(best.fitness[0]))
        yield best, scored


def _evolving(job: Attempt, starts: list[Code]) -> Progress:
    islands = Memetic(config_of(job, starts), Workers(1))
    while True:
        yield islands.step().best_first(), islands.visited_states


def _run_alone(part: Callable[[Attempt, list[Code]], Progress], job: Attempt, starts: list[Code]) -> list[TableLine]:
    asked, start = job.question, time.process_time()
    best, scored = next(one for one in part(job, starts) if time.process_time() - start > (job.seconds or 0))
    how = {"algorithm": "memetic", "hyperparameters": config_of(job, []).stated_hyperparameters(), "seed": job.seed}
    effort = {"starting_codes": len(starts), "visited_states": scored, "seconds": time.process_time() - start}
    found = Provenance("", "", job.label, found_at=now(), **how, **effort)  # type: ignore[arg-type]
    return [TableLine(as_shipped(_first_code(best, asked), asked), asked, found)]


def one_round(records: Records, number: int) -> Steps:
    """Each step's jobs are listed only once the step before has ended."""
    seed, around = 1000 * number, partial(_around, records)
    continuous = [asked for asked in SHORT if asked.alphabet == CONTINUOUS]
    usual = [asked for asked in continuous if asked.loss in (1, None)]
    tighter = [asked for asked in reversed(continuous) if asked.loss in (0.5, 0.1)]
    discrete = sorted((asked for asked in SHORT if asked.alphabet != CONTINUOUS), key=lambda asked: asked.alphabet)

    def rounded(asked: Problem) -> Attempt:
        method, starts = partial(_run_alone, _rounding), partial(_to_round, records)
        return Attempt(asked, seed, 0.15 + asked.n / 500, starts, label=ROUNDED, method=method)

    def evolved(asked: Problem) -> Attempt:
        method, starts = partial(_run_alone, _evolving), partial(_around_and_nested, records)
        return Attempt(asked, seed, 0.6 if asked.alphabet == QUADRIPHASE else 0.2, starts, label=EVOLVED, method=method)

    yield from settling(records, usual, seed, 4)
    yield "continuous", [Attempt(asked, seed + asked.n, 0.4 + asked.n / 250, around) for asked in usual]
    yield "continuous, back again", [Attempt(asked, seed, 0.4 + asked.n / 400, around) for asked in reversed(usual)]
    yield "continuous, tighter budgets", [Attempt(asked, seed, 0.3, around) for asked in tighter]
    yield "four phases", [evolved(asked) for asked in discrete if asked.alphabet == QUADRIPHASE]
    many = [asked for asked in discrete if asked.alphabet != QUADRIPHASE]
    yield "rounded", [rounded(asked) for asked in many]
    yield "evolved", [evolved(asked) for asked in many if asked.n <= _LONGEST_EVOLVED]
    yield "long", [Attempt(asked, seed + asked.n, asked.n / 60, around) for asked in LONG]
    for attempt in range(2, 12):
        yield "lagging", lagging(records, TARGETS, seed + attempt)
        # A search of many phases may have met a better continuous code on its way.
        behind = [job.question for job in lagging(records, TARGETS, seed) if job.question.alphabet != CONTINUOUS]
        guides = [replace(asked, alphabet=CONTINUOUS) for asked in behind]
        yield "lagging, continuous", [Attempt(asked, seed + attempt, 3, around) for asked in guides]
        yield "lagging, rounded", [rounded(asked)._replace(seed=seed + attempt, seconds=10) for asked in behind]
